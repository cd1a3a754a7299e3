// Turns a filter's tree into a condition of the plan: it settles what each name and literal means.
import type {
  Comparison,
  FieldTest,
  Filter,
  Literal,
  Name,
  Span,
  Test,
} from '../../grammar/ast.js';
import { didYouMean, LqError, QueryError } from '../../grammar/errors.js';
import {
  ACCEPTS,
  type Check,
  type Condition,
  type Diagnostic,
  type Field,
  fieldIs,
  has,
  isOrdering,
} from '../plan/condition.js';
import { BOUND_EXAMPLES, type Present, parseBound } from '../time/bound.js';
import { parseDuration } from '../time/duration.js';
import { EARLIEST_EPOCH } from '../time/parse.js';
import { isTypedTime } from '../time/typed-time.js';
import { zoneNamed } from '../time/zone.js';
import { type AddressRange, parseRange } from '../value/address.js';
import { LEVEL_NAMES, type Level } from '../value/level.js';
import { digitsOf, type Numeric, toDouble } from '../value/number.js';
import { lowerAscii, type Path } from '../value/path.js';
import { parsePointer } from '../value/pointer.js';
import { compileRegex } from '../value/regex.js';
import { numberFromSpelling } from '../value/value.js';
import { parseWildcard, SHELL_MARKS } from '../value/wildcard.js';

/** What binding a query needs from the run, and where it reports likely slips. */
export interface BindContext {
  readonly present: Present;
  /** The members of each set file that the query names, by its path as typed. */
  readonly sets: ReadonlyMap<string, readonly string[]>;
  readonly diagnostics: Diagnostic[];
  levelNamed(word: string): Level | undefined;
  warn(message: string): void;
}

const ROLE_NAMES: ReadonlyMap<string, Field> = new Map([
  ['message', { kind: 'message' }],
  ['msg', { kind: 'message' }],
  ['logger', { kind: 'logger' }],
  ['caller', { kind: 'caller' }],
]);

/**
 * A name as a path: a pointer, or a dotted name less the leading dots that keep it from being a
 * role.
 */
export function pathNamed(text: string, quoted = false): Path {
  return text.startsWith('/')
    ? parsePointer(text)
    : { kind: 'name', text: quoted ? text : text.replace(/^\.+/, '') };
}

/** Gives a failure inside `read` its place in the query. */
export function placed<Result>(source: string, at: Span, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    const lacksPlace = error instanceof LqError && !(error instanceof QueryError);
    throw lacksPlace ? new QueryError(error.message, source, at) : error;
  }
}

export const unknownLevelMend = (word: string): string =>
  didYouMean(word, LEVEL_NAMES) ?? `the levels are ${LEVEL_NAMES.join(', ')}`;

export const levelDiagnostic: Diagnostic = {
  warning:
    'no record had a level, so the level filter matched nothing: ' +
    'name the key with --level-key, or see the keys with --fields',
  clearedBy: has({ kind: 'level' }),
};

export const levelsWhere = (operator: Comparison, level: Level): Level[] =>
  LEVEL_NAMES.map((_, rank) => rank).filter((rank) => ACCEPTS[operator](rank - level));

/** With a leading zero it is an id or a code, and so is text; `+5` and `.5` are words too. */
function numberIn({ text, quoted }: Literal): Numeric | undefined {
  if (quoted || !/^-?(?:0|[1-9]\d*)(?:\.\d*)?(?:[eE][+-]?\d+)?$/.test(text)) return undefined;
  return numberFromSpelling(text);
}

class FilterBinder {
  constructor(
    private readonly source: string,
    private readonly context: BindContext,
  ) {}

  bind(filter: Filter): Condition {
    switch (filter.kind) {
      case 'and':
        return { kind: 'and', operands: filter.operands.map((operand) => this.bind(operand)) };
      case 'or':
        return {
          kind: 'or',
          operands: gatherEqualities(filter.operands.map((operand) => this.bind(operand))),
        };
      case 'not':
        return { kind: 'not', operand: this.bind(filter.operand) };
      case 'text':
        return this.freeText(filter.value);
      case 'exists': {
        const field = this.fieldNamed(filter.name);
        const role = roleOrKey(filter.name);
        return role ? { kind: 'or', operands: [has({ kind: role }), has(field)] } : has(field);
      }
      case 'test':
        return (
          this.levelTest(filter) ??
          this.timeTest(filter) ??
          this.fieldTest(filter, this.fieldNamed(filter.name))
        );
    }
  }

  fieldNamed({ text, quoted, at }: Name): Field {
    const role = quoted ? undefined : ROLE_NAMES.get(text);
    return role ?? placed(this.source, at, () => pathNamed(text, quoted));
  }

  private freeText({ text, quoted }: Literal): Condition {
    const condition: Condition = { kind: 'text', text: lowerAscii(text) };
    if (quoted) return condition;
    const [, name, value] = /^([A-Za-z_@][\w.]*):([^:/]+)$/.exec(text) ?? [];
    if (name) {
      this.context.diagnostics.push({
        warning: `no value holds the text "${text}": to test the field, write ${name} = ${value}`,
        clearedBy: condition,
        raisedBy: has(name === 'level' ? { kind: 'level' } : pathNamed(name)),
      });
    }
    return condition;
  }

  private levelTest(filter: FieldTest): Condition | undefined {
    const { name, test, optional } = filter;
    if (roleOrKey(name) !== 'level' || test.kind === 'cidr') return undefined;
    if (test.kind !== 'compare' && test.kind !== 'list') {
      return this.levelTextTest(filter, test);
    }
    const literals = test.kind === 'compare' ? [test.value] : test.values;
    const unknown = literals.find(({ text }) => this.context.levelNamed(text) === undefined);
    if (unknown && literals.every((literal) => numberIn(literal) !== undefined)) return undefined;
    if (unknown) {
      const problem = `no level named "${unknown.text}"`;
      if (test.kind === 'compare' && isOrdering(test.operator)) {
        throw new QueryError(problem, this.source, unknown.at, unknownLevelMend(unknown.text));
      }
      this.context.warn(
        `${problem}, so the key "level" is compared as text: ${unknownLevelMend(unknown.text)}`,
      );
      return undefined;
    }
    const named = literals.map(({ text }) => this.context.levelNamed(text) as Level);
    const levels =
      test.kind === 'compare'
        ? levelsWhere(test.operator, named[0])
        : levelsWhere('>=', 0).filter((level) => named.includes(level) !== test.negated);
    if (!optional) this.context.diagnostics.push(levelDiagnostic);
    return { kind: 'level', levels, ifAbsent: optional };
  }

  /** A text operator sees the level's name and the logged word. */
  private levelTextTest(filter: FieldTest, test: Exclude<Test, { kind: 'compare' }>): Condition {
    const { name, optional } = filter;
    const both = [
      this.fieldTest(filter, { kind: 'level' }),
      this.fieldTest(filter, this.fieldNamed(name)),
    ];
    if (!test.negated && !optional) return { kind: 'or', operands: both };
    const positive = this.bind({ ...filter, optional: false, test: { ...test, negated: false } });
    const exists = this.bind({ kind: 'exists', name });
    if (!test.negated) {
      return { kind: 'or', operands: [positive, { kind: 'not', operand: exists }] };
    }
    const negative: Condition = { kind: 'not', operand: positive };
    return { kind: 'and', operands: optional ? [negative] : [exists, negative] };
  }

  private timeTest(filter: FieldTest): Condition | undefined {
    const { name, test, optional } = filter;
    if (roleOrKey(name) !== 'time' || test.kind !== 'compare' || !isOrdering(test.operator)) {
      return undefined;
    }
    const number = numberIn(test.value);
    if (number !== undefined && toDouble(number) < EARLIEST_EPOCH) return undefined;
    const bound = parseBound(test.value.text, this.context.present);
    if (!bound) {
      throw new QueryError(
        `"${test.value.text}" is not a time`,
        this.source,
        test.value.at,
        `${BOUND_EXAMPLES}; .time is the key itself`,
      );
    }
    const { operator } = test;
    const asInstant: Condition = {
      kind: 'time',
      operator,
      time: bound.first,
      ifAbsent: optional,
    };
    const nanos = /^\d/.test(test.value.text) ? parseDuration(test.value.text) : undefined;
    if (nanos === undefined) return asInstant;
    // In `time > 250ms` the key may well hold how long something took.
    const key = this.fieldNamed(name);
    const holdsMoment: Condition = { kind: 'not', operand: fieldIs(key, { kind: 'is-duration' }) };
    return {
      kind: 'or',
      operands: [
        fieldIs(key, { kind: 'duration', operator, nanos }),
        { kind: 'and', operands: [holdsMoment, asInstant] },
      ],
    };
  }

  private fieldTest({ name, test, optional }: FieldTest, field: Field): Condition {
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

/** `level` and `time` are roles with some operators and literals, and keys with the others. */
function roleOrKey({ text, quoted }: Name): 'level' | 'time' | undefined {
  if (quoted) return undefined;
  if (text.toLowerCase() === 'level') return 'level';
  return text === 'time' ? 'time' : undefined;
}

/** Turns `a = 1 or a = 2 or ...` into a set, so that a long generated chain costs one look-up. */
function gatherEqualities(operands: readonly Condition[]): Condition[] {
  if (operands.length < 8) return [...operands];
  const sets = new Map<string, (string | Numeric)[]>();
  return operands.flatMap((operand): Condition[] => {
    if (operand.kind !== 'field' || operand.negated || operand.ifAbsent) return [operand];
    const { field, check } = operand;
    if (check.kind !== 'text' && check.kind !== 'number') return [operand];
    if (check.operator !== '=') return [operand];
    const key = JSON.stringify([field, check.kind]);
    const members = sets.get(key) ?? [];
    sets.set(key, members);
    members.push(check.kind === 'text' ? check.text : check.number);
    // The first of a set stands for it, and shares the list that the later ones join.
    if (members.length > 1) return [];
    const set: Check =
      check.kind === 'text'
        ? { kind: 'texts', members: members as string[] }
        : { kind: 'numbers', members: members as Numeric[] };
    return [fieldIs(field, set)];
  });
}

/** `source` is the text that the filter was parsed from, for errors. */
export function bindFilter(filter: Filter, source: string, context: BindContext): Condition {
  return new FilterBinder(source, context).bind(filter);
}

/** The tests in a filter, each with the `not`s around it. */
export function leavesOf(filter: Filter): Filter[] {
  if (filter.kind === 'and' || filter.kind === 'or') return filter.operands.flatMap(leavesOf);
  if (filter.kind !== 'not') return [filter];
  const inner = leavesOf(filter.operand);
  return inner.length === 1 ? [filter] : inner;
}

export function setFilesIn(filter: Filter): string[] {
  if ('operands' in filter) return filter.operands.flatMap(setFilesIn);
  if (filter.kind === 'not') return setFilesIn(filter.operand);
  return filter.kind === 'test' && filter.test.kind === 'file' ? [filter.test.path.text] : [];
}
