import { isFields, isList, toJson, type Value } from '../../value/value.js';

const KEEP_EMPTY_STRING = 1;
const KEEP_EMPTY_LIST = 2;
const KEEP_EMPTY_OBJECT = 4;
const DROP_EMPTY_STRING = 8;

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
  const children = isList(value) ? value.items : isFields(value) ? value.values : undefined;
  for (const [index, child] of children?.entries() ?? []) {
    writeFlat(
      child,
      brief,
      line,
      `${path}${path && ','}${isFields(value) ? JSON.stringify(value.keys[index]) : index}`,
    );
  }
  const kept = children
    ? children.length === 0 && brief & (isList(value) ? KEEP_EMPTY_LIST : KEEP_EMPTY_OBJECT)
    : value !== '' || (brief & KEEP_EMPTY_STRING && !(brief & DROP_EMPTY_STRING));
  if (brief === 0 || kept) line(`[${path}]\t${toJson(value)}`);
}
