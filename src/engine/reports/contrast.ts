import type { ScanCursor } from '../cursor/scan-cursor.js';
import { compileRange } from '../filter/compile.js';
import { type Field, isPath } from '../plan/condition.js';
import type { Sink } from '../plan/cursor.js';
import type { MemoryBudget } from '../plan/memory.js';
import type { Selection } from '../plan/plan.js';
import { ROLES } from '../record/record.js';
import { compareText } from '../value/number.js';
import { foldName } from '../value/path.js';
import { LeafCounter, type LeafCounts, mergeLeafCounts, overflowNotes } from './counting/leaves.js';
import { countFrom, type Magnitudes, STEPS } from './counting/magnitudes.js';
import { commonest, distinctCount } from './counting/value-counts.js';
import { percent, plural, type Report } from './report.js';

/** The chance, over all the values tried, that one is reported by luck. */
const FALSE_ALARM = 0.001;
/**
 * In a large log even a trifling difference is no accident. One must be this large, in points and
 * as a ratio.
 */
const [LEAST_GAP, LEAST_RATIO] = [0.02, 1.2];
const MAX_ROWS = 25;
const ABSENT = '(absent)';

/** The lines of one request share its id without that being a cause. */
const REQUEST_ID =
  /(?:^|[._-])(?:trace|span|parent|req|request|correlation|transaction|event|message|insert)[._-]?id$|^(?:trace|span|traceparent|uuid|__cursor)$/i;

/**
 * The time and the message are left to `--histogram` and `--patterns`: failures always have their
 * own messages.
 */
export function contrastSink(
  named: readonly Field[],
  selection: Selection,
  cursor: ScanCursor,
  budget: MemoryBudget,
): Sink<LeafCounts> {
  const counter = new LeafCounter(
    cursor,
    budget,
    ROLES.filter(
      (role) => role === 'time' || role === 'message' || named.some(({ kind }) => kind === role),
    ),
    { magnitudes: true },
  );
  const inRange = compileRange(selection, cursor);
  return {
    add: () => counter.add(0),
    miss: () => void ((!inRange || inRange()) && counter.add(1)),
    state: () => counter.counts,
  };
}

const timesLog = (count: number): number => (count > 0 ? count * Math.log(count) : 0);

/** The G statistic of a value that `a` of `matches` records have, and `b` of `others`. */
function likelihoodRatio(a: number, matches: number, b: number, others: number): number {
  const cells = timesLog(a) + timesLog(matches - a) + timesLog(b) + timesLog(others - b);
  return (
    2 *
    (cells -
      timesLog(matches) -
      timesLog(others) -
      timesLog(a + b) -
      timesLog(matches + others - a - b) +
      timesLog(matches + others))
  );
}

/** Numbers that name or count records, and so have no size. */
const SERIAL = /(?:^|[._-])(?:p?id|tid|seq|sequence|offset|port|line|n|i|ts|time|timestamp)$/i;
/** A field with fewer values than this is told of by its values. */
const FEW_VALUES = 20;
/** The least difference between the two sets' shares that is worth a note. */
const LEAST_SHIFT = 0.25;

/**
 * For a measurement such as a latency, where no one value stands out: the round number that best
 * parts the two sets.
 */
function shiftNote(name: string, [inMatches, inOthers]: Magnitudes, needed: number): string[] {
  const matches = countFrom(inMatches, -1);
  const others = countFrom(inOthers, -1);
  const [best] = STEPS.map((step, index) => ({
    step,
    a: countFrom(inMatches, index),
    b: countFrom(inOthers, index),
  }))
    .filter(({ a, b }) => Math.abs(a / matches - b / others) >= LEAST_SHIFT)
    .map((cut) => ({ ...cut, strength: likelihoodRatio(cut.a, matches, cut.b, others) }))
    .sort((x, y) => y.strength - x.strength || y.step - x.step);
  if (!best || best.strength < needed) return [];
  const { step, a, b } = best;
  return [
    `${name} is ${step} or more in ${percent(a, matches)}% of the matches that have it, and in ${percent(b, others)}% of the others`,
  ];
}

export function contrastReport(parts: readonly LeafCounts[], named: readonly Field[]): Report {
  const merged = mergeLeafCounts(parts);
  const [matches, others] = merged.records;
  const columns = ['field', 'value', 'matched_pct', 'others_pct', 'score'].map((name) => ({
    name,
  }));
  if (matches === 0 || others === 0) {
    return {
      columns,
      rows: [],
      notes: [`${matches ? 'every' : 'no'} record matched, so there is nothing to compare`],
    };
  }
  const namedPaths = named
    .filter(isPath)
    .map(
      (path) =>
        `${foldName(path.kind === 'name' ? path.text.replace(/\.?\[.*/, '') : path.tokens.join('.'))}.`,
    );
  const isNamed = (name: string): boolean =>
    namedPaths.some(
      (path) => `${foldName(name)}.`.startsWith(path) || path.startsWith(`${foldName(name)}.`),
    );
  const fields = [...merged.fields].filter(([name]) => !REQUEST_ID.test(name) && !isNamed(name));
  const tried = fields.reduce((sum, [, { values }]) => sum + distinctCount(values) + 1, 1);
  const needed = 2 * Math.log(tried / FALSE_ALARM);
  const perfect = likelihoodRatio(matches, matches, 0, others);
  // Fields that come and go together, as those of one object do, are one finding.
  const absences = new Set<string>();
  const findings = fields.flatMap(([name, { values }]) => {
    const absent = {
      text: ABSENT,
      counts: [matches - values.totals[0], others - values.totals[1]],
    };
    const isNew = absences.size < absences.add(absent.counts.join()).size;
    return [...commonest(values), ...(isNew ? [absent] : [])].flatMap(({ text, counts }) => {
      const a = Math.min(counts[0], matches);
      const b = Math.max(0, Math.min(counts[1], others));
      const strength = likelihoodRatio(a, matches, b, others);
      const differs =
        a >= 2 &&
        a / matches - b / others >= LEAST_GAP &&
        a / matches >= (LEAST_RATIO * b) / others;
      const shown = (share: number): number | string =>
        values.sketch && text !== ABSENT ? `~${share}` : share;
      return differs && strength >= needed
        ? [
            {
              name,
              text,
              strength,
              shares: [shown(percent(a, matches)), shown(percent(b, others))],
            },
          ]
        : [];
    });
  });
  findings.sort(
    (a, b) => b.strength - a.strength || compareText(a.name, b.name) || compareText(a.text, b.text),
  );
  const compared = `${plural(matches, 'matching record')} from the other ${others.toLocaleString('en-US')}`;
  return {
    columns,
    rows: findings
      .slice(0, MAX_ROWS)
      .map(({ name, text, shares, strength }) => [
        name,
        text,
        ...shares,
        percent(strength, perfect),
      ]),
    bars: { column: 4 },
    notes: [
      ...(findings.length
        ? []
        : [`nothing stands out: no value sets the ${compared} by more than chance would`]),
      ...(findings.length > MAX_ROWS
        ? [`the ${MAX_ROWS} strongest of ${findings.length} differences are shown`]
        : []),
      ...fields.flatMap(([name, { magnitudes, values }]) =>
        magnitudes && !SERIAL.test(name) && distinctCount(values) > FEW_VALUES
          ? shiftNote(name, magnitudes, needed)
          : [],
      ),
      ...overflowNotes(merged),
    ],
  };
}
