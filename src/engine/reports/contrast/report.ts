// `--contrast`: the values that the matching records have more often than the others.
import { LqError } from '../../../grammar/errors.js';
import type { ScanCursor } from '../../cursor/scan-cursor.js';
import { compileRange } from '../../filter/compile.js';
import { pathNamed } from '../../filter/names.js';
import { budgetOf } from '../../pass/task-kind.js';
import { type Field, fieldsIn, isPath } from '../../plan/condition.js';
import type { Sink } from '../../plan/cursor.js';
import type { Plan } from '../../plan/plan.js';
import { ROLES, type Role } from '../../record/record.js';
import { foldName, type Path } from '../../value/path.js';
import { REQUEST_ID } from '../counting/field-names.js';
import {
  type FieldCounts,
  LeafCounter,
  type LeafCounts,
  mergeLeafCounts,
  overflowNotes,
} from '../counting/leaves.js';
import { distinctCount } from '../counting/value-counts.js';
import { figure, percent, plural, sumOf } from '../figures.js';
import { type Question, type Report, type ReportContext, taskReport } from '../report.js';
import { differencesIn, MATCHES, OTHERS, type Shares, shiftNotes, strengthOf } from './findings.js';

interface Options {
  /** The fields that the filter and `--related` look at, which differ as a matter of course. */
  readonly named: readonly Field[];
}

/** The chance, over all the values tried, that one is reported by luck. */
const FALSE_ALARM = 0.001;
const MAX_ROWS = 25;
const COLUMNS = ['field', 'value', 'matched_pct', 'others_pct', 'score'].map((name) => ({ name }));

function optionsOf(_: Question, { selection, related }: ReportContext): Options {
  const link = related === undefined ? [] : [pathNamed(related)];
  if (selection.filter) return { named: [...fieldsIn(selection.filter), ...link] };
  const purpose = '--contrast compares the records that a filter matches with the others';
  throw new LqError(`${purpose}: give one, such as -l error`);
}

function open({ named }: Options, cursor: ScanCursor, plan: Plan): Sink<LeafCounts> {
  // Failures always have their own times and messages, which other reports show.
  const isLeftOut = (role: Role): boolean =>
    role === 'time' || role === 'message' || named.some(({ kind }) => kind === role);
  const budget = budgetOf(plan, '--contrast');
  const counter = new LeafCounter(cursor, budget, ROLES.filter(isLeftOut), { looksInside: true });
  const inRange = compileRange(plan.selection, cursor);
  return {
    add: () => counter.add(MATCHES),
    miss() {
      if (!inRange || inRange()) counter.add(OTHERS);
    },
    state: () => counter.counts,
  };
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

function countNotes(findings: number, { matches, others }: Shares): string[] {
  if (findings > MAX_ROWS)
    return [`the ${MAX_ROWS} strongest of ${findings} differences are shown`];
  if (findings > 0) return [];
  const compared = `${plural(matches, 'matching record')} from the other ${figure(others)}`;
  return [`nothing stands out: no value sets the ${compared} by more than chance would`];
}

function valuesTried({ values, patterns, elements }: FieldCounts): number {
  const all = [values, ...(patterns ? [patterns] : []), ...(elements?.values() ?? [])];
  return 1 + sumOf(all.map(distinctCount));
}

function finish(options: Options, states: readonly LeafCounts[]): Report {
  const merged = mergeLeafCounts(states);
  const all: Shares = { matches: merged.records[MATCHES], others: merged.records[OTHERS] };
  if (all.matches === 0 || all.others === 0) {
    const which = all.matches ? 'every' : 'no';
    const note = `${which} record matched, so there is nothing to compare`;
    return { columns: COLUMNS, rows: [], notes: [note] };
  }
  const fields = comparedFields(merged, options);
  const tried = 1 + sumOf(fields.map(([, counts]) => valuesTried(counts)));
  const needed = 2 * Math.log(tried / FALSE_ALARM);
  const perfect = strengthOf({ matches: all.matches, others: 0 }, all);
  const findings = differencesIn(fields, all, needed);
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
    filtersOfRow: (index) => [findings[index].filter],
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
