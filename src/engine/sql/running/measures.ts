// Takes a grouping SELECT apart, so that its results over two logs can be matched row by row.
import type { Grouping, Projection, Relation } from '../../plan/relation.js';
import { column, constant, someTerm, type Term } from '../../plan/term.js';
import type { GroupedQuery, MeasureKind } from './query.js';

/** Their result is of the size of their first operand. */
const KEEPS_SIZE = /^(?:round|floor|ceil|ceiling|trunc|abs|coalesce|ifnull|as .+)$/;

function measureOf(term: Term, grouping: Grouping): MeasureKind | undefined {
  const { keys, aggregates } = grouping;
  const isAggregate = (part: Term): boolean => part.kind === 'column' && part.index >= keys.length;
  if (!someTerm(term, isAggregate)) return undefined;
  if (term.kind === 'column') {
    const { name, distinct } = aggregates[term.index - keys.length];
    if (name === 'count') return distinct ? 'distinct' : 'count';
    return name === 'sum' && !distinct ? 'sum' : 'other';
  }
  if (term.kind !== 'call') return 'other';
  const [first, second] = term.operands.map((operand) => measureOf(operand, grouping));
  if (KEEPS_SIZE.test(term.name)) return first ?? 'other';
  const adds = (kind: MeasureKind | undefined): boolean => kind === 'count' || kind === 'sum';
  const isScaled =
    (/^(?:[*/]|\/\/)$/.test(term.name) && adds(first) && second === undefined) ||
    (term.name === '*' && first === undefined && adds(second));
  const isTotal = /^[+-]$/.test(term.name) && adds(first) && adds(second);
  if (isTotal && first === 'count' && second === 'count') return 'count';
  return isScaled || isTotal ? 'sum' : 'other';
}

export interface GroupedShape extends Omit<GroupedQuery, 'table'> {
  /** Gives every group, in any order, with all the columns that the other properties name. */
  readonly everyGroup: Projection;
}

/** Undefined unless the query's last step is to group, and it selects some aggregate. */
export function groupedShapeOf(root: Relation): GroupedShape | undefined {
  if (root.kind !== 'projection' || !root.grouping || root.distinctOn) return undefined;
  const { grouping, order, offset, limit } = root;
  const terms = [...root.terms];
  const keyColumns = grouping.keys.map((_, index) => terms.push(column(0, index)) - 1);
  const { having } = grouping;
  const passes = (test: Term): Term => ({
    kind: 'case',
    operands: [test, constant(true), constant(false)],
  });
  const havingColumn = having && terms.push(passes(having)) - 1;
  const measures = terms.map((term) => measureOf(term, grouping));
  const hasStar = root.columns.some(({ type }) => type === 'star');
  if (hasStar || !measures.slice(0, root.columns.length).some(Boolean)) return undefined;
  const everyGroup: Projection = {
    ...root,
    grouping: { ...grouping, having: undefined },
    terms,
    columns: terms.map((_, index) => root.columns[index] ?? { name: String(index) }),
    order: [],
    offset: 0,
    limit: undefined,
  };
  return { everyGroup, measures, keyColumns, havingColumn, order, offset, limit };
}
