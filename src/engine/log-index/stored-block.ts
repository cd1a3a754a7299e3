// One block of an index, as a source of columns. A part is read when it is first asked for, and one
// that is damaged is as one that was never stored.

import type { ColumnSource } from '../batch/batch-cursor.js';
import { LevelColumn } from '../batch/level-column.js';
import { readAt } from '../input/source.js';
import type { Vectors } from '../kernel/vectors.js';
import type { BatchColumn } from '../plan/column-batch.js';
import { type Field, fieldKey, isPath } from '../plan/condition.js';
import { once } from '../value/once.js';
import { isWholeRecord, NO_MATCH, type Path, walkerOf } from '../value/path.js';
import { pointerToken } from '../value/pointer.js';
import { builtin } from '../vendor.js';
import { Dictionary } from './dictionary.js';
import { digestIn } from './digests.js';
import {
  type ColumnParts,
  type Directory,
  HAS_OBJECTS,
  HAS_VALUES,
  IS_CLOSED,
  type RoleParts,
  type StoredKey,
  type StoredPart,
  type StoredUnit,
  type Summary,
} from './format.js';
import { PartReader } from './packing.js';
import { StoredPlaces, StoredTimes } from './record-columns.js';
import { chosenColumn, mergedColumn, StoredColumn } from './stored-column.js';

/**
 * The keys that a path leads to. Undefined if it may find an object, an item or what is unlisted.
 */
function keysAt(path: Path, keys: readonly StoredKey[]): StoredKey[] | undefined {
  const walker = walkerOf(path);
  const positions: number[] = [];
  const found: StoredKey[] = [];
  for (const stored of keys) {
    const [parent, key, traits] = stored;
    const from = parent < 0 ? 0 : positions[parent];
    const position = from === NO_MATCH ? NO_MATCH : walker.key(from, key);
    positions.push(position === walker.end ? NO_MATCH : position);
    if (position === NO_MATCH) continue;
    if (traits & IS_CLOSED) return undefined;
    if (position === walker.end) {
      if (traits & HAS_OBJECTS) return undefined;
      found.push(stored);
    } else if (traits & HAS_VALUES && walker.index(position)) {
      return undefined;
    }
  }
  return found;
}

export class StoredBlock implements ColumnSource {
  readonly length: number;
  readonly isAllLevelled: boolean;
  isDamaged = false;
  private readonly columns = new Map<string, BatchColumn | undefined>();

  /** The vectors must not be reset while the block is in use. */
  constructor(
    private readonly unit: StoredUnit,
    readonly summary: Summary,
    readonly vectors: Vectors,
  ) {
    this.length = summary.records;
    this.isAllLevelled = summary.levels.at(-1) === 0;
  }

  private readonly directory = once((): Directory | undefined => {
    const bytes = this.read(this.summary.directory);
    return bytes && JSON.parse(bytes.toString());
  });

  readonly times = once(() => {
    const bytes = this.read(this.directory()?.times);
    return bytes && new StoredTimes(bytes, this.vectors);
  });

  readonly places = once(() => {
    const bytes = this.read(this.directory()?.places);
    return bytes && new StoredPlaces(bytes, this.vectors);
  });

  readonly words = once(() => {
    const bytes = this.read(this.summary.words);
    return bytes && new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4);
  });

  column(field: Field): BatchColumn | undefined {
    const key = fieldKey(field);
    if (!this.columns.has(key)) this.columns.set(key, this.load(field));
    return this.columns.get(key);
  }

  /** Whether the word filter has all the words of every value that a filter sees in the field. */
  hasWordsOf(field: Field): boolean {
    if (isPath(field)) return this.keysOf(field) !== undefined;
    return field.kind === 'message' || field.kind === 'logger' || field.kind === 'caller';
  }

  names(): string[] | undefined {
    const keys = this.directory()?.keys;
    const names: string[] = [];
    const pointers: string[] = [];
    for (const [parent, key] of keys ?? []) {
      names.push(parent < 0 ? key : `${names[parent]}.${key}`);
      pointers.push(`${pointers[parent] ?? ''}/${pointerToken(key)}`);
    }
    return keys && [...names, ...pointers];
  }

  private keysOf(path: Path): StoredKey[] | undefined {
    const keys = this.directory()?.keys;
    return keys && !isWholeRecord(path) ? keysAt(path, keys) : undefined;
  }

  private load(field: Field): BatchColumn | undefined {
    switch (field.kind) {
      case 'name':
      case 'pointer':
        return this.columnAt(field);
      case 'level':
        return this.levels();
      case 'message':
      case 'logger':
      case 'caller':
        return this.roleColumn(this.directory()?.[field.kind]);
      default:
        return undefined;
    }
  }

  private levels(): LevelColumn | undefined {
    const bytes = this.read(this.directory()?.levels);
    const codes = bytes && new PartReader(bytes, this.vectors).ints();
    return codes && new LevelColumn(() => codes);
  }

  private columnAt(path: Path): StoredColumn | undefined {
    const columns = this.columnsOf(this.keysOf(path)?.map(([, , , parts]) => parts));
    return columns && mergedColumn(columns, this.length, this.vectors);
  }

  private roleColumn(role: RoleParts | undefined): StoredColumn | undefined {
    const choices = this.read(role?.choices);
    const columns = this.columnsOf(role?.columns);
    if (!choices || !columns) return undefined;
    return chosenColumn(columns, new PartReader(choices, this.vectors).ints(), this.vectors);
  }

  /** Undefined unless all of them can be read. */
  private columnsOf(
    all: readonly (ColumnParts | undefined)[] | undefined,
  ): StoredColumn[] | undefined {
    const columns = all?.map((parts) => this.columnOf(parts));
    return columns?.every((column) => column !== undefined) ? columns : undefined;
  }

  private columnOf(parts: ColumnParts | undefined): StoredColumn | undefined {
    const { vectors } = this;
    const codes = this.read(parts?.[0]);
    const values = this.read(parts?.[1]);
    if (!codes || !values) return undefined;
    return new StoredColumn(
      new PartReader(codes, vectors).ints(),
      new Dictionary(values, vectors),
      vectors,
    );
  }

  private read(part: StoredPart | undefined): Buffer | undefined {
    if (!part) return undefined;
    const [offset, size, digest, inflatedSize] = part;
    const { fd, block } = this.unit;
    const room = this.vectors.lasting.bytes(size);
    let bytes: Buffer | undefined;
    try {
      bytes = readAt(fd, room, block.offset + offset);
    } catch {
      // A disk that cannot give the index may still give the log.
    }
    if (bytes?.length !== size || digestIn(this.vectors.kernel, bytes) !== digest) {
      this.isDamaged = true;
      return undefined;
    }
    if (inflatedSize === 0) return bytes;
    const inflated = builtin.zlib().inflateRawSync(bytes, { chunkSize: inflatedSize + 1 });
    return this.vectors.lasting.copyOf(inflated);
  }
}
