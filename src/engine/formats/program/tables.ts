// The matcher's tables as the build stores them, and as a run loads them into its memory.
import { readFileSync } from 'node:fs';
import type { ParseOptions } from '../../record/record.js';
import { LEVEL_NAMES } from '../../value/level.js';
import { builtFile } from '../../vendor.js';
import * as c from '../matcher/codes.js';
import { firstSlotOf } from '../matcher/vocabulary.js';

export interface Tables {
  readonly words: Int32Array;
  /** The name of each field, by its number. */
  readonly fields: readonly string[];
}

const FACILITIES =
  'kern user mail daemon auth syslog lpr news uucp cron authpriv ftp ntp audit alert clock'.split(
    ' ',
  );

/** The values that layouts make up from codes, by their numbers. */
export const CONSTANTS: readonly string[] = [
  ...LEVEL_NAMES,
  ...FACILITIES,
  ...Array.from({ length: 8 }, (_, digit) => `local${digit}`),
];

/** So many of the user's level names keep the vocabulary sparse. */
const MAX_LEVEL_NAMES = 400;

/** The size of the words, the words, then the fields' names. */
export function encodeTables({ words, fields }: Tables): Buffer {
  const size = Buffer.from(Int32Array.of(words.length).buffer);
  return Buffer.concat([
    size,
    Buffer.from(words.buffer, words.byteOffset, words.byteLength),
    Buffer.from(fields.join(' ')),
  ]);
}

let loaded: Tables | undefined;

export function builtInTables(): Tables {
  if (!loaded) {
    const file = readFileSync(builtFile('layouts.bin'));
    const size = file.readInt32LE(0);
    const words = new Int32Array(size);
    file.copy(new Uint8Array(words.buffer), 0, 4, 4 + 4 * size);
    loaded = { words, fields: file.toString('latin1', 4 + 4 * size).split(' ') };
  }
  return loaded;
}

/** Gives a word of ASCII letters one more meaning. A level takes the place of any that it had. */
export function addMeaning(words: Int32Array, text: string, meaning: number): void {
  const letters = Buffer.alloc(c.MAX_WORD_LENGTH);
  letters.write(text.toLowerCase());
  const quads = [0, 4, 8, 12].map((at) => letters.readInt32LE(at));
  const holdsOther = (slot: number): boolean =>
    words[slot] !== 0 && quads.some((quad, index) => words[slot + 2 + index] !== quad);
  let index = firstSlotOf(quads[0], text.length);
  while (holdsOther(c.VOCABULARY + index * c.SLOT_SIZE)) index = (index + 1) % c.VOCABULARY_SLOTS;
  const slot = c.VOCABULARY + index * c.SLOT_SIZE;
  const replaced = meaning & c.LEVEL_BITS ? c.LEVEL_BITS | c.SERILOG_LEVEL : 0;
  words.set([text.length, (words[slot + 1] & ~replaced) | meaning, ...quads], slot);
}

/** Fills a matcher's memory with the built-in tables and the user's level names. */
export function loadTables(words: Int32Array, levelNames: ParseOptions['levelNames']): void {
  words.set(builtInTables().words);
  const usable = levelNames.filter(
    ([name]) => /^[a-z]+$/.test(name) && name.length <= c.MAX_WORD_LENGTH,
  );
  for (const [name, level] of usable.slice(0, MAX_LEVEL_NAMES)) addMeaning(words, name, level + 1);
}
