// Resolves the names in a SELECT to the columns of its tables, or to the fields of a log.
import type { Name } from '../../../grammar/ast.js';
import { didYouMean, QueryError } from '../../../grammar/errors.js';
import { pathNamed, placed } from '../../filter/bind.js';
import type { Field } from '../../plan/condition.js';
import type { Term } from '../../plan/term.js';
import type { Column } from '../../value/cell.js';
import { foldName } from '../../value/path.js';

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

/** The named column; or, for `http.status`, a part of the column `http`. */
function findColumn({ outputs }: ScopeTable, text: string): Term | undefined {
  const named = (name: string): Output | undefined => {
    const plain = outputs.filter(({ column }) => column.type !== 'star');
    const folded = foldName(name);
    return (
      plain.find(({ column }) => column.name === name) ??
      plain.find(({ column }) => foldName(column.name) === folded)
    );
  };
  for (let end = text.length; end > 0; end = startOfPart(text, end)) {
    const output = named(text.slice(0, end));
    if (!output) continue;
    if (end === text.length) return output.term;
    return {
      kind: 'member',
      field: { kind: 'name', text: text.slice(end).replace(/^\./, '') },
      operands: [output.term],
    };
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

/** The tables that a SELECT's names can refer to. */
export class Scope {
  readonly tables: ScopeTable[] = [];
  /**
   * The folded names that joins equate, each with the table that an unqualified use of it means.
   */
  readonly shared = new Map<string, ScopeTable>();

  constructor(
    private readonly source: string,
    private readonly onField: (log: string, field: Field, typed: string) => void,
    private readonly outer?: Scope,
  ) {}

  tableNamed(alias: string): ScopeTable | undefined {
    return this.tables.find((table) => table.alias === alias.toLowerCase());
  }

  /** The table that the name starts with, if FROM gives one, and the rest of the name. */
  split(name: Name): { table: ScopeTable | undefined; text: string } {
    const { first, rest } = qualifiedParts(name);
    const table = first === undefined ? undefined : this.tableNamed(first);
    if (table) return { table, text: rest as string };
    if (first !== undefined && this.outer?.knows(first)) {
      throw new QueryError(
        'a correlated subquery is not supported',
        this.source,
        name.at,
        'join to a subquery, or use IN',
      );
    }
    return { table, text: name.table === undefined ? name.text : `${name.table}.${name.text}` };
  }

  /** Undefined if no table can have such a column. */
  find(name: Name): Term | undefined {
    const { table, text } = this.split(name);
    const chosen = table ?? this.shared.get(foldName(text));
    const tables = chosen ? [chosen] : this.tables;
    const having = tables.filter((one) => findColumn(one, text));
    const open = tables.flatMap((one) => starsOf(one).map((star) => ({ one, star })));
    const isAmbiguous = having.length > 1 || (having.length === 0 && open.length > 1);
    if (isAmbiguous) {
      const aliases = (having.length ? having : tables).map(
        ({ alias }) => `${alias ?? 'ALIAS'}.${text}`,
      );
      throw new QueryError(
        `"${text}" could be in more than one table`,
        this.source,
        name.at,
        `write ${aliases.join(' or ')}`,
      );
    }
    if (having.length) return having[0].lift(findColumn(having[0], text) as Term);
    if (open.length === 0) return undefined;
    const [{ one, star }] = open;
    const field = placed(this.source, name.at, () => fieldNamed(text, name.quoted));
    if (star.column.log !== undefined) this.onField(star.column.log, field, text);
    return one.lift(
      star.term.kind === 'field'
        ? { kind: 'field', field }
        : { kind: 'member', field, operands: [star.term] },
    );
  }

  /** The table that `find` takes an unqualified name from. */
  ownerOf({ text }: Name): ScopeTable {
    return (
      this.shared.get(foldName(text)) ??
      this.tables.find((one) => findColumn(one, text)) ??
      this.tables.find((one) => starsOf(one).length) ??
      this.tables[0]
    );
  }

  unknown(name: Name): QueryError {
    const names = this.tables.flatMap(({ outputs }) => outputs.map(({ column }) => column.name));
    const { text } = this.split(name);
    return new QueryError(
      `no column named "${text}"`,
      this.source,
      name.at,
      didYouMean(text, names) ?? `the columns are ${names.join(', ')}`,
    );
  }

  private knows(alias: string): boolean {
    // `log.level` and `logs.count` are likelier to be fields than to reach into an outer query.
    return (
      !/^logs?$/i.test(alias) &&
      (this.tableNamed(alias) !== undefined || this.outer?.knows(alias) === true)
    );
  }
}
