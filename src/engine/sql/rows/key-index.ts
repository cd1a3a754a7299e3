// A hash table from the keys of groups to their places. It runs for each record, so it works on
// bare words and allocates only to grow or to keep a key.
import { hashOf } from './hash-index.js';

/**
 * Up to this many keys, a Map is faster: its strings mostly come from the kernel's dictionary, with
 * their hashes known.
 */
const FEW_KEYS = 4096;
/** Three words for the key, and one more than its place. */
const SLOT = 4;
/** Up to here a table grows fourfold, since to move its keys costs more than the room does. */
const MANY_SLOTS = 2 ** 20;
const PACKED_LENGTH = 12;
/** Set in the first word of a key that is hashed, which no ASCII character can do. */
const HASHED = 1 << 31;

const words = new Int32Array(3);

/** Fills `words` with the text itself if it is short and ASCII, and else with its hash. */
function summarise(text: string): void {
  words[0] = 0;
  words[1] = 0;
  words[2] = 0;
  let packs = text.length <= PACKED_LENGTH;
  for (let at = 0; packs && at < text.length; at++) {
    const code = text.charCodeAt(at);
    words[at >> 2] |= code << (8 * (at & 3));
    packs = code > 0 && code < 0x80;
  }
  if (packs) return;
  words[0] = hashOf(text) | HASHED;
  words[1] = 0;
  words[2] = 0;
}

function firstSlot(table: Int32Array, a: number, b: number, c: number): number {
  const ab = Math.imul(a ^ (a >>> 15), 0x85ebca6b) + b;
  const abc = Math.imul(ab ^ (ab >>> 15), 0xc2b2ae35) + c;
  const hash = Math.imul(abc ^ (abc >>> 16), 0x2c1b3c6d);
  return ((hash ^ (hash >>> 15)) * SLOT) & (table.length - SLOT);
}

/**
 * Numbers keys in the order first seen. Among very many strings, each pointer that a Map follows is
 * a cache miss. Here a short key lies in the table itself, and a long one is looked at only if its
 * hash fits.
 */
export class KeyIndex {
  private size = 0;
  private readonly few = new Map<unknown, number>();
  private table: Int32Array | undefined;
  /** By place; empty for the other keys. */
  private readonly longKeys: string[] = [];

  /**
   * `keep` gives the copy of a new string that is to be held. `expected` spares growing the table
   * step by step.
   */
  constructor(
    private readonly keep: (key: string) => string,
    private readonly expected = 0,
  ) {}

  placeOf(key: unknown): number {
    if (this.table !== undefined && typeof key === 'string') {
      return this.placeInTable(key, this.size, this.keep);
    }
    const known = this.few.get(key);
    if (known !== undefined) return known;
    this.few.set(typeof key === 'string' ? this.keep(key) : key, this.size++);
    if (this.size === FEW_KEYS) this.startTable();
    return this.size - 1;
  }

  private startTable(): void {
    const slots = 2 ** Math.ceil(Math.log2(Math.max(4 * FEW_KEYS, this.expected)));
    this.table = new Int32Array(SLOT * slots);
    for (const [key, place] of this.few) {
      if (typeof key === 'string') this.placeInTable(key, place, String);
    }
  }

  /** A new key gets `freePlace`. */
  private placeInTable(key: string, freePlace: number, keep: (key: string) => string): number {
    const table = this.table as Int32Array;
    summarise(key);
    const a = words[0];
    const b = words[1];
    const c = words[2];
    const isHashed = a < 0;
    let slot = firstSlot(table, a, b, c);
    for (; table[slot + 3] !== 0; slot = (slot + SLOT) & (table.length - SLOT)) {
      const fits = table[slot] === a && table[slot + 1] === b && table[slot + 2] === c;
      if (fits && (!isHashed || this.longKeys[table[slot + 3] - 1] === key)) {
        return table[slot + 3] - 1;
      }
    }
    for (let word = 0; word < words.length; word++) table[slot + word] = words[word];
    table[slot + 3] = freePlace + 1;
    while (this.longKeys.length < freePlace) this.longKeys.push('');
    this.longKeys.push(isHashed ? keep(key) : '');
    this.size = Math.max(this.size, freePlace + 1);
    if (this.size * SLOT > 0.7 * table.length) this.table = grown(table);
    return freePlace;
  }
}

function grown(old: Int32Array): Int32Array {
  const table = new Int32Array((old.length < SLOT * MANY_SLOTS ? 4 : 2) * old.length);
  for (let from = 0; from < old.length; from += SLOT) {
    if (old[from + 3] === 0) continue;
    let slot = firstSlot(table, old[from], old[from + 1], old[from + 2]);
    while (table[slot + 3] !== 0) slot = (slot + SLOT) & (table.length - SLOT);
    for (let word = 0; word < SLOT; word++) table[slot + word] = old[from + word];
  }
  return table;
}
