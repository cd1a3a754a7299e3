// The batch at hand. Its rows can be the cursor's record, so every filter and sink can read them.
import type { FieldQuery, LazyRow, TextRole } from '../cursor/lazy-row.js';
import type { ScanCursor } from '../cursor/scan-cursor.js';
import type { RowList, Vectors } from '../kernel/vectors.js';
import type { BatchColumn, ColumnBatch, TimeColumn } from '../plan/column-batch.js';
import { type Field, LEVEL } from '../plan/condition.js';
import type { Instant } from '../time/instant.js';
import type { Level } from '../value/level.js';
import type { Value } from '../value/value.js';

/** Where each record is in its input. */
export interface Places {
  /** Counted from the batch's `linesBefore`. */
  lineAt(row: number): number;
  startAt(row: number): number;
  lengthAt(row: number): number;
  /** Which of its entry's records it is. */
  partAt(row: number): number;
}

/** Where a batch's columns come from. Each method gives undefined for what it cannot give. */
export interface ColumnSource {
  readonly length: number;
  readonly vectors: Vectors;
  readonly isAllLevelled?: boolean;
  /** For a path, the level, or a role that is text. */
  column(field: Field): BatchColumn | undefined;
  times(): TimeColumn | undefined;
  places(): Places | undefined;
  /** The names of its keys, as paths and as pointers. */
  names?(): Iterable<string> | undefined;
}

const ROLE_FIELDS: Readonly<Record<TextRole, Field>> = {
  message: { kind: 'message' },
  logger: { kind: 'logger' },
  caller: { kind: 'caller' },
};

function notDeclared(): never {
  throw new Error('a task read what is not among the fields that it needs');
}

export class BatchCursor implements ColumnBatch, LazyRow {
  readonly hasCaptures = true;
  length = 0;
  firstOrder = -0;
  private source!: ColumnSource;
  private linesBefore = 0;
  private row = 0;
  // What has been asked of the source, kept since each row asks again.
  private byQuery: (BatchColumn | undefined)[] = [];
  private byRole: Partial<Record<TextRole, BatchColumn>> = {};
  private levels: BatchColumn | undefined;
  private knownTimes: TimeColumn | undefined;
  private places: Places | undefined;

  constructor(private readonly cursor: ScanCursor) {}

  /** Its first row comes next after the cursor's record. */
  open(source: ColumnSource, linesBefore: number): this {
    if (source !== this.source) {
      this.source = source;
      this.byQuery = [];
      this.byRole = {};
      this.levels = undefined;
      this.knownTimes = undefined;
      this.places = undefined;
    }
    this.length = source.length;
    this.firstOrder = this.cursor.order + 1;
    this.linesBefore = linesBefore;
    return this;
  }

  get vectors(): Vectors {
    return this.source.vectors;
  }

  get isAllLevelled(): boolean {
    return this.source.isAllLevelled === true;
  }

  has(fields: readonly Field[]): boolean {
    return fields.every((field) => this.hasField(field));
  }

  column(field: Field): BatchColumn | undefined {
    const hasNoCodes = field.kind === 'time' || field.kind === '_line' || field.kind === '_file';
    return hasNoCodes ? undefined : (this.source.column(field) ?? notDeclared());
  }

  get times(): TimeColumn {
    this.knownTimes ??= this.source.times();
    return this.knownTimes ?? notDeclared();
  }

  levelsOf(list: RowList): Int32Array {
    return this.levelColumn.codesOf(list).codes;
  }

  names(): Iterable<string> | undefined {
    return this.source.names?.();
  }

  seek(row: number): void {
    const { cursor, places } = this;
    this.row = row;
    cursor.parsed = undefined;
    cursor.lazy = this;
    cursor.order = this.firstOrder + row;
    if (places) cursor.rowLine = this.linesBefore + places.lineAt(row);
  }

  value({ number, path }: FieldQuery): Value | undefined {
    const column = this.byQuery[number] ?? (this.column(path) as BatchColumn);
    this.byQuery[number] = column;
    return column.valueAt(this.row);
  }

  time(): Instant | undefined {
    return this.times.timeAt(this.row);
  }

  level(): Level | undefined {
    return this.levelColumn.valueAt(this.row) as Level | undefined;
  }

  role(role: TextRole): string | undefined {
    this.byRole[role] ??= this.column(ROLE_FIELDS[role]);
    return this.byRole[role]?.valueAt(this.row) as string | undefined;
  }

  place(): { start: number; length: number; part: number } {
    const { places = notDeclared(), row } = this;
    return { start: places.startAt(row), length: places.lengthAt(row), part: places.partAt(row) };
  }

  holds(): never {
    return notDeclared();
  }

  record(): never {
    return notDeclared();
  }

  private get levelColumn(): BatchColumn {
    this.levels ??= this.column(LEVEL);
    return this.levels as BatchColumn;
  }

  private hasField(field: Field): boolean {
    switch (field.kind) {
      case '_file':
        return true;
      case '_raw':
      case 'record':
        return false;
      case '_line':
        this.places ??= this.source.places();
        return this.places !== undefined;
      case 'time':
        return this.source.times() !== undefined;
      default:
        return this.source.column(field) !== undefined;
    }
  }
}
