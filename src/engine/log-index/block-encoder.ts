// Makes the bytes of a block from what the kernel and the builder have gathered of its records.
import type { Kernel } from '../kernel/kernel.js';
import * as w from '../kernel/workspace-map.js';
import { Arena } from './arena.js';
import { BlockLayout, type Candidate } from './block-layout.js';
import { encodeDictionary } from './dictionary.js';
import {
  type ColumnParts,
  type Directory,
  HAS_OBJECTS,
  HAS_VALUES,
  IS_CLOSED,
  type StoredKey,
  type Summary,
} from './format.js';
import { FIRST_KEY_COLUMN, type Key, type KeyTree, ROLE_COLUMNS } from './key-tree.js';
import { packedInts } from './packing.js';
import type { RecordColumns } from './record-columns.js';
import { wordFilterOf } from './words.js';

/** The most of a block's budget that its word filter may take, and that its keys' names may. */
const WORDS_SHARE = 0.25;
const KEYS_SHARE = 0.5;
/** About what a directory takes beside its keys, and for each key beside its name. */
const DIRECTORY_SIZE = 80;
const KEY_SIZE = 14;
/** How many codes are held at once. Columns past that are dropped, the last to appear first. */
const MAX_CODES = 8 * 2 ** 20;

export interface EncodedBlock extends Pick<Summary, 'directory' | 'words'> {
  readonly bytes: Uint8Array;
}

export class BlockEncoder {
  private readonly arena = new Arena();

  constructor(private readonly kernel: Kernel) {}

  /** `budget` is in bytes. */
  encode(tree: KeyTree, records: RecordColumns, budget: number): EncodedBlock {
    const { arena } = this;
    arena.reset();
    const layout = new BlockLayout();
    const addPrecious = (bytes: Buffer | undefined, isDense = false): Candidate | undefined =>
      bytes && layout.add([{ bytes, isDense }], true);
    const levels = addPrecious(records.encodeLevels(arena));
    const times = addPrecious(records.encodeTimes(arena));
    const places = addPrecious(records.encodePlaces(arena));
    const words = addPrecious(this.wordFilter(WORDS_SHARE * budget), true);

    const namesSize = tree.keys.reduce((sum, { text }) => sum + KEY_SIZE + quotedSize(text), 0);
    const listsKeys = !tree.root.isClosed && namesSize <= KEYS_SHARE * budget;
    const keys = listsKeys ? tree.keys : [];
    const stored = keys.filter((key) => this.fitsOneColumn(key)).map(({ column }) => column);
    const columns = this.addColumns(layout, [...Object.values(ROLE_COLUMNS), ...stored], records);
    layout.fit(budget - DIRECTORY_SIZE - (listsKeys ? namesSize : 0));

    const partsOf = (column: number): ColumnParts | undefined =>
      layout.place(columns.get(column)) as ColumnParts | undefined;
    const directory: Directory = {
      keys: listsKeys ? keys.map((key) => this.storedKey(key, partsOf(key.column))) : undefined,
      message: partsOf(ROLE_COLUMNS.message),
      logger: partsOf(ROLE_COLUMNS.logger),
      caller: partsOf(ROLE_COLUMNS.caller),
      levels: layout.place(levels)?.[0],
      times: layout.place(times)?.[0],
      places: layout.place(places)?.[0],
    };
    return {
      words: layout.place(words)?.[0],
      directory: layout.append(Buffer.from(JSON.stringify(directory))),
      bytes: layout.bytes(),
    };
  }

  private wordsAt(offset: number, count: number): Int32Array {
    const start = (this.kernel.workspace + offset) >> 2;
    return this.kernel.words.subarray(start, start + count);
  }

  private wordOf(column: number, offset: number): number {
    const { words, workspace } = this.kernel;
    return words[(workspace + w.COLUMNS + column * w.COLUMN_SIZE + offset) >> 2];
  }

  private wordFilter(maxSize: number): Buffer | undefined {
    const count = this.kernel.calls.wordHashCount();
    if (count > w.MAX_WORD_HASHES) return undefined;
    const trigrams = this.wordsAt(w.TRIGRAMS, w.TRIGRAMS_SIZE / 4);
    return wordFilterOf(this.wordsAt(w.WORD_HASHES, count), trigrams, maxSize);
  }

  /** Whether no record has it twice, or has an object under it. */
  private fitsOneColumn({ column, isClosed }: Key): boolean {
    return !isClosed && this.wordOf(column, w.COLUMN_FLAGS) === 0;
  }

  private storedKey({ parent, text, column, isClosed }: Key, parts?: ColumnParts): StoredKey {
    let traits = isClosed ? IS_CLOSED : 0;
    if (this.wordOf(column, w.ENTRY_COUNT) > 0) traits |= HAS_VALUES;
    if (this.wordOf(column, w.COLUMN_FLAGS) & w.HAS_OBJECT) traits |= HAS_OBJECTS;
    const parentPlace = parent?.parent ? parent.column - FIRST_KEY_COLUMN : -1;
    return parts ? [parentPlace, text, traits, parts] : [parentPlace, text, traits];
  }

  private addColumns(
    layout: BlockLayout,
    wanted: readonly number[],
    { count: rows }: RecordColumns,
  ): Map<number, Candidate> {
    const columns = wanted.slice(0, Math.floor(MAX_CODES / rows));
    const codes = this.spreadCells(columns, rows);
    const candidateOf = (column: number, place: number): [number, Candidate] => {
      const own = codes.subarray(place * rows, (place + 1) * rows);
      const packed = { bytes: packedInts(own, this.arena), isDense: false };
      return [column, layout.add([packed, this.dictionaryOf(column)])];
    };
    return new Map(columns.map(candidateOf));
  }

  /** The code of every row in the first of these columns, then in the second, and so on. */
  private spreadCells(columns: readonly number[], rows: number): Int32Array {
    // The cells of other columns go to a spare one at the end.
    const starts = new Int32Array(w.MAX_COLUMNS).fill(columns.length * rows);
    for (const [place, column] of columns.entries()) starts[column] = place * rows;
    const codes = this.arena.ints((columns.length + 1) * rows).fill(w.ABSENT);
    const cells = this.wordsAt(w.CELLS, 2 * this.kernel.calls.cellCount());
    for (let at = 0; at < cells.length; at += 2) {
      const row = (cells[at] / w.MAX_COLUMNS) | 0;
      codes[starts[cells[at] & (w.MAX_COLUMNS - 1)] + row] = cells[at + 1];
    }
    return codes;
  }

  private dictionaryOf(column: number): ReturnType<typeof encodeDictionary> {
    const { calls, bytes, workspace } = this.kernel;
    const count = this.wordOf(column, w.ENTRY_COUNT);
    const end = calls.gatherEntries(column);
    const texts = bytes.subarray(workspace + w.GATHERED + 4 * count, end);
    return encodeDictionary(this.wordsAt(w.GATHERED, count), texts, this.arena);
  }
}

const quotedSize = (text: string): number => Buffer.byteLength(JSON.stringify(text));
