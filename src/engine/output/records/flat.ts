// The flat format, which gives each leaf of a record a line of its own.
import { isFields, isList, toJson, type Value } from '../../value/value.js';

const KEEP_EMPTY_STRING = 1;
const KEEP_EMPTY_LIST = 2;
const KEEP_EMPTY_OBJECT = 4;
const DROP_EMPTY_STRING = 8;

/** Whether a value has a line of its own under a mask of `--brief`. */
function isKept(value: Value, brief: number): boolean {
  if (isList(value)) return value.items.length === 0 && (brief & KEEP_EMPTY_LIST) !== 0;
  if (isFields(value)) return value.values.length === 0 && (brief & KEEP_EMPTY_OBJECT) !== 0;
  if (value !== '') return true;
  return (brief & KEEP_EMPTY_STRING) !== 0 && (brief & DROP_EMPTY_STRING) === 0;
}

function childrenOf(value: Value): readonly Value[] | undefined {
  if (isList(value)) return value.items;
  return isFields(value) ? value.values : undefined;
}

/**
 * One line for each leaf: its path as a JSON array, a tab, and its value. `brief` is the mask of
 * `--brief`.
 */
export function writeFlat(
  value: Value,
  brief: number,
  line: (text: string) => void,
  path = '',
): void {
  for (const [index, child] of childrenOf(value)?.entries() ?? []) {
    const step = isFields(value) ? JSON.stringify(value.keys[index]) : String(index);
    writeFlat(child, brief, line, path ? `${path},${step}` : step);
  }
  if (brief === 0 || isKept(value, brief)) line(`[${path}]\t${toJson(value)}`);
}
