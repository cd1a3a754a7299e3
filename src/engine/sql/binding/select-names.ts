// Decides what a name means where an alias of the SELECT and a column could both be meant.

import { type Expression, type Name, namesIn, type Span } from '../../../grammar/ast.js';
import { call, type Term } from '../../plan/term.js';
import { foldName } from '../../value/path.js';
import { FIELD_OR_ALIAS } from '../running/evaluate.js';
import { isAggregated, isWindowed, type SelectHost } from './clause.js';
import type { Output, Scope } from './scope.js';
import { typingOf } from './typing.js';

/** A selected column, with the expression that it came from. */
export type Item = Output & {
  readonly expression: Expression | undefined;
  readonly alias?: string;
  readonly at: Span;
};

/**
 * Who wins. With `column`, an alias counts only where no column or field has its name. With `key`
 * it wins over a field, and over a subquery's column that it is made from.
 */
export type Precedence = 'column' | 'key' | 'alias';

export interface NameRules {
  readonly precedence: Precedence;
  readonly takesAggregates?: boolean;
  readonly takesWindows?: boolean;
}

export class SelectNames {
  /** Those bound so far, so that an item sees the aliases before it. */
  readonly items: Item[] = [];
  /** Whether a column can be used outside an aggregate. */
  isGrouped: (column: Term) => boolean = () => true;

  constructor(
    private readonly scope: Scope,
    private readonly host: SelectHost,
  ) {}

  resolve(name: Name, rules: NameRules): Term {
    const item = this.aliased(name, rules);
    const term = item ? this.contested(name, item, rules) : this.scope.find(name);
    const found = term ?? this.scope.findOutside(name);
    if (found) return found;
    throw this.scope.unknown(name);
  }

  private aliased(
    { text, table }: Name,
    { takesAggregates, takesWindows }: NameRules,
  ): Item | undefined {
    if (table !== undefined) return undefined;
    const item =
      this.items.find(({ alias }) => alias === text) ??
      this.items.find(({ alias }) => alias?.toLowerCase() === text.toLowerCase());
    if (!item) return undefined;
    const isOutOfPlace =
      (isAggregated(item.term) && !takesAggregates) || (isWindowed(item.term) && !takesWindows);
    return isOutOfPlace ? undefined : item;
  }

  private contested(
    name: Name,
    { term: alias, expression }: Item,
    { precedence }: NameRules,
  ): Term | undefined {
    const { scope } = this;
    if (precedence === 'alias') return alias;
    const isOwnName = ({ text }: Name): boolean => foldName(text) === foldName(name.text);
    const isMadeFromIt = expression !== undefined && namesIn(expression).some(isOwnName);
    const saysWhichTable = (one: Name): boolean =>
      !isOwnName(one) && isOwnName({ ...one, text: scope.split(one).text });
    // In `l.id AS id ... GROUP BY id`, the alias has settled which table's column is meant.
    const isSettled = expression !== undefined && namesIn(expression).some(saysWhichTable);
    if (precedence === 'key' && isSettled && scope.isInSeveralTables(name)) return alias;
    const isComputedLater = isAggregated(alias) || isWindowed(alias);
    const declared = scope.declares(name) ? scope.find(name) : undefined;
    if (precedence === 'key') {
      if (!declared || !this.isGrouped(declared)) return alias;
      if (!isMadeFromIt || isComputedLater) return declared;
      const isOfCsv = typingOf(declared).spelling !== undefined;
      if (!isOfCsv || JSON.stringify(alias) === JSON.stringify(declared)) return alias;
      this.host.warn(
        `"${name.text}" is grouped as the table's column: for the alias, use another name`,
      );
      return declared;
    }
    if (declared) return this.isGrouped(declared) || !isComputedLater ? declared : alias;
    if (isMadeFromIt || (scope.shares(name) && !isComputedLater)) return scope.find(name);
    const open = scope.openField(name);
    if (!open) return alias;
    if (open.field.kind !== 'name') return scope.find(name);
    if (isComputedLater) return alias;
    return call(FIELD_OR_ALIAS, open.term(), alias, this.host.someRecordHas(open.log, open.field));
  }
}
