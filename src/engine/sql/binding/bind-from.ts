// Binds FROM and its joins: which table streams, and which conditions each table can test alone.
import type { Expression, Join, Name, TableReference } from '../../../grammar/ast.js';
import { call, conjunction, conjunctsOf, mapTerm, someTerm, type Term } from '../../plan/term.js';
import { foldName } from '../../value/path.js';
import type { JoinStep, LogTable, Projection, Relation } from '../relation.js';
import type { Output, Scope, ScopeTable } from './scope.js';
import { typeOfTerm } from './term-type.js';

/**
 * A log, or a SELECT that only filters and computes over one, which is read straight from the log.
 */
interface View {
  readonly log: LogTable;
  readonly where: Term | undefined;
  readonly outputs: readonly Output[];
}

function viewOf(relation: Relation | LogTable): View | undefined {
  if (relation.kind === 'log') {
    return {
      log: relation,
      where: undefined,
      outputs: [
        {
          term: { kind: 'field', field: { kind: 'record' } },
          column: { name: '*', type: 'star', log: relation.name },
        },
      ],
    };
  }
  if (relation.kind !== 'projection' || relation.from.kind !== 'log') return undefined;
  const { from, where, joins, grouping, distinct, order, limit, offset, terms, columns } = relation;
  const combinesRows = joins.length > 0 || grouping !== undefined || distinct;
  const ordersOrCuts = order.length > 0 || limit !== undefined || offset !== 0;
  if (combinesRows || ordersOrCuts) return undefined;
  return {
    log: from,
    where,
    outputs: columns.map((column, index) => ({ term: terms[index], column })),
  };
}

/**
 * One table of a FROM clause. A joined log is read into memory, but only the terms that are asked
 * of it.
 */
class FromTable implements ScopeTable {
  readonly outputs: readonly Output[];
  private readonly view: View | undefined;
  private readonly lifted: Term[] = [];
  private readonly pushed: Term[] = [];

  constructor(
    readonly alias: string | undefined,
    private readonly relation: Relation | LogTable,
    /** Its place in the order of joining. Table 0 is the one that streams. */
    readonly place: number,
  ) {
    this.view = viewOf(relation);
    this.outputs =
      this.view?.outputs ??
      (relation as Relation).columns.map((column, index) => ({
        term: { kind: 'column', table: place, index, type: column.type },
        column,
      }));
  }

  lift(term: Term): Term {
    if (!this.view || this.place === 0) return term;
    const known = this.lifted.findIndex((other) => JSON.stringify(other) === JSON.stringify(term));
    if (known < 0) this.lifted.push(term);
    const index = known < 0 ? this.lifted.length - 1 : known;
    return { kind: 'column', table: this.place, index, type: typeOfTerm(term) };
  }

  /** Lets the table test for itself what concerns it alone, and gives back the rest. */
  push(condition: Term | undefined): Term | undefined {
    const isForeign = (part: Term): boolean =>
      part.kind === 'field' || (part.kind === 'column' && part.table !== this.place);
    const rest = conjunctsOf(condition).filter((term) => {
      if (!this.view || someTerm(term, isForeign)) return true;
      this.pushed.push(
        mapTerm(term, (part) => (part.kind === 'column' ? this.lifted[part.index] : undefined)),
      );
      return false;
    });
    return conjunction(rest);
  }

  asDriver(where: Term | undefined): Pick<Projection, 'from' | 'where'> {
    return {
      from: this.view?.log ?? this.relation,
      where: conjunction([...conjunctsOf(this.view?.where), ...conjunctsOf(where)]),
    };
  }

  asJoined(): Relation {
    if (!this.view) return this.relation as Relation;
    const where = conjunction([...conjunctsOf(this.view.where), ...this.pushed]);
    const columns = this.lifted.map((_, index) => ({ name: String(index) }));
    return {
      kind: 'projection',
      from: this.view.log,
      joins: [],
      where,
      terms: this.lifted,
      columns,
      distinct: false,
      order: [],
      offset: 0,
    };
  }
}

/** What binding a FROM clause needs from the binder of its query. */
export interface FromHost {
  relationOf(reference: TableReference | undefined): Relation | LogTable;
  bindCondition(expression: Expression): Term;
  refuse(problem: string, reference: TableReference, mend: string): never;
}

/** The tables of one SELECT, entered into its scope. */
export class FromClause {
  private readonly tables: FromTable[];
  private readonly conditions: (Term | undefined)[] = [];

  constructor(
    first: TableReference | undefined,
    private readonly joins: readonly Join[],
    private readonly scope: Scope,
    host: FromHost,
  ) {
    const references = [first, ...joins.map(({ table }) => table)];
    const relations = references.map((reference) => host.relationOf(reference));
    // A log should stream past a finished table, whichever is named first.
    const swapped =
      joins[0]?.type === 'inner' && !viewOf(relations[0]) && viewOf(relations[1]) !== undefined;
    this.tables = references.map((reference, index) => {
      const ownName = reference?.kind === 'table' ? reference.name : undefined;
      const alias = (reference?.alias ?? ownName)?.toLowerCase();
      if (reference && alias !== undefined && scope.tableNamed(alias)) {
        host.refuse(`two tables are named "${alias}"`, reference, 'give each an alias of its own');
      }
      const place = swapped && index < 2 ? 1 - index : index;
      const table = new FromTable(alias, relations[index], place);
      const using = joins[index - 1]?.using?.map((name) => this.equate(name, table));
      scope.tables.push(table);
      const on = joins[index - 1]?.on;
      if (on) this.noteSharedNames(on);
      if (index > 0) this.conditions.push(on ? host.bindCondition(on) : conjunction(using ?? []));
      return table;
    });
  }

  /** To be called last, when all that is asked of each table is known. */
  finish(condition: Term | undefined): Pick<Projection, 'from' | 'joins' | 'where'> {
    const [driver, ...joined] = this.tables.toSorted((a, b) => a.place - b.place);
    let where = condition;
    const joins = joined.map((table, index): JoinStep => {
      const { type } = this.joins[index];
      const on = table.push(this.conditions[index]);
      if (type === 'inner') where = table.push(where);
      return { type, on, relation: table.asJoined() };
    });
    return { ...driver.asDriver(where), joins };
  }

  /** USING: `table` is not in the scope yet. */
  private equate(name: Name, table: FromTable): Term {
    const { scope } = this;
    const find = (): Term => {
      const term = scope.find(name);
      if (!term) throw scope.unknown(name);
      return term;
    };
    const key = foldName(name.text);
    const before = find();
    const owner = scope.ownerOf(name);
    scope.shared.set(key, table);
    const own = find();
    scope.shared.set(key, owner);
    return call('=', before, own);
  }

  /** After `ON a.x = b.x`, a bare `x` means the earlier table's, as it would with USING. */
  private noteSharedNames(on: Expression): void {
    if (on.kind === 'and') for (const operand of on.operands) this.noteSharedNames(operand);
    if (on.kind !== 'binary' || on.operator !== '=') return;
    if (on.left.kind !== 'name' || on.right.kind !== 'name') return;
    const left = this.scope.split(on.left);
    const right = this.scope.split(on.right);
    if (!left.table || !right.table) return;
    const name = foldName(left.text);
    if (name !== foldName(right.text) || this.scope.shared.has(name)) return;
    const earlier = this.scope.tables.find(
      (table) => table === left.table || table === right.table,
    );
    if (earlier) this.scope.shared.set(name, earlier);
  }
}
