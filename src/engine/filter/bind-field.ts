// Binds a test on one field: its literals pick how the field's values are compared.
import type { Comparison, FieldTest, Literal, Test } from '../../grammar/ast.js';
import { QueryError } from '../../grammar/errors.js';
import {
  type Check,
  type Field,
  type FieldCondition,
  fieldIs,
  isOrdering,
} from '../plan/condition.js';
import { parseDuration } from '../time/duration.js';
import { isTypedTime } from '../time/typed-time.js';
import { zoneNamed } from '../time/zone.js';
import { type AddressRange, parseRange } from '../value/address.js';
import { digitsOf, type Numeric } from '../value/number.js';
import { compileRegex } from '../value/regex.js';
import { refuseWordEdges } from '../value/regex-syntax.js';
import { numberFromSpelling } from '../value/value.js';
import { parseWildcard, SHELL_MARKS } from '../value/wildcard.js';
import { type BindContext, placed } from './names.js';

/** With a leading zero it is an id or a code, and so is text; `+5` and `.5` are words too. */
export function numberIn({ text, quoted }: Literal): Numeric | undefined {
  if (quoted || !/^-?(?:0|[1-9]\d*)(?:\.\d*)?(?:[eE][+-]?\d+)?$/.test(text)) return undefined;
  return numberFromSpelling(text);
}

export class FieldBinder {
  constructor(
    readonly source: string,
    readonly context: BindContext,
  ) {}

  bind({ name, test, optional }: FieldTest, field: Field): FieldCondition {
    const check = this.checkOf(test);
    if (check.kind === 'duration') {
      const typed = (test as { value: Literal }).value.text;
      this.context.diagnostics.push({
        warning:
          `${name.text} held only bare numbers, which have no unit to compare with ${typed}: ` +
          'leave the unit off',
        clearedBy: fieldIs(field, { kind: 'is-duration' }),
        raisedBy: fieldIs(field, { kind: 'is-number' }),
      });
    }
    if (check.kind === 'number' && isOrdering(check.operator)) {
      const example = `${name.text} ${check.operator} ${digitsOf(check.number)}ms`;
      this.context.diagnostics.push({
        warning: `${name.text} held durations and no bare number: give the unit, as in ${example}`,
        clearedBy: fieldIs(field, { kind: 'is-number' }),
        raisedBy: fieldIs(field, { kind: 'is-duration' }),
      });
    }
    return {
      kind: 'field',
      field,
      check,
      negated: test.kind === 'compare' ? test.operator === '!=' : test.negated,
      ifAbsent: optional,
    };
  }

  private checkOf(test: Test): Check {
    switch (test.kind) {
      case 'compare':
        return this.comparison(test.operator === '!=' ? '=' : test.operator, test.value);
      case 'contains':
        return { kind: 'contains', text: test.value.text };
      case 'like':
        return this.likeCheck(test.value.text);
      case 'matches':
        placed(this.source, test.value.at, () => refuseWordEdges(test.value.text));
        placed(this.source, test.value.at, () => compileRegex(test.value.text));
        return { kind: 'regex', text: test.value.text };
      case 'list':
        return this.membership(test.values);
      case 'file':
        return { kind: 'texts', members: this.context.sets.get(test.path.text) ?? [] };
      case 'cidr':
        return { kind: 'addresses', ranges: test.values.map((literal) => this.rangeIn(literal)) };
    }
  }

  /** Each member compares by its own kind. */
  private membership(literals: readonly Literal[]): Check {
    const numbers: Numeric[] = [];
    const times: string[] = [];
    const texts: string[] = [];
    for (const literal of literals) {
      const number = numberIn(literal);
      if (number !== undefined) numbers.push(number);
      else if (this.isTime(literal)) times.push(literal.text);
      else texts.push(literal.text);
    }
    const sets = [
      { kind: 'numbers', members: numbers },
      { kind: 'texts', members: texts },
      { kind: 'times', members: times, zone: this.context.present.zone },
    ] as const;
    const checks = sets.filter(({ members }) => members.length > 0);
    return checks.length === 1 ? checks[0] : { kind: 'any', checks };
  }

  private isTime({ text }: Literal): boolean {
    return isTypedTime(text, zoneNamed(this.context.present.zone));
  }

  private likeCheck(pattern: string): Check {
    if (pattern.includes('%') && !/[*?]/.test(pattern)) {
      const meant = JSON.stringify(pattern.replaceAll('%', '*'));
      this.context.warn(`like takes * and ? as wildcards, and % as itself: did you mean ${meant}?`);
    }
    return { kind: 'like', wildcard: parseWildcard(pattern, SHELL_MARKS) };
  }

  private rangeIn({ text, at }: Literal): AddressRange {
    const range = parseRange(text);
    if (range) return range;
    throw new QueryError(
      `"${text}" is not an address range`,
      this.source,
      at,
      'write one like 10.0.0.0/8 or 2001:db8::/32',
    );
  }

  private comparison(operator: Comparison, literal: Literal): Check {
    const number = numberIn(literal);
    if (number !== undefined) return { kind: 'number', operator, number };
    const { text, quoted } = literal;
    const { zone } = this.context.present;
    if (this.isTime(literal)) return { kind: 'time', operator, text, zone };
    if (operator === '=') return { kind: 'text', operator, text };
    const nanos = parseDuration(text);
    if (nanos !== undefined) return { kind: 'duration', operator, nanos };
    if (quoted) return { kind: 'text', operator, text };
    throw new QueryError(
      `${operator} cannot compare with the bare word "${literal.text}"`,
      this.source,
      literal.at,
      'expected a number, a duration such as 250ms, or text in quotes',
    );
  }
}
