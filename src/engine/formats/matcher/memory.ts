// The matcher's way to bytes and tables, one byte at a time. The kernel is built with its SIMD
// twin, `kernel/wasm/text/matcher-memory.ts`.
import { MEMORY_SIZE, NONE } from './codes';

/** Reads of four bytes may run this far past the text. */
const SLACK = 8;
const USUAL_TEXT_SIZE = 64 * 1024;

let words = new Int32Array(0);
let tables = new Uint8Array(0);
let usualText = Buffer.alloc(0);
let text = usualText;

/** The tables, made on first use since most runs read no text. */
export function plainWords(): Int32Array {
  if (words.length === 0) {
    words = new Int32Array(MEMORY_SIZE);
    tables = new Uint8Array(words.buffer);
    usualText = Buffer.allocUnsafe(USUAL_TEXT_SIZE);
  }
  return words;
}

/**
 * Makes `source` the text, from offset 0 and with a line feed after it. Gives the buffer that holds
 * it, and its size.
 */
export function loadText(source: string): { readonly bytes: Buffer; readonly size: i32 } {
  const fits = 3 * source.length + SLACK <= usualText.length;
  text = fits ? usualText : Buffer.allocUnsafe(Buffer.byteLength(source) + SLACK);
  const size = text.write(source);
  text[size] = 0x0a;
  return { bytes: text, size };
}

export function byteAt(at: i32): i32 {
  return text[at];
}

/** Four bytes, the first lowest. */
export function quadAt(at: i32): i32 {
  return text[at] | (text[at + 1] << 8) | (text[at + 2] << 16) | (text[at + 3] << 24);
}

export function word(address: i32): i32 {
  return words[address];
}

export function setWord(address: i32, value: i32): void {
  words[address] = value;
}

export function isIn(code: i32, set: i32): boolean {
  return (tables[4 * set + (code & 15)] & tables[4 * set + 16 + (code >> 4)]) === 0;
}

/** The offset of the first byte that is not in the set. */
export function skip(start: i32, set: i32): i32 {
  let at = start;
  while (isIn(text[at], set)) at++;
  return at;
}

/** The offset after the last byte before `end` that is not in the set, but no less than `least`. */
export function skipBack(least: i32, end: i32, set: i32): i32 {
  let at = end;
  while (at > least && isIn(text[at - 1], set)) at--;
  return at;
}

export function findByte(start: i32, end: i32, code: i32): i32 {
  for (let at = start; at < end; at++) if (text[at] === code) return at;
  return NONE;
}

/** Where the `length` bytes at the address `literal` first stand before `end`. */
export function findLiteral(start: i32, end: i32, literal: i32, length: i32): i32 {
  for (let at = start; at + length <= end; at++) {
    let same = 0;
    while (same < length && text[at + same] === tables[4 * literal + same]) same++;
    if (same === length) return at;
  }
  return NONE;
}

/**
 * Notes some bytes that are likely to come again. Only the kernel keeps them: here every text is
 * read anew.
 */
export function remember(_start: i32, _end: i32, _note: i32): void {}

/** The length of the remembered bytes if they stand here, and else 0. */
export function recalledLength(_at: i32): i32 {
  return 0;
}

/** The note that went with the bytes that were recalled last. */
export function recalledNote(): i32 {
  return 0;
}

export function multiply(a: i32, b: i32): i32 {
  return Math.imul(a, b);
}

export function lowestBit(mask: i32): i32 {
  return 31 - Math.clz32(mask & -mask);
}
