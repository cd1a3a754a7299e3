// `--contrast`: the values that the matching records have more often than the others.
import { LqError } from '../../grammar/errors.js';
import type { ScanCursor } from '../cursor/scan-cursor.js';
import { compileRange } from '../filter/compile.js';
import { quoted } from '../output/escape.js';
import { budgetOf } from '../pass/task-kind.js';
import { type Field, fieldsIn, isPath } from '../plan/condition.js';
import type { Sink } from '../plan/cursor.js';
import type { Plan } from '../plan/plan.js';
import { ROLES, type Role } from '../record/record.js';
import { compareText } from '../value/number.js';
import { foldName, type Path } from '../value/path.js';
import {
  type FieldCounts,
  LeafCounter,
  type LeafCounts,
  mergeLeafCounts,
  overflowNotes,
} from './counting/leaves.js';
import { countFrom, STEPS } from './counting/magnitudes.js';
import { commonest, distinctCount } from './counting/value-counts.js';
import { keyNameOf } from './drill-down/filters.js';
import { figure, percent, plural, sumOf } from './figures.js';
import { type Question, type Report, type ReportContext, taskReport } from './report.js';

interface Options {
  /** The fields that the filter looks at, which differ as a matter of course. */
  readonly named: readonly Field[];
}

/** How many of the matching records, and how many of the others. */
interface Split {
  readonly matches: number;
  readonly others: number;
}

interface Finding {
  readonly name: string;
  readonly text: string;
  readonly having: Split;
  readonly strength: number;
  readonly isEstimate: boolean;
}

// The two sets of a `LeafCounter`.
const MATCHES = 0;
const OTHERS = 1;

/** The chance, over all the values tried, that one is reported by luck. */
const FALSE_ALARM = 0.001;
// In a large log even a trifling difference is no accident. One must be this large, in points and
// as a ratio.
const LEAST_GAP = 0.02;
const LEAST_RATIO = 1.2;
const MAX_ROWS = 25;
const ABSENT = '(absent)';
const COLUMNS = ['field', 'value', 'matched_pct', 'others_pct', 'score'].map((name) => ({ name }));

/** The lines of one request share its id without that being a cause. */
const REQUEST_ID =
  /(?:^|[._-])(?:trace|span|parent|req|request|correlation|transaction|event|message|insert)[._-]?id$|^(?:trace|span|traceparent|uuid|__cursor)$/i;
/** Numbers that name or count records, and so have no size. */
const SERIAL = /(?:^|[._-])(?:p?id|tid|seq|sequence|offset|port|line|n|i|ts|time|timestamp)$/i;
/** A field with no more values than this is told of by its values. */
const FEW_VALUES = 20;
/** The least difference between the two sets' shares that is worth a note. */
const LEAST_SHIFT = 0.25;

function optionsOf(_: Question, { selection }: ReportContext): Options {
  if (selection.filter) return { named: fieldsIn(selection.filter) };
  const purpose = '--contrast compares the records that a filter matches with the others';
  throw new LqError(`${purpose}: give one, such as -l error`);
}

function open({ named }: Options, cursor: ScanCursor, plan: Plan): Sink<LeafCounts> {
  // Failures always have their own times and messages, which other reports show.
  const isLeftOut = (role: Role): boolean =>
    role === 'time' || role === 'message' || named.some(({ kind }) => kind === role);
  const budget = budgetOf(plan, '--contrast');
  const counter = new LeafCounter(cursor, budget, ROLES.filter(isLeftOut), { magnitudes: true });
  const inRange = compileRange(plan.selection, cursor);
  return {
    add: () => counter.add(MATCHES),
    miss() {
      if (!inRange || inRange()) counter.add(OTHERS);
    },
    state: () => counter.counts,
  };
}

const timesLog = (count: number): number => (count > 0 ? count * Math.log(count) : 0);

/** The G statistic of something that `having` of `all` the records have. */
function likelihoodRatio(having: Split, { matches, others }: Split): number {
  const { matches: a, others: b } = having;
  const cells = timesLog(a) + timesLog(matches - a) + timesLog(b) + timesLog(others - b);
  const lessRows = cells - timesLog(matches) - timesLog(others);
  const lessColumns = lessRows - timesLog(a + b) - timesLog(matches + others - a - b);
  return 2 * (lessColumns + timesLog(matches + others));
}

const gapOf = (having: Split, all: Split): number =>
  having.matches / all.matches - having.others / all.others;

function differsEnough(having: Split, all: Split): boolean {
  const leastShare = (LEAST_RATIO * having.others) / all.others;
  const isFarMoreCommon = having.matches / all.matches >= leastShare;
  return having.matches >= 2 && gapOf(having, all) >= LEAST_GAP && isFarMoreCommon;
}

/**
 * For a measurement such as a latency, where no one value stands out: the round number that best
 * parts the two sets.
 */
function shiftNotes(name: string, { magnitudes, values }: FieldCounts, needed: number): string[] {
  if (!magnitudes || SERIAL.test(name) || distinctCount(values) <= FEW_VALUES) return [];
  const fromStep = (index: number): Split => ({
    matches: countFrom(magnitudes[MATCHES], index),
    others: countFrom(magnitudes[OTHERS], index),
  });
  const all = fromStep(-1);
  const [best] = STEPS.map((step, index) => ({ step, having: fromStep(index) }))
    .filter(({ having }) => Math.abs(gapOf(having, all)) >= LEAST_SHIFT)
    .map((cut) => ({ ...cut, strength: likelihoodRatio(cut.having, all) }))
    .sort((a, b) => b.strength - a.strength || b.step - a.step);
  if (!best || best.strength < needed) return [];
  const ofMatches = `${percent(best.having.matches, all.matches)}% of the matches that have it`;
  const ofOthers = `${percent(best.having.others, all.others)}% of the others`;
  return [`${name} is ${best.step} or more in ${ofMatches}, and in ${ofOthers}`];
}

const dottedName = (path: Path): string =>
  path.kind === 'name' ? path.text.replace(/\.?\[.*/, '') : path.tokens.join('.');

/** The fields that the filter does not name, nor any above or below them, and that are no ids. */
function comparedFields({ fields }: LeafCounts, { named }: Options): [string, FieldCounts][] {
  const namedPrefixes = named.filter(isPath).map((path) => `${foldName(dottedName(path))}.`);
  const isNamed = (name: string): boolean => {
    const own = `${foldName(name)}.`;
    return namedPrefixes.some((prefix) => own.startsWith(prefix) || prefix.startsWith(own));
  };
  return [...fields].filter(([name]) => !REQUEST_ID.test(name) && !isNamed(name));
}

/** Those at least as strong as `needed`, the strongest first. */
function findingsIn(
  fields: readonly [string, FieldCounts][],
  all: Split,
  needed: number,
): Finding[] {
  const findings: Finding[] = [];
  // Fields that come and go together, as those of one object do, are one finding.
  const absences = new Set<string>();
  for (const [name, { values }] of fields) {
    const absent = [all.matches - values.totals[MATCHES], all.others - values.totals[OTHERS]];
    const candidates: { text: string; counts: ArrayLike<number> }[] = [...commonest(values)];
    if (!absences.has(absent.join())) candidates.push({ text: ABSENT, counts: absent });
    absences.add(absent.join());
    for (const { text, counts } of candidates) {
      const having: Split = {
        matches: Math.min(counts[MATCHES], all.matches),
        others: Math.max(0, Math.min(counts[OTHERS], all.others)),
      };
      const strength = likelihoodRatio(having, all);
      const isEstimate = Boolean(values.sketch) && text !== ABSENT;
      if (differsEnough(having, all) && strength >= needed) {
        findings.push({ name, text, having, strength, isEstimate });
      }
    }
  }
  return findings.sort(
    (a, b) => b.strength - a.strength || compareText(a.name, b.name) || compareText(a.text, b.text),
  );
}

function countNotes(findings: number, { matches, others }: Split): string[] {
  if (findings > MAX_ROWS)
    return [`the ${MAX_ROWS} strongest of ${findings} differences are shown`];
  if (findings > 0) return [];
  const compared = `${plural(matches, 'matching record')} from the other ${figure(others)}`;
  return [`nothing stands out: no value sets the ${compared} by more than chance would`];
}

function finish(options: Options, states: readonly LeafCounts[]): Report {
  const merged = mergeLeafCounts(states);
  const all: Split = { matches: merged.records[MATCHES], others: merged.records[OTHERS] };
  if (all.matches === 0 || all.others === 0) {
    const which = all.matches ? 'every' : 'no';
    const note = `${which} record matched, so there is nothing to compare`;
    return { columns: COLUMNS, rows: [], notes: [note] };
  }
  const fields = comparedFields(merged, options);
  const tried = 1 + sumOf(fields.map(([, { values }]) => distinctCount(values) + 1));
  const needed = 2 * Math.log(tried / FALSE_ALARM);
  const perfect = likelihoodRatio({ matches: all.matches, others: 0 }, all);
  const findings = findingsIn(fields, all, needed);
  return {
    columns: COLUMNS,
    rows: findings.slice(0, MAX_ROWS).map(({ name, text, having, strength, isEstimate }) => {
      const shares = [percent(having.matches, all.matches), percent(having.others, all.others)];
      const shown = shares.map((share) => (isEstimate ? `~${share}` : share));
      return [name, text, ...shown, percent(strength, perfect)];
    }),
    bars: { column: 4 },
    notes: [
      ...countNotes(findings.length, all),
      ...fields.flatMap(([name, counts]) => shiftNotes(name, counts, needed)),
      ...overflowNotes(merged),
    ],
    filtersOfRow(index) {
      const { name, text } = findings[index];
      return [`${keyNameOf(name)} = ${quoted(text)}`];
    },
  };
}

export const contrast = taskReport<Options, LeafCounts>({
  name: 'contrast',
  help: 'Find the values that set the matching records apart',
  viewer: { key: 'c', place: 4 },
  seesUnmatched: true,
  optionsOf,
  open,
  finish,
});
