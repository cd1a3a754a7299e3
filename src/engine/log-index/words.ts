// A block's word filter: a Bloom filter that tells when no value can hold some text. A word is a
// run of ASCII letters, digits and `_.-`, whatever its case. `kernel/wasm/words.ts` lists what goes
// in.
import type { Arenas } from '../kernel/arena.js';
import { LETTER_COUNT, LONG_WORD, PIECE_LENGTH } from '../kernel/workspace-map.js';
import { hashOfLetters, MAX_LETTERS } from './digests.js';

const ALPHABET = 'abcdefghijklmnopqrstuvwxyz0123456789_.-';

/** For each byte: its place in the alphabet, from 1; or 0. */
const LETTERS = new Uint8Array(256);
for (const [place, letter] of [...ALPHABET].entries()) {
  LETTERS[letter.charCodeAt(0)] = place + 1;
  LETTERS[letter.toUpperCase().charCodeAt(0)] = place + 1;
}

/** About one probe in forty then passes by chance, and most texts take several. */
const BITS_PER_HASH = 10;

const hashOfTrigram = (trigram: number): number => Math.imul(trigram, 0x9e3779b1);

/** Each hash sets four bits of one word, so that it costs one cache miss. */
const wordOf = (hash: number, size: number): number => Math.floor(((hash >>> 0) * size) / 2 ** 32);

function bitsOf(hash: number): number {
  const mixed = Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d);
  return (
    (1 << (mixed >>> 27)) | (1 << (mixed >>> 22)) | (1 << (mixed >>> 17)) | (1 << (mixed >>> 12))
  );
}

/** `seen` has a byte for each trigram, and also for runs that are not all letters. */
function trigramHashes(seen: Buffer): number[] {
  const hashes: number[] = [];
  for (let first = 1; first < LETTER_COUNT; first++) {
    for (let second = 1; second < LETTER_COUNT; second++) {
      const pair = (first * LETTER_COUNT + second) * LETTER_COUNT;
      for (let trigram = pair + 1; trigram < pair + LETTER_COUNT; trigram++) {
        if (seen[trigram] !== 0) hashes.push(hashOfTrigram(trigram));
      }
    }
  }
  return hashes;
}

/** `maxSize` is in bytes. A filter that must be smaller lets more through. */
export function wordFilterOf(
  hashes: Int32Array,
  trigrams: Buffer,
  maxSize: number,
  { lasting, kernel }: Arenas,
): Buffer {
  const found = trigramHashes(trigrams);
  const more = lasting.ints(found.length);
  more.set(found);
  const wanted = Math.ceil((BITS_PER_HASH * (hashes.length + more.length)) / 32);
  const size = Math.max(1, Math.min(wanted, Math.floor(maxSize / 4)));
  const filter = lasting.bytes(4 * size).fill(0);
  for (const { byteOffset, length } of [hashes, more]) {
    kernel.calls.fillFilter(byteOffset, length, filter.byteOffset, size);
  }
  return filter;
}

/** The filter must have all the hashes of at least one choice from each list. */
export type Probe = readonly (readonly (readonly number[])[])[];

/** The pieces of a long word, if these letters start `shift` letters before one of them. */
function piecesOf(letters: Uint8Array, shift: number): number[] {
  const hashes: number[] = [];
  for (let at = shift; at + PIECE_LENGTH <= letters.length; at += PIECE_LENGTH) {
    hashes.push(hashOfLetters(letters.subarray(at, at + PIECE_LENGTH), false));
  }
  return hashes;
}

function probeOfWord(word: string, startsWord: boolean, endsWord: boolean): Probe {
  const letters = Buffer.from(word, 'latin1').map((byte) => LETTERS[byte]);
  const sure: number[] = [];
  const isListedWhole = letters.length >= PIECE_LENGTH && letters.length <= MAX_LETTERS;
  if (startsWord && endsWord && isListedWhole) sure.push(hashOfLetters(letters, true));
  for (let at = 0; at + 3 <= letters.length; at++) {
    const pair = letters[at] * LETTER_COUNT + letters[at + 1];
    sure.push(hashOfTrigram(pair * LETTER_COUNT + letters[at + 2]));
  }
  if (letters.length < LONG_WORD) return [[sure]];
  const shifts = Array.from({ length: startsWord ? 1 : PIECE_LENGTH }, (_, shift) => shift);
  return [[sure], shifts.map((shift) => piecesOf(letters, shift))];
}

/** For a value that holds this text; or with `isWhole`, that is just this text. */
export function probeOf(text: string, isWhole: boolean): Probe {
  return [...text.matchAll(/[\w.-]{3,}/g)].flatMap(({ 0: word, index }) =>
    probeOfWord(word, isWhole || index > 0, isWhole || index + word.length < text.length),
  );
}

/** False only if no value of the block passes. */
export function mayHold(filter: Int32Array, probe: Probe): boolean {
  const has = (hash: number): boolean =>
    (~filter[wordOf(hash, filter.length)] & bitsOf(hash)) === 0;
  return probe.every((choices) => choices.some((hashes) => hashes.every(has)));
}
