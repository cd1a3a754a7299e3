import type { RoleContext } from '../record/record.js';
import { findTime, parseTime } from '../time/parse.js';
import { FATAL, LEVEL_NAMES, type Level, levelNamed, syslogLevel } from '../value/level.js';
import { pairsOf, type Value } from '../value/value.js';
import { bareValue, closingQuote, pairsInProse, parseLogfmt, unescapeGo } from './logfmt.js';
import { findHead, type Head } from './text-head.js';

/** A head whose layout also fixes the message. The body is then not searched for more. */
export interface LaidOut extends Head {
  message?: string;
}

type Layout = (text: string, context: RoleContext) => LaidOut | undefined;
type Groups = Partial<Record<string, string>>;

/** A layout from a pattern for the start of the line. The groups `time` and `level` are read here. */
function layout(pattern: RegExp, complete: (groups: Groups, head: LaidOut) => void): Layout {
  return (text, context) => {
    const found = pattern.exec(text);
    if (!found) return undefined;
    const groups: Groups = found.groups ?? {};
    const time = groups.time ? parseTime(groups.time, context.clock) : undefined;
    if (groups.time && !time) return undefined;
    const head: LaidOut = {
      time,
      timeText: groups.time,
      logger: groups.logger,
      caller: groups.caller,
      pairs: [],
      lead: '',
      body: text.slice(found[0].length),
    };
    if (groups.level) setLevel(head, levelNamed(groups.level), groups.level.length > 1 ? groups.level : undefined);
    complete(groups, head);
    return head;
  };
}

function setLevel(head: Head, level: Level | undefined, word?: string): void {
  head.level = level;
  head.levelText = level === undefined ? undefined : (word ?? LEVEL_NAMES[level]);
}

/** A dash stands for a missing value. */
const given = (text: string | undefined): Value | undefined => (text === undefined || text === '-' ? undefined : bareValue(text));

function addGroups(head: Head, groups: Groups, ...names: string[]): void {
  for (const name of names) head.pairs.push([name, given(groups[name])]);
}

export const FACILITIES = 'kern user mail daemon auth syslog lpr news uucp cron authpriv ftp ntp audit alert clock'.split(' ');

function setPriority(head: Head, priority: number): void {
  setLevel(head, syslogLevel(priority % 8));
  head.pairs.push(['facility', FACILITIES[priority >> 3] ?? `local${(priority >> 3) - 16}`]);
}

const STRUCTURED_DATA = /\[([^\s\]="]{1,64})((?: [^\s\]="]{1,64}="(?:[^"\\]|\\.){0,4096}")*)\]/y;

const syslog5424 = layout(
  /^<(?<priority>\d{1,3})>1 (?:-|(?<time>\S{1,40})) (?<host>\S{1,255}) (?<app>\S{1,128}) (?<pid>\S{1,128}) (?<msgid>\S{1,64}) /,
  (groups, head) => {
    setPriority(head, Number(groups.priority));
    addGroups(head, groups, 'host', 'app', 'pid', 'msgid');
    let end = /^-(?: |$)/.test(head.body) ? 1 : 0;
    STRUCTURED_DATA.lastIndex = 0;
    for (let element = STRUCTURED_DATA.exec(head.body); element; element = STRUCTURED_DATA.exec(head.body)) {
      head.pairs.push([element[1], parseLogfmt(element[2].replaceAll('\\]', ']')).fields]);
      end = STRUCTURED_DATA.lastIndex;
    }
    head.body = head.body.slice(end).replace(/^ ?\ufeff?/, '');
  },
);

const SYSLOG_TAG = /^ (?:(?<host>[\w.:-]{1,255}(?<!:)) +)?(?<app>[^\s[:][^\s[]{0,100}?)(?:\[(?<pid>[\w.-]{1,40})\])?:(?: |$)/;

/** RFC 3164, as sent or as stored, and with the RFC 3339 time of newer rsyslog and of Heroku. */
const syslog3164: Layout = (text, context) => {
  const start = /^(?:<(\d{1,3})>(?=[A-Z\d])|(?=[A-Z][a-z]{2} [ \d]?\d \d\d:|\d{4}-\d\d-\d\dT))/.exec(text);
  if (!start) return undefined;
  const [opening, priority] = [start[0], start[1]];
  const found = findTime(text, opening.length, context.clock);
  if (!found) return undefined;
  const rest = text.slice(found.end);
  const tag = SYSLOG_TAG.exec(rest);
  const groups: Groups = tag?.groups ?? {};
  const isLevel = (word: string | undefined): boolean => word !== undefined && word.length > 2 && levelNamed(word) !== undefined;
  const convincing = found.hasYear ? groups.pid !== undefined || /^(?:kernel|systemd|sudo)$/.test(groups.app ?? '') : tag !== null;
  if (!priority && (!convincing || isLevel(groups.host) || isLevel(groups.app))) return undefined;
  const body = rest.slice(tag ? tag[0].length : 1);
  const head: LaidOut = { time: found.time, timeText: text.slice(opening.length, found.end), pairs: [], lead: '', body };
  if (priority) setPriority(head, Number(priority));
  addGroups(head, groups, 'host', 'app', 'pid');
  if (groups.app === 'heroku' && body.startsWith('at=')) readRouterLine(head);
  else if (!priority) {
    // Stored syslog has no priority, but many programs open their message with a level.
    const inner = findHead(body, context);
    if (/^(?:err|warn|info|debug|fatal|crit)/i.test(inner?.levelText ?? '')) setLevel(head, inner?.level, inner?.levelText);
  }
  return head;
};

function readRouterLine(head: LaidOut): void {
  const pairs = pairsOf(parseLogfmt(head.body).fields);
  const text = (key: string): string | undefined => pairs.find((pair) => pair[0] === key)?.[1]?.toString();
  setLevel(head, levelNamed(text('at') ?? ''));
  head.message = text('desc') ?? head.body;
  head.pairs.push(...pairs);
}

/** The quoted strings and bare words of an access log's tail. */
function quotedWords(text: string): string[] {
  const words: string[] = [];
  for (let at = 0; at < text.length && words.length < 6; ) {
    const close = text[at] === '"' ? closingQuote(text, at) : -1;
    const end = close >= 0 ? close + 1 : (text.indexOf(' ', at) + 1 || text.length + 1) - 1;
    words.push(close >= 0 ? unescapeGo(text.slice(at + 1, close)) : text.slice(at, end));
    at = end + 1;
  }
  return words;
}

const accessLine = layout(
  /^(?:(?<vhost>[\w.:-]{1,255}) (?!- ))?(?<client>[\w.:%-]{1,255})(?:, ?[\w.:%-]{1,255}){0,9} (?:- (?<user>[^[]{1,255}?)|\S{1,255} (?<login>\S{1,255})) \[(?<time>\d\d\/\w{3}\/\d{4}[: ][^\]]{8,20})\] (?=")/,
  (groups, head) => {
    const [request, status, bytes, referer, agent, forwarded] = quotedWords(head.body);
    const parts = /^([A-Z-]{1,20}) (\S+)(?: (\S+))?$/.exec(request);
    const [method, path, protocol] = [parts?.[1], parts?.[2], parts?.[3]];
    const text = (word: string | undefined): string | undefined => (word === '-' ? undefined : word);
    addGroups(head, groups, 'vhost', 'client');
    head.pairs.push(['user', given(groups.user ?? groups.login)]);
    head.pairs.push(['method', method], ['path', path], ['protocol', protocol], ['status', given(status)], ['bytes', given(bytes)]);
    head.pairs.push(
      ['referer', text(referer)],
      ['agent', text(agent)],
      ['forwarded_for', forwarded && /^[\da-f.:, ]{7,}$/.test(forwarded) ? forwarded : undefined],
    );
    const tail = head.body.slice(head.body.lastIndexOf('"') + 1);
    if (tail.includes('=')) head.pairs.push(...pairsOf(pairsInProse(tail)));
    head.message = request;
  },
);

/** Its pattern is slow to fail, and almost any line could start one. */
const access: Layout = (text, context) => (text.includes('] "') ? accessLine(text, context) : undefined);

const nginxError = layout(
  /^(?<time>\d{4}\/\d\d\/\d\d \d\d:\d\d:\d\d) \[(?<level>[a-z]{4,6})\] (?<pid>\d+)#(?<tid>\d+): (?:\*(?<connection>\d+) )?/,
  (groups, head) => {
    addGroups(head, groups, 'pid', 'tid', 'connection');
    const split = head.body.indexOf(', client: ');
    if (split < 0) return;
    head.message = head.body.slice(0, split);
    for (const [, key, quoted, bare] of head.body.slice(split).matchAll(/, ([a-z]{1,20}): (?:"([^"]{0,8192})"|([^,]*))/g))
      head.pairs.push([key, quoted ?? bare]);
  },
);

const apacheError = layout(
  /^\[(?<time>\w{3} \w{3} [ \d]\d [\d:.]{8,18} \d{4})\] \[(?:(?<module>[\w-]{0,40}):)?(?<level>[a-z]{4,6})\d?\] (?:\[pid (?<pid>\d+)(?::tid (?<tid>\d+))?\] )?(?:\[client (?<client>[^\]]{1,100})\] )?/,
  (groups, head) => addGroups(head, groups, 'module', 'pid', 'tid', 'client'),
);

const klog = layout(/^(?<level>[IWEF])(?<time>\d{4} \d\d:\d\d:\d\d\.\d{1,9}) +(?<pid>\d+) (?<caller>[^\s\]]{1,200})\] /, (groups, head) => {
  addGroups(head, groups, 'pid');
  const close = head.body[0] === '"' ? closingQuote(head.body, 0) : -1;
  const tail = close < 0 ? undefined : parseLogfmt(head.body, close + 1);
  if (!tail || tail.words) return;
  head.message = unescapeGo(head.body.slice(1, close));
  head.pairs.push(...pairsOf(tail.fields));
});

const logcatLevel = (groups: Groups, head: Head): void => {
  setLevel(head, groups.letter === 'A' ? FATAL : levelNamed(groups.letter ?? ''));
  addGroups(head, groups, 'pid', 'tid');
};
const LOGCAT_TIME = String.raw`^(?<time>(?:\d{4}-)?\d\d-\d\d \d\d:\d\d:\d\d\.\d{3,9})`;
const logcat = layout(
  new RegExp(String.raw`${LOGCAT_TIME} +(?<pid>\d+) +(?<tid>\d+) (?<letter>[VDIWEFA]) (?<logger>[^:]{0,100}?) *:(?: |$)`),
  logcatLevel,
);
const logcatBrief = layout(
  new RegExp(String.raw`${LOGCAT_TIME} (?<letter>[VDIWEFA])/(?<logger>[^(]{0,100}?) *\( *(?<pid>\d+)\):(?: |$)`),
  logcatLevel,
);

const pythonDefault = layout(/^(?<level>DEBUG|INFO|WARNING|ERROR|CRITICAL):(?<logger>[^\s:]{1,200}):/, () => {});

const php = layout(/^(?:\[(?<time>\d\d-\w{3}-\d{4} [^\]]{8,60})\] )?PHP (?<kind>[A-Z][a-z ]{4,30}): +/, ({ kind = '' }, head) => {
  setLevel(head, levelNamed(/^(?:Fatal|Parse)/.test(kind) ? 'fatal' : /error/.test(kind) ? 'error' : kind === 'Warning' ? kind : 'notice'));
  head.pairs.push(['kind', kind]);
});

const REDIS_LEVELS: Readonly<Record<string, string>> = { '.': 'debug', '-': 'debug', '*': 'info', '#': 'warning' };

const redis = layout(/^(?<pid>\d{1,10}):(?<role>[XCSM]) (?<time>\d\d \w{3} \d{4} [\d:.]{8,12}) (?<sign>[.*#-]) /, (groups, head) => {
  setLevel(head, levelNamed(REDIS_LEVELS[groups.sign ?? '']));
  addGroups(head, groups, 'pid', 'role');
});

/** The last words of Go, Rust, .NET and the shell. */
const crash = layout(
  /^(?=panic: |fatal error: |thread '[^']{0,100}' (?:\(\d+\) )?panicked at |Unhandled [Ee]xception[.:] |Segmentation fault)/,
  (_, head) => {
    setLevel(head, FATAL);
    head.message = head.body;
  },
);

/** In the order in which they are tried, each with the characters that its lines can start with. */
const LAYOUTS: readonly (readonly [read: Layout, first: RegExp])[] = [
  [syslog3164, /[<A-Z\d]/],
  [access, /[\w.:%-]/],
  [nginxError, /\d/],
  [apacheError, /\[/],
  [klog, /[IWEF]/],
  [logcat, /\d/],
  [logcatBrief, /\d/],
  [pythonDefault, /[DIWEC]/],
  [syslog5424, /</],
  [php, /[[P]/],
  [redis, /\d/],
  [crash, /[pftUS]/],
];

const byFirstCharacter: Layout[][] = [];

/** Undefined for a line of no known layout that opens with neither a time nor a level. */
export function readHead(text: string, context: RoleContext): LaidOut | undefined {
  const code = Math.min(text.charCodeAt(0) || 0, 0x7f);
  byFirstCharacter[code] ??= LAYOUTS.filter(([, first]) => first.test(String.fromCharCode(code))).map(([read]) => read);
  for (const read of byFirstCharacter[code]) {
    const head = read(text, context);
    if (head) return head;
  }
  return findHead(text, context);
}
