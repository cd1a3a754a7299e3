// One table of a FROM clause. A log that does not stream is read into memory, but only the terms
// that are asked of it, and only the records that pass the tests that concern it alone.

import {
  type JoinSource,
  type LogTable,
  projectionOf,
  type Relation,
} from '../../plan/relation.js';
import {
  column,
  conjunction,
  conjunctsOf,
  mapTerm,
  placeIn,
  someTerm,
  type Term,
} from '../../plan/term.js';
import type { Column } from '../../value/cell.js';
import { isRowByRow } from '../running/reads.js';
import type { Output, ScopeTable } from './scope.js';
import { typingIn, typingOf } from './typing.js';

/** A table's rows, and the names of their columns. A log has none but `*`. */
export interface TableContent {
  readonly source: JoinSource | LogTable;
  readonly columns: readonly Output['column'][];
}

/**
 * A log, or a SELECT that only filters and computes over one, which is read straight from the log.
 */
interface View {
  readonly log: LogTable;
  readonly where: Term | undefined;
  readonly terms: readonly Term[];
}

export const contentOf = (source: Relation | LogTable): TableContent => ({
  source,
  columns: source.kind === 'log' ? [{ name: '*', type: 'star', log: source.name }] : source.columns,
});

export function viewOf(source: TableContent['source']): View | undefined {
  if (source.kind === 'log') {
    return { log: source, where: undefined, terms: [{ kind: 'field', field: { kind: 'record' } }] };
  }
  if (source.kind !== 'projection' || source.from.kind !== 'log') return undefined;
  const { from, where, terms } = source;
  return isRowByRow(source) ? { log: from, where, terms } : undefined;
}

export class FromTable implements ScopeTable {
  readonly outputs: readonly Output[];
  readonly holdsElements: boolean;
  private readonly source: TableContent['source'];
  private readonly view: View | undefined;
  private readonly lifted: Term[] = [];
  private readonly pushed: Term[] = [];

  constructor(
    readonly alias: string | undefined,
    { source, columns }: TableContent,
    /** Its place in the order of joining. */
    readonly place: number,
    /** Whether, if it is a log, its records are joined as they are read. Only table 0 can be. */
    private readonly streams: boolean,
  ) {
    this.source = source;
    this.view = viewOf(source);
    this.holdsElements = source.kind === 'unnest';
    this.outputs = columns.map((one: Column, index) => ({
      term: this.view?.terms[index] ?? column(place, index, typingIn(one)),
      column: one,
    }));
  }

  get log(): string | undefined {
    return this.view?.log.name;
  }

  lift(term: Term): Term {
    if (!this.view || this.streams) return term;
    return column(this.place, placeIn(this.lifted, term), typingOf(term));
  }

  /** The term over the log that one of its lifted columns stands for. */
  lowered(term: Term): Term | undefined {
    return term.kind === 'column' && term.table === this.place
      ? this.lifted[term.index]
      : undefined;
  }

  /** Lets the table test for itself what concerns it alone, and gives back the rest. */
  push(condition: Term | undefined): Term | undefined {
    if (!this.view) return condition;
    const isForeign = (part: Term): boolean =>
      part.kind === 'field' ||
      part.kind === 'outer' ||
      (part.kind === 'column' && part.table !== this.place);
    const tests = conjunctsOf(condition);
    const own = tests.filter((term) => !someTerm(term, isForeign));
    this.pushed.push(...own.map((term) => mapTerm(term, (part) => this.lowered(part))));
    return conjunction(tests.filter((term) => !own.includes(term)));
  }

  /** What the SELECT is from, and its WHERE, if this is table 0. */
  asFirst(where: Term | undefined): { from: Relation | LogTable; where: Term | undefined } {
    if (!this.view || !this.streams) return { from: this.asJoined() as Relation, where };
    return {
      from: this.view.log,
      where: conjunction([...conjunctsOf(this.view.where), ...conjunctsOf(where)]),
    };
  }

  asJoined(): JoinSource {
    if (!this.view) return this.source as JoinSource;
    const where = conjunction([...conjunctsOf(this.view.where), ...this.pushed]);
    return projectionOf(this.view.log, this.lifted, { where });
  }
}
