// Compiles terms into closures that run for each record or row.
import { LqError } from '../../../grammar/errors.js';
import { compileField } from '../../filter/compile.js';
import { type Field, isPath } from '../../plan/condition.js';
import type { Cursor } from '../../plan/cursor.js';
import type { MemoryBudget } from '../../plan/memory.js';
import type { Relation } from '../../plan/relation.js';
import { constant, type SubqueryTerm, type Term } from '../../plan/term.js';
import type { Cell } from '../../value/cell.js';
import { findOne } from '../../value/path.js';
import { eachRow, type Rows, readerOf } from '../../value/rows.js';
import { membership, type Row } from '../compare.js';
import { truthOf } from '../functions/casts.js';
import { OPERATORS } from '../functions/operators.js';
import type { Scalar } from '../functions/scalar.js';
import { scalarFunctions } from '../functions/scalars.js';
import type { RelationalSteps } from '../rows/relational.js';
import type { Setting } from '../setting.js';

/** What a subquery takes from the query around it. Each run has a new list. */
export interface OuterRow {
  values: Row;
}

/** What all of a query's terms share on one thread. */
export interface TermHost {
  readonly steps: RelationalSteps;
  /** By all look-ups so far. It tells a costly subquery from a cheap one. */
  rowsVisited: number;
  budget(clause: string): MemoryBudget;
  /** Tells the user something beside the result, once for each topic. */
  remark(topic: string, note: string): void;
  openSubquery(id: number): (values: Row) => Rows;
  /** The function gives the same object for as long as the outer row is the same. */
  openRelation(relation: Relation, outer: OuterRow | undefined): () => Rows;
}

/** What terms read from: the current record, and the current row of each finished table. */
export interface Environment {
  /** Only `order` is used where no table is a log. */
  readonly cursor: Cursor;
  /** Undefined for a table that an outer join found no row of. */
  readonly rows: (Row | undefined)[];
  /** The numbers of those rows in their tables. */
  readonly places: number[];
  readonly outer: OuterRow | undefined;
  /** Set once a LIMIT is reached, which ends the joins' loops. */
  hasEnough: boolean;
  readonly setting: Setting;
  readonly host: TermHost;
}

/**
 * A call that the executor replaces. Its operands are a field, what an alias of the same name
 * stands for, and whether some record has the field.
 */
export const FIELD_OR_ALIAS = 'field or alias';

export type Evaluator = () => Cell;

export const scalarNamed = (name: string): Scalar | undefined =>
  OPERATORS.get(name) ?? scalarFunctions().get(name);

export const constantsOf = (operands: readonly Term[]): (Cell | undefined)[] =>
  operands.map((term) => (term.kind === 'constant' ? term.value : undefined));

function compileCall(name: string, operands: readonly Term[], environment: Environment): Evaluator {
  const readers = operands.map((operand) => compileTerm(operand, environment));
  if (name === 'coalesce') {
    return () => {
      let value: Cell = null;
      for (let i = 0; i < readers.length && value === null; i++) value = readers[i]();
      return value;
    };
  }
  const scalar = scalarNamed(name) as Scalar;
  const apply = scalar.prepare(environment.setting, constantsOf(operands)) as (
    ...cells: (Cell | undefined)[]
  ) => Cell;
  const [first, second, third, fourth] = readers as (Evaluator | undefined)[];
  if (readers.length > 4) {
    return () => {
      const cells = readers.map((read) => read());
      return scalar.takesNull || !cells.includes(null) ? apply(...cells) : null;
    };
  }
  if (scalar.takesNull) return () => apply(first?.(), second?.(), third?.(), fourth?.());
  return () => {
    const a = first?.();
    if (a === null) return null;
    const b = second?.();
    const c = third?.();
    const d = fourth?.();
    return b === null || c === null || d === null ? null : apply(a, b, c, d);
  };
}

function compileMember(field: Field, holder: Evaluator): Evaluator {
  const find = isPath(field) ? findOne(field) : undefined;
  return () => {
    const cell = holder();
    if (typeof cell !== 'object' || cell === null) return null;
    if (cell.kind === 'instant' || cell.kind === 'interval' || cell.kind === 'level') return null;
    if (cell.kind === 'record') {
      return find ? (find(cell.fields) ?? null) : cell.columns[field.kind];
    }
    return find?.(cell) ?? null;
  };
}

export function onlyValueOf({ length, vectors }: Rows): Cell {
  if (length <= 1) return length === 0 ? null : readerOf(vectors[0])(0);
  const mend = 'add LIMIT 1 or an aggregate, or use IN';
  throw new LqError(`a subquery that stands for one value gave ${length} rows: ${mend}`);
}

function compileSubquery(
  { form, id, operands }: SubqueryTerm,
  environment: Environment,
): Evaluator {
  const run = environment.host.openSubquery(id);
  const readers = operands.map((operand) => compileTerm(operand, environment));
  const readSought = form === 'in' ? readers.pop() : undefined;
  const readRows = (): Rows => run(readers.map((read) => read()));
  if (form === 'exists') return () => readRows().length > 0;
  if (!readSought) return () => onlyValueOf(readRows());
  const tests = new WeakMap<Rows, ReturnType<typeof membership>>();
  return () => {
    const rows = readRows();
    const isMember = tests.get(rows) ?? membership(Array.from(eachRow(rows), ([cell]) => cell));
    tests.set(rows, isMember);
    return isMember(readSought());
  };
}

/** Names, paths and patterns are resolved here, once; the closure only reads and computes. */
export function compileTerm(term: Term, environment: Environment): Evaluator {
  const compileAll = (terms: readonly Term[]): Evaluator[] =>
    terms.map((operand) => compileTerm(operand, environment));
  switch (term.kind) {
    case 'constant':
      return () => term.value;
    case 'field': {
      const read = compileField(term.field, environment.cursor);
      return () => read() ?? null;
    }
    case 'column':
      return () => environment.rows[term.table]?.[term.index] ?? null;
    case 'outer':
      return () => environment.outer?.values[term.index] ?? null;
    case 'member':
      return compileMember(term.field, compileTerm(term.operands[0], environment));
    case 'call':
      return compileCall(term.name, term.operands, environment);
    case 'in': {
      const [operand] = compileAll(term.operands);
      const isMember = membership(term.members);
      return () => isMember(operand());
    }
    case 'not': {
      const [operand] = compileAll(term.operands);
      return () => {
        const truth = truthOf(operand());
        return truth === null ? null : !truth;
      };
    }
    case 'and':
    case 'or': {
      const operands = compileAll(term.operands);
      const decisive = term.kind === 'or';
      return () => {
        let result: boolean | null = !decisive;
        for (let i = 0; i < operands.length; i++) {
          const truth = truthOf(operands[i]());
          if (truth === decisive) return decisive;
          if (truth === null) result = null;
        }
        return result;
      };
    }
    case 'case': {
      const operands = compileAll(term.operands);
      return () => {
        for (let i = 0; i + 1 < operands.length; i += 2) {
          if (truthOf(operands[i]())) return operands[i + 1]();
        }
        return operands[operands.length - 1]();
      };
    }
    case 'subquery':
      return compileSubquery(term, environment);
  }
}

export function compileTest(term: Term | undefined, environment: Environment): () => boolean {
  const evaluate = term && compileTerm(term, environment);
  return evaluate ? () => truthOf(evaluate()) === true : () => true;
}

/** A call whose operands are all constants, as a constant. Any other term is given back. */
export function folded(term: Term, setting: Setting): Term {
  if (term.kind !== 'call' || term.operands.some(({ kind }) => kind !== 'constant')) return term;
  // Constants and calls read nothing else of an environment.
  return constant(compileTerm(term, { setting } as Environment)());
}

/** Gives a function that makes a row the current one of its table. */
export function rowLoader(
  { vectors }: Rows,
  table: number,
  environment: Environment,
): (row: number) => void {
  const readers = vectors.map(readerOf);
  const cells: Cell[] = readers.map(() => null);
  return (row) => {
    for (let i = 0; i < readers.length; i++) cells[i] = readers[i](row);
    environment.rows[table] = cells;
    environment.places[table] = row;
  };
}
