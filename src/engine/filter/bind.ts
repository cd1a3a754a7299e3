// Turns a filter's tree into a condition of the plan: it settles what each name and literal means.
import type { Comparison, FieldTest, Filter, Literal, Test } from '../../grammar/ast.js';
import { didYouMean, QueryError } from '../../grammar/errors.js';
import {
  ACCEPTS,
  type Check,
  type Condition,
  type Diagnostic,
  fieldIs,
  has,
  isOrdering,
} from '../plan/condition.js';
import { LEVEL_NAMES, type Level } from '../value/level.js';
import type { Numeric } from '../value/number.js';
import { lowerAscii } from '../value/path.js';
import { FieldBinder, numberIn } from './bind-field.js';
import { bindTimeTest } from './bind-time.js';
import { type BindContext, fieldNamed, pathNamed, presenceOf, roleOrKey } from './names.js';

export { type BindContext, pathNamed, placed } from './names.js';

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

class FilterBinder {
  private readonly fields: FieldBinder;

  constructor(
    private readonly source: string,
    private readonly context: BindContext,
  ) {
    this.fields = new FieldBinder(source, context);
  }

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
      case 'exists':
        return presenceOf(filter.name, this.source);
      case 'test':
        return this.roleTest(filter) ?? this.keyTest(filter);
    }
  }

  private roleTest(filter: FieldTest): Condition | undefined {
    const role = roleOrKey(filter.name);
    if (role === 'time') return bindTimeTest(filter, this.fields);
    return role === 'level' ? this.levelTest(filter) : undefined;
  }

  private keyTest(filter: FieldTest): Condition {
    return this.fields.bind(filter, fieldNamed(filter.name, this.source));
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
    const { test, optional } = filter;
    if (test.kind === 'cidr') return undefined;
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
    const both = [this.fields.bind(filter, { kind: 'level' }), this.keyTest(filter)];
    if (!test.negated && !optional) return { kind: 'or', operands: both };
    const positive = this.bind({ ...filter, optional: false, test: { ...test, negated: false } });
    const exists = this.bind({ kind: 'exists', name });
    if (!test.negated) {
      return { kind: 'or', operands: [positive, { kind: 'not', operand: exists }] };
    }
    const negative: Condition = { kind: 'not', operand: positive };
    return { kind: 'and', operands: optional ? [negative] : [exists, negative] };
  }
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
