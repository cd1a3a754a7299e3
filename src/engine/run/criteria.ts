// From the filters as they were typed to the selection that a plan holds.
import type { Filter } from '../../grammar/ast.js';
import { LqError } from '../../grammar/errors.js';
import { printFilter } from '../../grammar/print.js';
import { parseShorthand } from '../../grammar/shorthand.js';
import { parseSimpleFilter } from '../../grammar/simple-filter.js';
import {
  type BindContext,
  bindFilter,
  leavesOf,
  levelDiagnostic,
  levelsWhere,
  setFilesIn,
  unknownLevelMend,
} from '../filter/bind.js';
import {
  allOf,
  type Condition,
  type FieldCondition,
  type FilterClause,
  fieldsIn,
} from '../plan/condition.js';
import type { Selection } from '../plan/plan.js';
import { BOUND_EXAMPLES, type Bound, parseBound } from '../time/bound.js';
import { literalsOf } from '../value/wildcard.js';

/** What selects records, as typed. All of it combines with and. */
export interface Criteria {
  /** In the filter language. */
  readonly queries?: readonly string[];
  /** In the form of `-f`. */
  readonly filters?: readonly string[];
  readonly level?: string;
  readonly since?: string;
  readonly until?: string;
}

interface ParsedFilter {
  readonly source: string;
  readonly filter: Filter;
  readonly isShorthand: boolean;
}

export interface ParsedCriteria extends Criteria {
  readonly parsed: readonly ParsedFilter[];
  readonly setFiles: readonly string[];
}

/** Chevrotain is loaded only for a query that needs it. */
async function parseQuery(source: string): Promise<Filter> {
  const simple = parseSimpleFilter(source);
  if (simple) return simple;
  const { parseFilter } = await import('../../grammar/filter-parser.js');
  return parseFilter(source);
}

export async function parseCriteria(criteria: Criteria): Promise<ParsedCriteria> {
  const parsed: ParsedFilter[] = [];
  for (const source of criteria.queries ?? []) {
    parsed.push({ source, filter: await parseQuery(source), isShorthand: false });
  }
  for (const source of criteria.filters ?? []) {
    parsed.push({ source, filter: parseShorthand(source), isShorthand: true });
  }
  return { ...criteria, parsed, setFiles: parsed.flatMap(({ filter }) => setFilesIn(filter)) };
}

function levelCondition(word: string, context: BindContext): Condition {
  const level = context.levelNamed(word);
  if (level === undefined) {
    throw new LqError(`--level: no level named "${word}": ${unknownLevelMend(word)}`);
  }
  context.diagnostics.push(levelDiagnostic);
  return { kind: 'level', levels: levelsWhere('>=', level), ifAbsent: false };
}

function boundOf(
  flag: string,
  text: string | undefined,
  { present }: BindContext,
): Bound | undefined {
  if (text === undefined) return undefined;
  const bound = parseBound(text, present);
  if (!bound) throw new LqError(`${flag}: "${text}" is not a time: ${BOUND_EXAMPLES}`);
  return bound;
}

/** Whether it is a `-f` that was meant as a comparison, such as `n>=5`. */
export const misusesShorthand = ({ source, isShorthand }: ParsedFilter): boolean =>
  isShorthand && /^[^=]+[<>]=/.test(source);

export function bindCriteria(
  { parsed, level, since, until }: ParsedCriteria,
  context: BindContext,
): Selection {
  for (const { source } of parsed.filter(misusesShorthand)) {
    const [key] = source.split('=');
    context.warn(`-f '${source}' looks for a key named "${key}": to compare, write -q '${source}'`);
  }
  const conditions = level === undefined ? [] : [levelCondition(level, context)];
  for (const { filter, source } of parsed) conditions.push(bindFilter(filter, source, context));
  const range = {
    since: boundOf('--since', since, context)?.first,
    until: boundOf('--until', until, context)?.last,
  };
  if (range.since && range.until && range.since.sec > range.until.sec) {
    context.warn('--since is later than --until, so no record can match');
  }
  return { filter: allOf(conditions), ...range, diagnostics: [...new Set(context.diagnostics)] };
}

/** Each test on its own, for `--why`. */
export function clausesOf(
  { parsed, level, since, until }: ParsedCriteria,
  selection: Selection,
  context: BindContext,
): FilterClause[] {
  const quiet: BindContext = { ...context, diagnostics: [], warn: () => {} };
  const clauses: FilterClause[] = [];
  const add = (text: string, condition: Condition): void => {
    clauses.push({ text, condition, field: fieldsIn(condition)[0] });
  };
  for (const { filter, source, isShorthand } of parsed) {
    for (const leaf of leavesOf(filter)) {
      add(isShorthand ? `-f ${source}` : printFilter(leaf), bindFilter(leaf, source, quiet));
    }
  }
  if (level !== undefined) add(`--level ${level}`, levelCondition(level, quiet));
  const onTime = { kind: 'time', ifAbsent: false } as const;
  if (selection.since) {
    add(`--since ${since}`, { ...onTime, operator: '>=', time: selection.since });
  }
  if (selection.until) {
    add(`--until ${until}`, { ...onTime, operator: '<=', time: selection.until });
  }
  return clauses;
}

interface Sought {
  readonly texts: string[];
  readonly patterns: string[];
}

function soughtInField({ check, negated }: FieldCondition): Partial<Sought> {
  if (negated) return {};
  if (check.kind === 'contains') return { texts: [check.text] };
  if (check.kind === 'like') return { texts: literalsOf(check.wildcard) };
  return check.kind === 'regex' ? { patterns: [check.text] } : {};
}

/** The texts and regexes that a filter searches for, which the display marks. */
export function soughtIn(condition: Condition | undefined): Sought {
  const nothing: Sought = { texts: [], patterns: [] };
  if (condition?.kind === 'text') return { ...nothing, texts: [condition.text] };
  if (condition?.kind === 'field') return { ...nothing, ...soughtInField(condition) };
  if (condition?.kind !== 'and' && condition?.kind !== 'or') return nothing;
  const inner = condition.operands.map(soughtIn);
  return {
    texts: inner.flatMap(({ texts }) => texts),
    patterns: inner.flatMap(({ patterns }) => patterns),
  };
}
