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
import { allOf, type Condition, type Field, type FilterClause } from '../plan/condition.js';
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

export interface ParsedCriteria extends Criteria {
  readonly parsed: readonly {
    readonly source: string;
    readonly filter: Filter;
    readonly isShorthand: boolean;
  }[];
  readonly setFiles: readonly string[];
}

/** Chevrotain is loaded only for a query that needs it. */
export async function parseCriteria(criteria: Criteria): Promise<ParsedCriteria> {
  const parsed = [
    ...(await Promise.all(
      (criteria.queries ?? []).map(async (source) => ({
        source,
        filter:
          parseSimpleFilter(source) ??
          (await import('../../grammar/filter-parser.js')).parseFilter(source),
        isShorthand: false,
      })),
    )),
    ...(criteria.filters ?? []).map((source) => ({
      source,
      filter: parseShorthand(source),
      isShorthand: true,
    })),
  ];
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
  const bound = text === undefined ? undefined : parseBound(text, present);
  if (text !== undefined && !bound) {
    throw new LqError(`${flag}: "${text}" is not a time: ${BOUND_EXAMPLES}`);
  }
  return bound;
}

export function bindCriteria(
  { parsed, level, since, until }: ParsedCriteria,
  context: BindContext,
): Selection {
  for (const { source, isShorthand } of parsed) {
    if (isShorthand && /^[^=]+[<>]=/.test(source)) {
      context.warn(
        `-f '${source}' looks for a key named "${source.split('=')[0]}": to compare, write -q '${source}'`,
      );
    }
  }
  const conditions = [
    ...(level === undefined ? [] : [levelCondition(level, context)]),
    ...parsed.map(({ filter, source }) => bindFilter(filter, source, context)),
  ];
  const range = {
    since: boundOf('--since', since, context)?.first,
    until: boundOf('--until', until, context)?.last,
  };
  if (range.since && range.until && range.since.sec > range.until.sec) {
    context.warn('--since is later than --until, so no record can match');
  }
  return { filter: allOf(conditions), ...range, diagnostics: [...new Set(context.diagnostics)] };
}

/** The fields that a condition looks at. */
export function fieldsIn(condition: Condition | undefined): Field[] {
  if (!condition || condition.kind === 'text') return [];
  if ('operands' in condition) return condition.operands.flatMap(fieldsIn);
  return condition.kind === 'not'
    ? fieldsIn(condition.operand)
    : [condition.kind === 'field' ? condition.field : { kind: condition.kind }];
}

/** Each test on its own, for `--why`. */
export function clausesOf(
  { parsed, level, since, until }: ParsedCriteria,
  selection: Selection,
  context: BindContext,
): FilterClause[] {
  const quiet: BindContext = { ...context, diagnostics: [], warn: () => {} };
  const clause = (text: string, condition: Condition): FilterClause => ({
    text,
    condition,
    field: fieldsIn(condition)[0],
  });
  return [
    ...parsed.flatMap(({ filter, source, isShorthand }) =>
      leavesOf(filter).map((leaf) =>
        clause(isShorthand ? `-f ${source}` : printFilter(leaf), bindFilter(leaf, source, quiet)),
      ),
    ),
    ...(level === undefined ? [] : [clause(`--level ${level}`, levelCondition(level, quiet))]),
    ...(selection.since
      ? [
          clause(`--since ${since}`, {
            kind: 'time',
            operator: '>=',
            time: selection.since,
            ifAbsent: false,
          }),
        ]
      : []),
    ...(selection.until
      ? [
          clause(`--until ${until}`, {
            kind: 'time',
            operator: '<=',
            time: selection.until,
            ifAbsent: false,
          }),
        ]
      : []),
  ];
}

/** The texts and regexes that a filter searches for, which the display marks. */
export function soughtIn(condition: Condition | undefined): {
  texts: string[];
  patterns: string[];
} {
  if (condition && 'operands' in condition) {
    const inner = condition.operands.map(soughtIn);
    return {
      texts: inner.flatMap(({ texts }) => texts),
      patterns: inner.flatMap(({ patterns }) => patterns),
    };
  }
  const check = condition?.kind === 'field' && !condition.negated ? condition.check : undefined;
  const texts =
    condition?.kind === 'text'
      ? [condition.text]
      : check?.kind === 'contains'
        ? [check.text]
        : check?.kind === 'like'
          ? literalsOf(check.wildcard)
          : [];
  return { texts, patterns: check?.kind === 'regex' ? [check.text] : [] };
}
