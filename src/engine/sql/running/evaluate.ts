// Compiles terms, and joins by look-up, into closures that run for each record or row.
import { compileField } from '../../filter/compile.js';
import { type Field, isPath } from '../../plan/condition.js';
import type { Cursor } from '../../plan/cursor.js';
import {
  conjunction,
  conjunctsOf,
  type Lookup,
  type RowSource,
  someTerm,
  type Term,
} from '../../plan/term.js';
import type { Cell } from '../../value/cell.js';
import { findOne } from '../../value/path.js';
import { joinKey, membership, type NonNullCell, type Row } from '../compare.js';
import { OPERATORS, truthOf } from '../functions/operators.js';
import type { Scalar } from '../functions/scalar.js';
import { FUNCTIONS } from '../functions/scalars.js';
import type { Setting } from '../setting.js';

/** What terms read from: the current record, and the current row of each finished table. */
export interface Environment {
  /** Only `order` is used where no table is a log. */
  readonly cursor: Cursor;
  /** Undefined for a table that a LEFT JOIN found no row of. */
  readonly rows: (Row | undefined)[];
  readonly setting: Setting;
}

export type Evaluator = () => Cell;

export const scalarNamed = (name: string): Scalar | undefined =>
  OPERATORS.get(name) ?? FUNCTIONS.get(name);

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
    if (cell.kind === 'instant' || cell.kind === 'level') return null;
    if (cell.kind === 'record') {
      return find ? (find(cell.fields) ?? null) : cell.columns[field.kind];
    }
    return find?.(cell) ?? null;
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
      throw new Error('a subquery must be run before its query is compiled');
  }
}

export function compileTest(term: Term | undefined, environment: Environment): () => boolean {
  const evaluate = term && compileTerm(term, environment);
  return evaluate ? () => truthOf(evaluate()) === true : () => true;
}

/** One text for the keys of a join. Undefined if any is NULL, which equals nothing. */
export function compileJoinKey(
  terms: readonly Term[],
  environment: Environment,
): () => string | undefined {
  const readers = terms.map((term) => compileTerm(term, environment));
  return () => {
    const cells = readers.map((read) => read());
    if (cells.includes(null)) return undefined;
    if (cells.length === 1) return joinKey(cells[0] as NonNullCell);
    return (cells as NonNullCell[]).map(joinKey).join('\0');
  };
}

function compileLookup(
  { type, rows, keys, on }: Lookup,
  table: number,
  environment: Environment,
  next: () => void,
): () => void {
  const keyOfSide = (side: number): (() => string | undefined) =>
    compileJoinKey(
      keys.map((pair) => pair[side]),
      environment,
    );
  const before = keyOfSide(0);
  const own = keyOfSide(1);
  const fits = compileTest(on, environment);
  const index = new Map<string | undefined, Row[]>();
  for (const row of rows) {
    environment.rows[table] = row;
    const key = own();
    if (key === undefined) continue;
    const sameKey = index.get(key);
    if (sameKey) sameKey.push(row);
    else index.set(key, [row]);
  }
  return () => {
    let matched = false;
    for (const row of index.get(before()) ?? []) {
      environment.rows[table] = row;
      if (!fits()) continue;
      matched = true;
      next();
    }
    environment.rows[table] = undefined;
    if (!matched && type === 'left') next();
  };
}

/**
 * Gives a function to call for each record; it calls `onRow` for each row that the record makes.
 */
export function compileSource(
  { lookups, where }: RowSource,
  environment: Environment,
  onRow: () => void,
): () => void {
  const guarded = (terms: Term[], next: () => void): (() => void) => {
    if (terms.length === 0) return next;
    const passes = compileTest(conjunction(terms), environment);
    return () => {
      if (passes()) next();
    };
  };
  // What concerns the record alone is tested before any look-up.
  const needsJoin = (term: Term): boolean =>
    someTerm(term, (part) => part.kind === 'column' && part.table > 0);
  const conjuncts = conjunctsOf(where);
  const joined = lookups.reduceRight(
    (next, lookup, index) => compileLookup(lookup, index + 1, environment, next),
    guarded(conjuncts.filter(needsJoin), onRow),
  );
  return guarded(
    conjuncts.filter((term) => !needsJoin(term)),
    joined,
  );
}
