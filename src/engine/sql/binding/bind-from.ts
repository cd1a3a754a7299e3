// Binds FROM and its joins: which table streams, and which conditions each table can test alone.
import type { Expression, Join, Name, Select, TableReference } from '../../../grammar/ast.js';
import type { JoinStep, Projection, Relation } from '../../plan/relation.js';
import { column, conjunction, partsOf, placeIn, type Term } from '../../plan/term.js';
import { makesUpLeftSide } from '../running/join-plan.js';
import { contentOf, FromTable, type TableContent, viewOf } from './from-table.js';
import type { Scope } from './scope.js';

export const ONE_ROW: Relation = { kind: 'table', rows: { length: 1, vectors: [] }, columns: [] };

/** What binding a FROM clause needs from the binder of its query. */
export interface FromHost {
  /** A table that may use those before it is asked for once they are in the scope. */
  contentOf(reference: TableReference | undefined): TableContent;
  bindCondition(expression: Expression): Term;
  equality(a: Term, b: Term): Term;
  refuse(problem: string, reference: TableReference, mend: string): never;
}

const usesEarlierTables = (reference: TableReference | undefined): boolean =>
  reference?.kind === 'unnest' || (reference?.kind === 'derived' && reference.isLateral === true);

/** The tables of one SELECT, entered into its scope. */
export class FromClause {
  private readonly tables: FromTable[] = [];
  private readonly conditions: (Term | undefined)[] = [];
  /** The lists of `unnest` in expressions. Those of one depth are spread side by side. */
  private readonly unnested: Term[][] = [];
  private joins: readonly Join[] = [];

  constructor(private readonly scope: Scope) {}

  /** The name of the log whose records stream, if any do. */
  get log(): string | undefined {
    return this.tables.find(({ place }) => place === 0)?.log;
  }

  get unnestsItems(): boolean {
    return this.unnested.length > 0;
  }

  bind({ from, joins }: Select, host: FromHost): void {
    const startsEmpty = from !== undefined && usesEarlierTables(from);
    this.joins = startsEmpty ? [{ type: 'inner', table: from }, ...joins] : joins;
    const first = startsEmpty ? contentOf(ONE_ROW) : host.contentOf(from);
    const contents = this.joins.map(({ table }) =>
      usesEarlierTables(table) ? undefined : host.contentOf(table),
    );
    // A RIGHT or FULL JOIN must know which rows have joined, which no one thread of a scan does.
    const mayStream = !this.joins.some(makesUpLeftSide);
    // A log should stream past a finished table, whichever is named first.
    const secondIsLog = contents[0] !== undefined && viewOf(contents[0].source) !== undefined;
    const swaps =
      mayStream && this.joins[0]?.type === 'inner' && !viewOf(first.source) && secondIsLog;
    const tableOf = (
      reference: TableReference | undefined,
      content: TableContent,
      index: number,
    ): FromTable => {
      const place = swaps && index < 2 ? 1 - index : index;
      return new FromTable(this.aliasOf(reference, host), content, place, mayStream && place === 0);
    };
    this.enter(tableOf(startsEmpty ? undefined : from, first, 0));
    for (const [index, join] of this.joins.entries()) {
      if (usesEarlierTables(join.table) && makesUpLeftSide(join)) {
        host.refuse(
          'a RIGHT or FULL JOIN to a lateral table is not supported',
          join.table,
          'use JOIN or LEFT JOIN',
        );
      }
      this.join(
        join,
        tableOf(join.table, contents[index] ?? host.contentOf(join.table), index + 1),
        host,
      );
    }
  }

  /** The term for each element of a list. */
  unnest(list: Term): Term {
    const depthOf = (term: Term): number => {
      const own = term.kind === 'column' ? term.table - this.tables.length + 1 : 0;
      return Math.max(0, own, ...partsOf(term).map(depthOf));
    };
    const depth = depthOf(list);
    this.unnested[depth] ??= [];
    return column(this.tables.length + depth, placeIn(this.unnested[depth], list));
  }

  /** For a term that is a record's level: its key `level`, as logged. */
  asLogged(term: Term): Term | undefined {
    const field = { kind: 'name', text: 'level' } as const;
    if ('field' in term && term.field.kind === 'level') return { ...term, field };
    for (const table of this.tables) {
      const lowered = table.lowered(term);
      const logged = lowered && this.asLogged(lowered);
      if (logged) return table.lift(logged);
    }
    return undefined;
  }

  /** To be called last, when all that is asked of each table is known. */
  finish(condition: Term | undefined): Pick<Projection, 'from' | 'joins' | 'where'> {
    const [first, ...joined] = this.tables.toSorted((a, b) => a.place - b.place);
    const testsLast = this.joins.some(makesUpLeftSide);
    let where = condition;
    const joins = joined.map((table, index): JoinStep => {
      const join = this.joins[index];
      const on = makesUpLeftSide(join)
        ? this.conditions[index]
        : table.push(this.conditions[index]);
      if (join.type === 'inner' && !testsLast) where = table.push(where);
      return { type: join.type, on, source: table.asJoined() };
    });
    for (const operands of this.unnested) {
      joins.push({ type: 'inner', source: { kind: 'unnest', operands } });
    }
    return { ...first.asFirst(where), joins };
  }

  private aliasOf(reference: TableReference | undefined, host: FromHost): string | undefined {
    const ownName = reference?.kind === 'table' ? reference.name : undefined;
    const alias = (reference?.alias ?? ownName)?.toLowerCase();
    if (reference && alias !== undefined && this.scope.tableNamed(alias)) {
      host.refuse(`two tables are named "${alias}"`, reference, 'give each an alias of its own');
    }
    return alias;
  }

  private enter(table: FromTable): void {
    this.tables.push(table);
    this.scope.tables.push(table);
  }

  private join({ type, on, using = [] }: Join, table: FromTable, host: FromHost): void {
    const { scope } = this;
    const required = (name: Name, term: Term | undefined): Term => {
      if (term) return term;
      throw scope.unknown(name);
    };
    const equalities = using.map((name) => {
      const equality = host.equality(
        required(name, scope.find(name)),
        required(name, scope.findIn(table, name)),
      );
      scope.shareByUsing(name, table, type);
      return equality;
    });
    this.enter(table);
    if (on) this.noteSharedNames(on, table, type);
    this.conditions.push(on ? host.bindCondition(on) : conjunction(equalities));
  }

  /** After `ON a.x = b.x`, a bare `x` means what it would with USING. */
  private noteSharedNames(on: Expression, table: FromTable, type: Join['type']): void {
    if (on.kind === 'and') {
      for (const operand of on.operands) this.noteSharedNames(operand, table, type);
    }
    if (on.kind !== 'binary' || on.operator !== '=') return;
    if (on.left.kind !== 'name' || on.right.kind !== 'name') return;
    this.scope.shareByEquality(on.left, on.right, table, type);
  }
}
