// Makes the bytes of a block from what the kernel and the builder have gathered of its records.
import type { TextRole } from '../cursor/lazy-row.js';
import type { Arenas } from '../kernel/arena.js';
import * as w from '../kernel/workspace-map.js';
import { BlockLayout, type Offer } from './block-layout.js';
import type { CellWriter } from './cell-writer.js';
import { type Entries, encodeDictionary } from './dictionary.js';
import {
  type ColumnParts,
  type Directory,
  HAS_OBJECTS,
  HAS_VALUES,
  IS_CLOSED,
  type RoleParts,
  type StoredKey,
  type Summary,
} from './format.js';
import { type BlockKey, FIRST_KEY_COLUMN } from './key-tree.js';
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

interface GatheredColumn {
  /** Undefined if there was no room for them. */
  readonly codes: Int32Array | undefined;
  readonly entries: Entries;
}

interface RoleOffer {
  readonly choices: Offer;
  readonly columns: readonly number[];
}

const quotedSize = (text: string): number => Buffer.byteLength(JSON.stringify(text));

export class BlockEncoder {
  constructor(private readonly arenas: Arenas) {}

  /** `budget` is in bytes. */
  encode(
    { keys: tree, roleColumns }: CellWriter,
    records: RecordColumns,
    budget: number,
  ): EncodedBlock {
    const { arenas } = this;
    arenas.reset();
    const gathered = this.gather(FIRST_KEY_COLUMN + tree.keys.length, records.count);
    const layout = new BlockLayout();
    const addPrecious = (bytes: Buffer | undefined, isDense = false): Offer | undefined =>
      bytes && layout.add([{ bytes, isDense }], true);
    const levels = addPrecious(records.encodeLevels(arenas));
    const times = addPrecious(records.encodeTimes(arenas));
    const places = addPrecious(records.encodePlaces(arenas));
    const words = addPrecious(this.wordFilter(WORDS_SHARE * budget), true);
    const addRole = (role: TextRole): RoleOffer =>
      this.addRole(layout, roleColumns[role].subarray(0, records.count));
    const roles = [addRole('message'), addRole('logger'), addRole('caller')];

    const namesSize = tree.keys.reduce((sum, { text }) => sum + KEY_SIZE + quotedSize(text), 0);
    const listsKeys = !tree.root.isClosed && namesSize <= KEYS_SHARE * budget;
    const stored = listsKeys ? tree.keys.filter((key) => this.fitsOneColumn(key)) : [];
    const wanted = [
      ...stored.map(({ column }) => column),
      ...roles.flatMap(({ columns }) => columns),
    ];
    const offers = new Map(
      [...new Set(wanted)].map((column) => [column, this.addColumn(layout, gathered[column])]),
    );
    layout.fit(budget - DIRECTORY_SIZE - (listsKeys ? namesSize : 0));

    const partsOf = (column: number): ColumnParts | undefined =>
      layout.place(offers.get(column)) as ColumnParts | undefined;
    const [message, logger, caller] = roles.map((role): RoleParts | undefined => {
      const columns = role.columns.map(partsOf);
      const choices = layout.place(role.choices)?.[0];
      return choices && columns.every((parts) => parts !== undefined)
        ? { choices, columns }
        : undefined;
    });
    const storedKey = (key: BlockKey): StoredKey =>
      this.storedKey(key, this.fitsOneColumn(key) ? partsOf(key.column) : undefined);
    const directory: Directory = {
      keys: listsKeys ? tree.keys.map(storedKey) : undefined,
      message,
      logger,
      caller,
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

  /** The index of a word of a column's record. */
  private wordAt(column: number, offset: number): number {
    return (this.arenas.kernel.workspace + w.COLUMNS + column * w.COLUMN_SIZE + offset) >> 2;
  }

  private wordOf(column: number, offset: number): number {
    return this.arenas.kernel.words[this.wordAt(column, offset)];
  }

  private gather(columnCount: number, rows: number): GatheredColumn[] {
    const { kernel, lasting } = this.arenas;
    const spare = lasting.ints(rows);
    const gathered = Array.from({ length: columnCount }, (_, column): GatheredColumn => {
      const count = this.wordOf(column, w.ENTRY_COUNT);
      const hasRoom = (column + 1) * rows <= MAX_CODES;
      const codes = hasRoom ? lasting.ints(rows).fill(w.ABSENT) : undefined;
      const types = lasting.ints(count);
      const lengths = lasting.ints(count);
      const texts = lasting.bytes(this.wordOf(column, w.TEXT_SIZE));
      const offsets = [codes ?? spare, types, lengths, texts].map(({ byteOffset }) => byteOffset);
      kernel.words.set(offsets, this.wordAt(column, w.CODES_AT));
      return { codes, entries: { types, lengths, texts } };
    });
    kernel.calls.gatherColumns();
    return gathered;
  }

  private wordFilter(maxSize: number): Buffer | undefined {
    const { calls, words, bytes, workspace } = this.arenas.kernel;
    const count = calls.finishWords();
    if (count > w.MAX_WORD_HASHES) return undefined;
    const hashes = words.subarray((workspace + w.WORD_HASHES) >> 2).subarray(0, count);
    const trigrams = bytes.subarray(workspace + w.TRIGRAMS).subarray(0, w.TRIGRAMS_SIZE);
    return wordFilterOf(hashes, trigrams, maxSize, this.arenas);
  }

  /** Whether no record has it twice, or has an object under it. */
  private fitsOneColumn({ column, isClosed }: BlockKey): boolean {
    return !isClosed && this.wordOf(column, w.COLUMN_FLAGS) === 0;
  }

  private storedKey({ parent, text, column, isClosed }: BlockKey, parts?: ColumnParts): StoredKey {
    let traits = isClosed ? IS_CLOSED : 0;
    if (this.wordOf(column, w.ENTRY_COUNT) > 0) traits |= HAS_VALUES;
    if (this.wordOf(column, w.COLUMN_FLAGS) & w.HAS_OBJECT) traits |= HAS_OBJECTS;
    const parentPlace = parent?.parent ? parent.column - FIRST_KEY_COLUMN : -1;
    return parts ? [parentPlace, text, traits, parts] : [parentPlace, text, traits];
  }

  private addColumn(layout: BlockLayout, { codes, entries }: GatheredColumn): Offer | undefined {
    const { arenas } = this;
    if (!codes) return undefined;
    const packed = { bytes: packedInts(codes, arenas), isDense: false };
    return layout.add([packed, encodeDictionary(entries, arenas)]);
  }

  /** `choices` has each row's column, and is rewritten to count those that occur. */
  private addRole(layout: BlockLayout, choices: Int32Array): RoleOffer {
    const columns: number[] = [];
    const numbers = new Int32Array(w.MAX_COLUMNS);
    for (let row = 0; row < choices.length; row++) {
      const column = choices[row];
      if (column !== 0 && numbers[column] === 0) numbers[column] = columns.push(column);
      choices[row] = numbers[column];
    }
    const bytes = packedInts(choices, this.arenas);
    return { choices: layout.add([{ bytes, isDense: false }]), columns };
  }
}
