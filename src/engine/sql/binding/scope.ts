// Resolves the names in a SELECT to the columns of its tables, or to the fields of a log.
import type { JoinType, Name } from '../../../grammar/ast.js';
import { didYouMean, QueryError } from '../../../grammar/errors.js';
import { pathNamed, placed } from '../../filter/bind.js';
import type { Field } from '../../plan/condition.js';
import { call, constant, placeIn, type Term } from '../../plan/term.js';
import type { Column } from '../../value/cell.js';
import { foldName } from '../../value/path.js';
import { typingOf } from './typing.js';

/** A column of a table in FROM, and how to compute it. */
export interface Output {
  readonly term: Term;
  readonly column: Column & {
    /** For `*`: the log that its records are from. */
    readonly log?: string;
  };
}

export interface ScopeTable {
  /** In lower case. Undefined for a table that FROM does not name. */
  readonly alias: string | undefined;
  readonly outputs: readonly Output[];
  /** It is an `unnest`, whose first column is the element. */
  readonly holdsElements: boolean;
  /** Makes a term over this table into one that the SELECT can read. */
  lift(term: Term): Term;
}

const BUILT_IN_COLUMNS: ReadonlyMap<string, Field> = new Map(
  (
    [
      ['time', 'time log_time'],
      ['level', 'level log_level'],
      ['message', 'message msg log_body'],
      ['logger', 'logger'],
      ['caller', 'caller'],
      ['_file', '_file log_path'],
      ['_line', '_line log_line'],
      ['_raw', '_raw log_raw_text'],
    ] as const
  ).flatMap(([kind, names]) => names.split(' ').map((name): [string, Field] => [name, { kind }])),
);

/** What a name means in a log: a role, a pointer or a path. */
export function fieldNamed(text: string, quoted: boolean): Field {
  return (quoted ? undefined : BUILT_IN_COLUMNS.get(text.toLowerCase())) ?? pathNamed(text, quoted);
}

/** Where the part of a path that ends at `end` starts: at its `.` or `[`. -1 for the first. */
const startOfPart = (path: string, end: number): number =>
  Math.max(path.lastIndexOf('.', end - 1), path.lastIndexOf('[', end - 1));

function outputNamed({ outputs }: ScopeTable, name: string): Output | undefined {
  const plain = outputs.filter(({ column }) => column.type !== 'star');
  const folded = foldName(name);
  return (
    plain.find(({ column }) => column.name === name) ??
    plain.find(({ column }) => foldName(column.name) === folded)
  );
}

const memberOf = (holder: Term, text: string): Term => ({
  kind: 'member',
  field: { kind: 'name', text },
  operands: [holder],
});

/** The named column; or, for `http.status`, a part of the column `http`. */
function findColumn(table: ScopeTable, text: string): Term | undefined {
  for (let end = text.length; end > 0; end = startOfPart(text, end)) {
    const output = outputNamed(table, text.slice(0, end));
    if (!output) continue;
    return end === text.length
      ? output.term
      : memberOf(output.term, text.slice(end).replace(/^\./, ''));
  }
  return undefined;
}

/** A name as `first.rest`, if its first part could be a table's alias. */
function qualifiedParts({ table, text, quoted }: Name): { first?: string; rest?: string } {
  if (table !== undefined) return { first: table, rest: text };
  if (quoted) return {};
  const [, first, rest] = /^([^.[]+)\.(.+)$/s.exec(text) ?? [];
  return { first, rest };
}

const starsOf = ({ outputs }: ScopeTable): Output[] =>
  outputs.filter(({ column }) => column.type === 'star');

/** A field of a log, which no list of columns confirms or denies. */
export interface OpenField {
  readonly log: string;
  readonly field: Field;
  term(): Term;
}

const oneOf = (terms: Term[]): Term => (terms.length === 1 ? terms[0] : call('coalesce', ...terms));

/** The tables that a SELECT's names can refer to. */
export class Scope {
  readonly tables: ScopeTable[] = [];
  /** The folded names that joins equate. Each is the first value that is not NULL in its tables. */
  private readonly shared = new Map<string, readonly ScopeTable[]>();
  /** What USING has made of some columns under `*`. Undefined hides one. */
  private readonly underStar = new Map<Output, (() => Term) | undefined>();
  /** For a column that USING has hidden, the one that shows in its stead. */
  private readonly shownBy = new Map<Output, Output>();

  constructor(
    private readonly source: string,
    private readonly onField: (log: string, field: Field, typed: string) => void,
    private readonly outer?: OuterScope,
  ) {}

  tableNamed(alias: string): ScopeTable | undefined {
    return this.tables.find((table) => table.alias === alias.toLowerCase());
  }

  /** The table that the name starts with, if FROM gives one, and the rest of the name. */
  split(name: Name): { table: ScopeTable | undefined; text: string } {
    const { first, rest } = qualifiedParts(name);
    const table = first === undefined ? undefined : this.tableNamed(first);
    if (table) return { table, text: rest as string };
    return { table, text: name.table === undefined ? name.text : `${name.table}.${name.text}` };
  }

  /** Whether a table has a column of this name, as a log never does. */
  declares(name: Name): boolean {
    const { table, text } = this.split(name);
    return (table ? [table] : this.tables).some((one) => findColumn(one, text));
  }

  /** Whether a join has equated the columns of this bare name. */
  shares({ text }: Name): boolean {
    return this.shared.has(foldName(text));
  }

  /** Whether more than one table has a column of this bare name, or is a log, which may. */
  isInSeveralTables({ text }: Name): boolean {
    return this.tables.filter((one) => findColumn(one, text) ?? starsOf(one)[0]).length > 1;
  }

  /** Whether this query, or one around it, has a table of this name. */
  knows(alias: string): boolean {
    return this.tableNamed(alias) !== undefined || this.outer?.scope.knows(alias) === true;
  }

  /** Undefined if no table can have such a column. */
  find(name: Name): Term | undefined {
    const { table, text } = this.split(name);
    if (table) return this.findIn(table, name, text);
    const { first } = qualifiedParts(name);
    if (first !== undefined && this.outer?.scope.knows(first)) return this.findOutside(name);
    const terms = this.ownersOf(name).flatMap((one) => this.findIn(one, name, text) ?? []);
    return terms.length > 0 ? oneOf(terms) : undefined;
  }

  /** A column of a query around this one. */
  findOutside(name: Name): Term | undefined {
    return this.split(name).table ? undefined : this.outer?.take(name);
  }

  findIn(table: ScopeTable, name: Name, text = name.text): Term | undefined {
    const declared = findColumn(table, text);
    if (declared) return table.lift(declared);
    if (table.holdsElements) {
      const [{ term }] = table.outputs;
      return text === 'unnest' ? term : memberOf(term, text);
    }
    const open = this.fieldIn(table, name, text);
    if (open && !name.isOptional) this.onField(open.log, open.field, text);
    return open?.term();
  }

  /** What a bare name would be in the one log of FROM. Undefined with none, or with several. */
  openField(name: Name): OpenField | undefined {
    const logs = this.tables.flatMap((table) => starsOf(table).map(() => table));
    return logs.length === 1 ? this.fieldIn(logs[0], name, name.text) : undefined;
  }

  /** The columns of `*`, or of one table's. */
  starOf(only: ScopeTable | undefined): Output[] {
    return (only ? [only] : this.tables).flatMap((table) =>
      table.outputs.flatMap((output) => {
        const isChanged = !only && this.underStar.has(output);
        const term = isChanged ? this.underStar.get(output)?.() : table.lift(output.term);
        return term ? [{ term, column: output.column }] : [];
      }),
    );
  }

  /** `table` is not in the scope yet. Under `*`, the column stays where it first was. */
  shareByUsing(name: Name, table: ScopeTable, type: JoinType): void {
    const before = this.ownersOf(name);
    const earlier = before.map((one) => outputNamed(one, name.text)).find(Boolean);
    const kept = earlier && (this.shownBy.get(earlier) ?? earlier);
    this.share(name.text, before, table, type);
    // A later join may share the name anew, by ON, which leaves this column as it is.
    const owners = this.ownersOf(name);
    const value = (): Term => oneOf(owners.flatMap((one) => this.findIn(one, name) ?? []));
    const mayLackLeftSide = type === 'right' || type === 'full';
    if (mayLackLeftSide && !kept) return;
    if (mayLackLeftSide && kept) this.underStar.set(kept, value);
    const repeated = outputNamed(table, name.text);
    if (repeated) this.underStar.set(repeated, undefined);
    if (repeated && kept) this.shownBy.set(repeated, kept);
    for (const star of repeated ? [] : starsOf(table)) {
      const record = this.underStar.get(star) ?? (() => table.lift(star.term));
      this.underStar.set(star, () => call('without key', record(), constant(name.text)));
    }
  }

  /** `table` is the one being joined. Only names that are alike, and in two tables, are shared. */
  shareByEquality(a: Name, b: Name, table: ScopeTable, type: JoinType): void {
    const sides = [this.split(a), this.split(b)];
    const earlier = sides.find((side) => side.table && side.table !== table);
    const areAlike = foldName(sides[0].text) === foldName(sides[1].text);
    if (!earlier?.table || !areAlike || !sides.some((side) => side.table === table)) return;
    this.share(
      earlier.text,
      this.shared.get(foldName(earlier.text)) ?? [earlier.table],
      table,
      type,
    );
  }

  unknown(name: Name): QueryError {
    const names = this.tables.flatMap(({ outputs }) => outputs.map(({ column }) => column.name));
    const { text } = this.split(name);
    const mend =
      didYouMean(text, names) ??
      (names.length ? `the columns are ${names.join(', ')}` : 'name its table in FROM');
    return new QueryError(`no column named "${text}"`, this.source, name.at, mend);
  }

  private share(
    text: string,
    before: readonly ScopeTable[],
    table: ScopeTable,
    type: JoinType,
  ): void {
    const owners = { inner: before, left: before, right: [table], full: [...before, table] };
    this.shared.set(foldName(text), owners[type]);
  }

  /** The table that a bare name is from; several, if a FULL JOIN has shared it. */
  private ownersOf(name: Name): readonly ScopeTable[] {
    const { text } = this.split(name);
    const shared = this.shared.get(foldName(text));
    if (shared) return shared;
    const having = this.tables.filter((one) => findColumn(one, text));
    const exact = having.filter(({ outputs }) =>
      outputs.some(({ column }) => column.name === text),
    );
    const logs = this.tables.flatMap((one) => starsOf(one).map(() => one));
    const owners = [exact, having, logs].find(({ length }) => length > 0) ?? [];
    if (owners.length <= 1) return owners;
    const aliases = owners.map(({ alias }) => `${alias ?? 'ALIAS'}.${text}`);
    throw this.ambiguous(name, text, `write ${aliases.join(' or ')}`);
  }

  private fieldIn(table: ScopeTable, name: Name, text: string): OpenField | undefined {
    const [star, another] = starsOf(table);
    if (!star) return undefined;
    if (another) throw this.ambiguous(name, text, 'select it by name in the subquery');
    const field = placed(this.source, name.at, () => fieldNamed(text, name.quoted));
    const term: Term =
      star.term.kind === 'field'
        ? { kind: 'field', field }
        : { kind: 'member', field, operands: [star.term] };
    return { log: star.column.log as string, field, term: () => table.lift(term) };
  }

  private ambiguous({ at }: Name, text: string, mend: string): QueryError {
    return new QueryError(`"${text}" could be in more than one table`, this.source, at, mend);
  }
}

/** The query around a subquery, and the values that the subquery takes from its rows. */
export class OuterScope {
  readonly operands: Term[] = [];

  constructor(
    readonly scope: Scope,
    /** A subquery of FROM, which has no log unless it names one. */
    readonly isLateral = false,
  ) {}

  take(name: Name): Term | undefined {
    const term = this.scope.find(name) ?? this.scope.findOutside(name);
    return term && { kind: 'outer', index: placeIn(this.operands, term), typing: typingOf(term) };
  }
}
