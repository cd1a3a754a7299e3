// Keys become nodes, so that the binding decides what a key means once, and not once for each line.

import * as m from '../memory-map';
import { copyShort, fillSplats, hashBytes, leadingBytes, sameBytes } from './bytes';
import { mayEscapeAscii } from './escapes';

/** Asks the binding to set a new node's mark and guard. */
declare function nodeAdded(node: i32): void;

export let nodesEnd = 0;
let keysEnd = 0;

export function resetNodes(): void {
  fillSplats();
  memory.fill(m.NODES, 0, m.TAPE - m.NODES);
  nodesEnd = m.ENVELOPE_ROOT + m.NODE_SIZE;
  keysEnd = m.KEYS;
}

export function raise(flag: i32): void {
  store<i32>(m.FLAGS, load<i32>(m.FLAGS) | flag);
}

/**
 * The node of a key, or 0 if there is no room. The byte that ends the key is kept with it, for
 * `isKeyAt`.
 */
export function nodeFor(parent: i32, key: i32, length: i32): i32 {
  let slot = hashBytes(key, length, parent) << 2;
  for (; ; slot += 4) {
    slot &= m.NODE_TABLE_SIZE - 1;
    const known = load<i32>(slot, m.NODE_TABLE);
    if (!known) break;
    const mayBeSame =
      load<i32>(known, m.PARENT) === parent && load<i32>(known, m.KEY_LENGTH) === length;
    if (mayBeSame && sameBytes(load<i32>(known, m.KEY), key, length)) return known;
  }
  if (nodesEnd === m.NODE_TABLE || keysEnd + length + m.SLACK > m.LABELS) {
    raise(m.CROWDED);
    return 0;
  }
  const node = nodesEnd;
  nodesEnd += m.NODE_SIZE;
  store<i32>(slot, node, m.NODE_TABLE);
  store<i32>(node, parent, m.PARENT);
  store<i32>(node, keysEnd, m.KEY);
  store<i32>(node, length, m.KEY_LENGTH);
  v128.store(node, v128.load(key), m.KEY_HEAD);
  v128.store(node, leadingBytes(min(16, length + 1)), m.KEY_HEAD + 16);
  keysEnd = copyShort(keysEnd, key, length + 1);
  nodeAdded(node);
  return node;
}

/**
 * Lines repeat their keys in order, so one comparison with the guess takes the place of a scan and
 * a hash.
 */
function isKeyAt(node: i32, at: i32): bool {
  const differences = v128.xor(v128.load(at), v128.load(node, m.KEY_HEAD));
  if (v128.any_true(v128.and(differences, v128.load(node, m.KEY_HEAD + 16)))) return false;
  const length = load<i32>(node, m.KEY_LENGTH);
  return length < 16 || sameBytes(load<i32>(node, m.KEY) + 16, at + 16, length - 15);
}

/**
 * A guess is two node numbers, since a key that is optional has two usual successors. Gives 0 if
 * neither is at `at`.
 */
export function guessedKey(guess: i32, at: i32): i32 {
  const first = <i32>load<u16>(guess) * m.NODE_SIZE;
  if (first && inline.always(isKeyAt(first, at))) return first;
  const second = <i32>load<u16>(guess, 2) * m.NODE_SIZE;
  return second && inline.always(isKeyAt(second, at)) ? second : 0;
}

export function rememberGuess(guess: i32, node: i32): void {
  store<i32>(guess, (load<i32>(guess) << 16) | (node / m.NODE_SIZE));
}

export function beginRow(): i32 {
  const row = load<i32>(m.ROW) + 1;
  store<i32>(m.ROW, row);
  store<i32>(m.FLAGS, 0);
  return row;
}

/** Whether a message may be `{json}` or `[route] {json}`, however it is escaped. */
export function mayWrap(start: i32, end: i32): bool {
  const first = load<u8>(start);
  if (first === 0x7b || (first === 0x5c && mayEscapeAscii(start))) return true;
  if (first !== 0x5b) return false;
  for (let at = start; at < end; at++) {
    if (load<u8>(at) === 0x7b || inline.always(mayEscapeAscii(at))) return true;
  }
  return false;
}

/** The offset after the line feed, if only white space stands before it; else 0. */
export function endOfLine(start: i32): i32 {
  let at = start;
  while (load<u8>(at) === 0x20 || load<u8>(at) === 0x09) at++;
  if (load<u8>(at) === 0x0d) at++;
  return load<u8>(at) === 0x0a ? at + 1 : 0;
}
