// Rows that are ready to print, and the spool that gathers them from a scan.
import { readAt } from '../../input/source.js';
import { TempFile } from '../../input/temp-file.js';
import type { Batch } from '../../plan/cursor.js';
import type { Column } from '../../value/cell.js';
import { parseJson } from '../../value/json.js';
import { fieldSpreader, fieldsOf, isFields, isList, type Value } from '../../value/value.js';

/** Its rows can be gone through more than once. */
export interface ResultSet {
  readonly columns: readonly Column[];
  rows(): Iterable<readonly Value[]>;
}

const KEPT_IN_MEMORY = 4 * 2 ** 20;
const RECENT_ROWS = 200;

/**
 * Holds rows on disk until the last has come, for a format whose header or widths need them all.
 */
export class Spool {
  private held: Uint8Array[] = [];
  private heldSize = 0;
  private file: TempFile | undefined;
  private readonly spilled: { readonly start: number; readonly size: number }[] = [];
  /** For each `*`, its keys in the order first seen. */
  private readonly starKeys: readonly (Set<string> | undefined)[];
  private latest: Uint8Array[] = [];

  /**
   * Each line is a JSON array with a value for each column; or, if `wholeRecords`, the one value
   * itself.
   */
  constructor(
    private readonly columns: readonly Column[],
    private readonly wholeRecords: boolean,
  ) {
    this.starKeys = columns.map(({ type }) => (type === 'star' ? new Set() : undefined));
  }

  add({ bytes }: Batch): void {
    if (bytes.length === 0) return;
    if (this.starKeys.some(Boolean)) this.noteStarKeys(bytes);
    const isLarge = bytes.length > KEPT_IN_MEMORY / 64;
    this.latest = isLarge ? [bytes] : [...this.latest.slice(-RECENT_ROWS), bytes];
    this.held.push(bytes);
    this.heldSize += bytes.length;
    if (this.heldSize < KEPT_IN_MEMORY) return;
    this.file ??= new TempFile();
    this.spilled.push({ start: this.file.size, size: this.heldSize });
    for (const part of this.held) this.file.append(part);
    this.held = [];
    this.heldSize = 0;
  }

  /** All the rows, or only the last few. */
  resultSet(last?: number): ResultSet {
    const keys = this.starKeys.map((set) => set && [...set]);
    const spreaders = keys.map((names) => names && fieldSpreader(names));
    const spread = (row: readonly Value[]): Value[] =>
      ([] as Value[]).concat(...spreaders.map((one, index) => one?.(row[index]) ?? [row[index]]));
    const columns = this.columns.flatMap(
      (column, index) => keys[index]?.map((name) => ({ name })) ?? [column],
    );
    if (last !== undefined) {
      return {
        columns,
        rows: () =>
          this.latest
            .flatMap((bytes) => this.parse(bytes))
            .slice(-last)
            .map(spread),
      };
    }
    const { spilled, held, file } = this;
    const parse = (bytes: Uint8Array): Value[][] => this.parse(bytes);
    return {
      columns,
      *rows() {
        for (const { start, size } of spilled) {
          const bytes = readAt(file?.fd as number, Buffer.allocUnsafe(size), start);
          for (const row of parse(bytes)) yield spread(row);
        }
        for (const bytes of held) for (const row of parse(bytes)) yield spread(row);
      },
    };
  }

  close(): void {
    this.file?.close();
  }

  private noteStarKeys(bytes: Uint8Array): void {
    for (const row of this.parse(bytes)) {
      for (const [index, cell] of row.entries()) {
        if (!isFields(cell)) continue;
        for (const key of cell.keys) this.starKeys[index]?.add(key);
      }
    }
  }

  private parse(bytes: Uint8Array): Value[][] {
    const lines = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)
      .toString()
      .split('\n')
      .filter(Boolean);
    return lines.map((line) => {
      const value = parseJson(line) ?? null;
      if (this.wholeRecords) return [isFields(value) ? value : fieldsOf([['value', value]])];
      return isList(value) ? value.items : [];
    });
  }
}
