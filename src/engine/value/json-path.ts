// Finds the values that a JSONPath, a pointer or a bare key leads to, for SQL's JSON functions.
import { LqError } from '../../grammar/errors.js';
import { findOne } from './path.js';
import { parsePointer } from './pointer.js';
import { getField, isFields, isList, type Value } from './value.js';

export interface JsonPath {
  /** Without one, at most one value is found. */
  readonly hasWildcard: boolean;
  find(root: Value): Value[];
}

type Step = (value: Value) => Value[];

const KEY = String.raw`\.(?<key>[^.["]+)`;
const QUOTED_KEY = String.raw`[.[](?<quoted>"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*')\]?`;
const INDEX = String.raw`\[(?<index>\d+|#?-\d+|\*)\]`;

const found = (value: Value | undefined): Value[] => (value === undefined ? [] : [value]);

function keyStep(key: string): Step {
  return (value) => found(getField(value, key));
}

/** From 0, or from the end if negative. */
function indexStep(index: number): Step {
  return (value) => (isList(value) ? found(value.items.at(index)) : []);
}

const everyItem: Step = (value) => (isList(value) ? value.items : []);
const everyMember: Step = (value) => (isFields(value) ? value.values : []);

function stepOf({ key, quoted, index }: Partial<Record<string, string>>): Step {
  if (quoted !== undefined) return keyStep(quoted.slice(1, -1).replace(/\\(.)/gs, '$1'));
  if (key !== undefined) return key === '*' ? everyMember : keyStep(key);
  return index === '*' ? everyItem : indexStep(Number(index?.replace('#', '')));
}

function fromDollar(text: string): JsonPath {
  const steps: Step[] = [];
  const pattern = new RegExp(`${KEY}|${QUOTED_KEY}|${INDEX}`, 'sy');
  for (let at = 1; at < text.length; at = pattern.lastIndex) {
    pattern.lastIndex = at;
    const match = pattern.exec(text);
    const isBalanced = match?.[0].startsWith('[') === match?.[0].endsWith(']');
    if (!match?.groups || !isBalanced) {
      throw new LqError(
        `the JSONPath "${text}" cannot be read from "${text.slice(at)}": ` +
          'its steps are .key, ."a key", [0], [#-1], [*] and .*',
      );
    }
    steps.push(stepOf(match.groups));
  }
  return {
    hasWildcard: steps.includes(everyItem) || steps.includes(everyMember),
    find: (root) => steps.reduce((values, step) => values.flatMap(step), [root]),
  };
}

function pointerStep(text: string): Step {
  const find = findOne(parsePointer(text));
  return (value) => found(find(value));
}

/** A pointer may leave out its first slash, so `a/b` is tried as a pointer, and then as a key. */
function bareSteps(text: string): Step[] {
  const steps = [keyStep(text)];
  if (/^-\d+$/.test(text)) steps.push(indexStep(Number(text)));
  try {
    return [pointerStep(text), ...steps];
  } catch (error) {
    if (error instanceof LqError) return steps;
    throw error;
  }
}

/** Throws an `LqError` that says what is wrong with the path. */
export function parseJsonPath(text: string): JsonPath {
  if (text.startsWith('$')) return fromDollar(text);
  if (text.startsWith('/')) return { hasWildcard: false, find: pointerStep(text) };
  const readings = bareSteps(text);
  return {
    hasWildcard: false,
    find: (root) => readings.flatMap((step) => step(root)).slice(0, 1),
  };
}
