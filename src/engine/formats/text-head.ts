import type { RoleContext } from '../record/record.js';
import type { Instant } from '../time/instant.js';
import { type FoundTime, findTime, parseEpoch } from '../time/parse.js';
import type { Level } from '../value/level.js';
import { numberFromSpelling, numberOf, type Value } from '../value/value.js';

/** What a line of text says before its message. */
export interface Head {
  time?: Instant;
  timeText?: string;
  level?: Level;
  levelText?: string;
  logger?: string;
  caller?: string;
  /** The other fields of its layout. */
  pairs: [string, Value | undefined][];
  /** What stood before and between the time and the level, in no known layout. It opens the message. */
  lead: string;
  /** The rest of the line. */
  body: string;
}

/** A bracketed group or a word, with the separators after it. */
const TOKEN = /(\[[^\]]{0,200}\]|\([^)]{0,100}\)|<[^>]{0,40}>|[^\s|]{1,120}(?![^\s|]))([\s|]*)/y;
const LEVEL_IN_TOKEN = /^(?:[[(<] *(?:[\w-]*:)?([A-Za-z]+)\d? *[\])>]|(?:\w+\.(?=[A-Z]{4,}:))?([A-Za-z]+|[A-Z]+\d)([:!,\]]?))$/;
const SEPARATOR = /(?:-{1,3}|:) /y;
const COMMON_WORDS = /^(?:error|warn|warning|info|debug|fatal)$/i;
/** Level names in a field, but ordinary words at the head of a line. */
const EVERYDAY_WORDS = /^(?:http|log|config|fine|note|success|verbose)$/i;
const MAX_HEAD_TOKENS = 7;

interface FoundLevel {
  readonly level: Level;
  readonly word: string;
  readonly start: number;
  readonly end: number;
}

/** A token that spells a level, and how it stands in the line. */
interface Candidate {
  readonly word: string;
  readonly bracketed: boolean;
  /** The punctuation that ends it, or nothing. */
  readonly mark: string;
  /** Whether a separator follows it. */
  readonly setOff: boolean;
  readonly isFirst: boolean;
  readonly afterName: boolean;
}

function isLevelWord({ word, bracketed, mark, setOff, isFirst, afterName }: Candidate, timed: boolean): boolean {
  const capitals = word === word.toUpperCase();
  if (word.length === 1) return timed && capitals && (bracketed || mark === '!');
  if (EVERYDAY_WORDS.test(word)) return timed && (capitals ? word !== 'HTTP' && !afterName : bracketed && /^[NSV]/.test(word));
  if (afterName) return capitals;
  return capitals || bracketed || (mark === ':' && (isFirst || timed)) || (timed && (setOff || (isFirst && COMMON_WORDS.test(word))));
}

/** A word that reads as the start of a sentence, and so not as the name of a program or a logger. */
const STARTS_SENTENCE =
  /^[A-Z][a-z]+$|(?:ed|ing)$|^(?:a|an|the|no|not|got|saw|has|is|on|in|after|with|set|send|sent|found|caught|skip|ignore|log|level)$/;

/**
 * The level word among the tokens from `start` on. The search passes over what is plainly a header (brackets,
 * numbers, dotted names, a word set off by a separator) and one bare name, and stops at prose.
 */
function findLevel(text: string, start: number, timed: boolean, context: RoleContext): FoundLevel | undefined {
  TOKEN.lastIndex = start;
  let afterName = false;
  for (let count = 0; count < MAX_HEAD_TOKENS; count++) {
    const at = TOKEN.lastIndex;
    const found = TOKEN.exec(text);
    if (!found) return undefined;
    const [token, gap, end] = [found[1], found[2], TOKEN.lastIndex];
    SEPARATOR.lastIndex = end;
    const setOff = gap.length > 1 || gap === '\t' || gap === '|' || SEPARATOR.test(text);
    const spelled = token.length < 40 ? LEVEL_IN_TOKEN.exec(token) : null;
    const word = spelled ? (spelled[1] ?? spelled[2]) : '';
    const level = word && text[end] !== '=' ? context.levelNamed(word[word.length - 1] > '9' ? word : word.slice(0, -1)) : undefined;
    const [bracketed, mark] = [spelled?.[1] !== undefined, spelled?.[3] ?? ''];
    if (level !== undefined && isLevelWord({ word, bracketed, mark, setOff, isFirst: count === 0, afterName }, timed)) {
      return { level, word, start: at, end };
    }
    if (afterName) return undefined;
    const isHeader = timed ? setOff || !/^[\p{L}']+,?$/u.test(token) : token[0] === '[' || token === 'npm';
    afterName = !isHeader && timed && count < 2 && !STARTS_SENTENCE.test(token);
    if (!isHeader && !afterName) return undefined;
  }
  return undefined;
}

const CAPITAL_LEVEL = '(TRACE|DEBUG|INFO|NOTICE|LOG|WARN|WARNING|ERROR|CRITICAL|FATAL|PANIC)';
/** Behind a head of any make: PostgreSQL's colon and two spaces, a column between dashes, bars or commas, or Celery's `ERROR/Main]`. */
const FENCED_LEVEL = new RegExp(
  String.raw`^${CAPITAL_LEVEL}(?:/[\w-]{1,60}\] )|(?<=[ :\]])${CAPITAL_LEVEL}:  |(?<= - )${CAPITAL_LEVEL} +(?=- )|(?<=\| ?)${CAPITAL_LEVEL} *\| *|(?<=,)${CAPITAL_LEVEL},(?=\w{5},)`,
);

function findFencedLevel(text: string, start: number, context: RoleContext): FoundLevel | undefined {
  const found = FENCED_LEVEL.exec(text.slice(start, start + 200));
  const word = found?.slice(1).find(Boolean);
  if (!found || !word) return undefined;
  return { level: context.levelNamed(word) as Level, word, start: start + found.index, end: start + found.index + found[0].length };
}

const EPOCH = /1\d{9}(?:\.\d{1,9}(?= +\d)|(?:\d{3}|\.\d{1,9})?(?=\]?:? +\d{0,10} ?[A-Za-z]))/y;
const AFTER_TIME = /(?: #\d+)?\]?[:,]?[\s|]*(?:-+ +)?/y;

function timeAt(text: string, at: number, context: RoleContext): (FoundTime & { text: string }) | undefined {
  const start = text[at] === '[' ? at + 1 : at;
  let found = findTime(text, start, context.clock);
  EPOCH.lastIndex = start;
  const digits = found ? undefined : EPOCH.exec(text)?.[0];
  const epoch = digits && parseEpoch(numberFromSpelling(digits));
  if (epoch) found = { time: epoch, end: start + digits.length, hasYear: false };
  if (!found) return undefined;
  AFTER_TIME.lastIndex = found.end;
  AFTER_TIME.test(text);
  return {
    time: found.time,
    hasYear: found.hasYear,
    text: text.slice(start, found.end),
    end: AFTER_TIME.lastIndex,
  };
}

/** One token may stand before a full date: a file's name, Redis's `1:M`, Ruby's `I,`. */
const LEAD_TOKEN = /^(?:\[[^\]]{1,60}\] +(?:\d+ +- )?|(?=\S{0,120}[^\sA-Za-z])[^\s"{]{1,120} +)/;

/** The time and the level at the head of a line of no particular layout. Undefined if it has neither. */
export function findHead(text: string, context: RoleContext): Head | undefined {
  let time = timeAt(text, 0, context);
  let level = time ? undefined : findLevel(text, 0, false, context);
  let lead = '';
  if (level) {
    // Cassandra puts the thread between its level and its time.
    const [thread = ''] = /^\[[^\]]{1,200}\] +(?=\d{4}-)/.exec(text.slice(level.end, level.end + 220)) ?? [];
    time = timeAt(text, level.end + thread.length, context);
    lead = text.slice(0, level.start) + (time ? thread : '');
  } else if (!time) {
    lead = LEAD_TOKEN.exec(text)?.[0] ?? '';
    time = lead ? timeAt(text, lead.length, context) : undefined;
    if (!time?.hasYear || (lead.endsWith(': ') && !findLevel(text, time.end, true, context))) return undefined;
  }
  let end = time?.end ?? level?.end ?? 0;
  if (time && !level) {
    level = findLevel(text, end, true, context) ?? findFencedLevel(text, end, context);
    if (level) [lead, end] = [lead + text.slice(end, level.start), level.end];
  }
  const head: Head = {
    time: time?.time,
    timeText: time?.text,
    level: level?.level,
    levelText: level?.word,
    logger: undefined,
    caller: undefined,
    pairs: [],
    lead,
    body: text.slice(end),
  };
  if (level) readLoggerLayouts(head);
  return head;
}

const JAVA_NAME = String.raw`(?:[\w$]{1,60}\.){1,20}[A-Z][\w$]{0,100}`;

/** The common layouts that name a logger: what leads up to the level, and what follows it. */
const LOGGER_LAYOUTS: readonly (readonly [lead: RegExp, body: RegExp])[] = [
  // Python's usual recipe
  [/^(?<logger>\S+) - $/, /^- /],
  // logback, slf4j
  [/^\[(?<thread>[^\]]+)\] +$/, /^(?<logger>[\w$.]{1,200}) +- /],
  // Spring Boot
  [/^$/, /^(?<pid>\d{1,10}) --- (?:\[[^\]]{0,100}\] )?\[ *(?<thread>[^\]]{1,100})\] (?<logger>\S{1,200}) +: /],
  // log4j, with or without a thread or a process id
  [/^$/, new RegExp(String.raw`^\[(?<thread>[^\]]{1,200})\] +(?<logger>${JAVA_NAME})(?: +- | *: )`)],
  [/^(?:(?<pid>\d+) )?$/, new RegExp(`^(?<logger>${JAVA_NAME})(?: +- | *: )`)],
  // OpenStack
  [/^(?:(?<prefix>\S+) )?(?<pid>\d+) $/, /^(?<logger>[a-z_]\w{0,60}(?:\.\w{1,60}){1,20}) (?=\[)/],
  // zap's console form
  [/^$/, /^(?:(?<logger>[\w.-]{1,100})\t)?(?<caller>\S{1,200}\.go:\d+)\t/],
  // Rust's env_logger, whose bracket opened before the time, and tracing
  [/^$/, /^ *(?<logger>\w{1,60}(?:::\w{1,60}){0,10})\] /],
  [/^$/, /^(?<logger>\w{1,60}(?:::\w{1,60}){1,10}): /],
  // Ruby's Logger
  [/^[DIWEF], $/, /^-- (?<logger>\S{0,100}): /],
  // PostgreSQL
  [/^\[(?<pid>\d+)\] $/, /^/],
];

const AFTER_NO_LEAD = LOGGER_LAYOUTS.filter(([lead]) => lead.test(''));
const NO_GROUPS: Partial<Record<string, string>> = {};

function readLoggerLayouts(head: Head): void {
  const { lead, body } = head;
  for (const layout of lead ? LOGGER_LAYOUTS : AFTER_NO_LEAD) {
    const inLead = lead ? layout[0].exec(lead) : undefined;
    const inBody = inLead === null ? null : layout[1].exec(body);
    if (!inBody) continue;
    const [before, after] = [inLead?.groups ?? NO_GROUPS, inBody.groups ?? NO_GROUPS];
    const pid = after.pid ?? before.pid;
    head.logger = (after.logger ?? before.logger) || undefined;
    head.caller = after.caller;
    head.lead = '';
    head.body = body.slice(inBody[0].length);
    head.pairs.push(['prefix', before.prefix], ['pid', pid && numberOf(pid)], ['thread', after.thread ?? before.thread]);
    return;
  }
  if (body[0] === '-' || body[0] === ':') head.body = body.replace(/^(?:-{1,2}|:) +/, '');
}
