// Finds the groups of a batch's rows. Rows that have the same codes in all the fields that the keys
// read are in one group, so only the first of them has its keys worked out.
import { roomFor } from '../../batch/row-lists.js';
import { UNCODED } from '../../kernel/workspace-map.js';
import type { Codes, ColumnBatch, RowList } from '../../plan/column-batch.js';
import { distinctFields, type Field } from '../../plan/condition.js';
import { fieldsInTerms, type Term } from '../../plan/term.js';

/** The combination of a row that must have its keys worked out whatever came before. */
const UNIQUE = -1;
/** Up to this many, pairs have a place each, and need no table. */
const FEW_PAIRS = 2 ** 16;
/** Past this many, a table of pairs starts afresh, so that it stays small beside the groups. */
const MAX_PAIRS = 2 ** 19;
/** A combination, a code, and one more than the pair's number. */
const SLOT = 3;

/** Numbers the distinct pairs of a combination so far and one more code. */
class PairTable {
  size = 0;
  private slots = 1024;
  private table = new Int32Array(SLOT * this.slots);

  numberOf(first: number, second: number): number {
    const at = this.slotOf(first, second);
    const { table } = this;
    if (table[at + 2] !== 0) return table[at + 2] - 1;
    table[at] = first;
    table[at + 1] = second;
    table[at + 2] = ++this.size;
    if (2 * this.size > this.slots) this.grow();
    return this.size - 1;
  }

  private slotOf(first: number, second: number): number {
    const { table } = this;
    const hash = Math.imul(Math.imul(first, 0x85ebca6b) ^ second, 0x2c1b3c6d);
    for (let slot = hash ^ (hash >>> 15); ; slot++) {
      const at = SLOT * (slot & (this.slots - 1));
      if (table[at + 2] === 0 || (table[at] === first && table[at + 1] === second)) return at;
    }
  }

  private grow(): void {
    const old = this.table;
    this.slots *= 4;
    this.table = new Int32Array(SLOT * this.slots);
    for (let from = 0; from < old.length; from += SLOT) {
      if (old[from + 2] === 0) continue;
      const to = this.slotOf(old[from], old[from + 1]);
      for (let word = 0; word < SLOT; word++) this.table[to + word] = old[from + word];
    }
  }
}

/** The least power of two that is not under `limit`, so that a growing limit seldom changes it. */
const widthFor = (limit: number): number => 2 ** Math.ceil(Math.log2(limit));

export class BatchGrouper {
  private readonly fields: readonly Field[];
  /** For each row: first the number of its combination of codes, and in the end its group. */
  private places = new Int32Array(0);
  /** One more than the group of each combination; 0 until it is known. */
  private known = new Int32Array(0);
  // What the numbers of the combinations hold for.
  private dictionaries: object[] = [];
  private widths: number[] = [];
  private tables: PairTable[] = [];

  /** `findGroup` gives the group of the cursor's record, and adds it if it is new. */
  constructor(
    private readonly keys: readonly Term[],
    private readonly findGroup: () => number,
  ) {
    this.fields = distinctFields(fieldsInTerms(keys));
  }

  /** The array is indexed by row, and lasts until the next call. */
  groupsOf(batch: ColumnBatch, list: RowList): Int32Array {
    if (this.places.length < batch.length) this.places = new Int32Array(roomFor(batch.length));
    // With no GROUP BY, every row stays in group 0.
    if (this.keys.length === 0) return this.places;
    const columns = this.fields.map((field) => batch.column(field));
    if (columns.includes(undefined)) this.places.fill(UNIQUE);
    else
      this.combine(
        columns.flatMap((column) => column?.codesOf(list) ?? []),
        list,
      );
    this.lookUp(batch, list);
    return this.places;
  }

  private combine(coded: readonly Codes[], list: RowList): void {
    this.forgetIfStale(coded);
    this.places.fill(0);
    let limit = 1;
    for (const [index, { codes }] of coded.entries()) {
      const width = this.widths[index];
      if (index === 0 || limit * width <= FEW_PAIRS) {
        this.multiply(list, codes, width);
        limit *= width;
      } else {
        this.tables[index] ??= new PairTable();
        this.pair(list, codes, this.tables[index]);
        // Its numbers grow, so the next field takes a table too.
        limit = Math.max(FEW_PAIRS, this.tables[index].size);
      }
    }
    if (this.known.length >= limit) return;
    const larger = new Int32Array(roomFor(limit));
    larger.set(this.known);
    this.known = larger;
  }

  private forgetIfStale(coded: readonly Codes[]): void {
    // A lone field's codes are the combinations, however many it comes to have.
    if (coded.length === 1) this.widths = [coded[0].limit];
    const isSame = ({ dictionary, limit }: Codes, index: number): boolean =>
      dictionary === this.dictionaries[index] && limit <= this.widths[index];
    const isCrowded = this.tables.some(({ size }) => size > MAX_PAIRS);
    if (coded.every(isSame) && !isCrowded) return;
    this.dictionaries = coded.map(({ dictionary }) => dictionary);
    this.widths = coded.map(({ limit }) => widthFor(limit));
    this.tables = [];
    this.known.fill(0);
  }

  private multiply({ rows, count }: RowList, codes: Int32Array, width: number): void {
    const { places } = this;
    for (let i = 0; i < count; i++) {
      const row = rows[i];
      const isUnique = codes[row] === UNCODED || places[row] === UNIQUE;
      places[row] = isUnique ? UNIQUE : places[row] * width + codes[row];
    }
  }

  private pair({ rows, count }: RowList, codes: Int32Array, table: PairTable): void {
    const { places } = this;
    for (let i = 0; i < count; i++) {
      const row = rows[i];
      const isUnique = codes[row] === UNCODED || places[row] === UNIQUE;
      places[row] = isUnique ? UNIQUE : table.numberOf(places[row], codes[row]);
    }
  }

  private lookUp(batch: ColumnBatch, { rows, count }: RowList): void {
    const { places, known } = this;
    for (let i = 0; i < count; i++) {
      const row = rows[i];
      const combination = places[row];
      let group = combination === UNIQUE ? -1 : known[combination] - 1;
      if (group < 0) {
        batch.seek(row);
        group = this.findGroup();
        if (combination !== UNIQUE) known[combination] = group + 1;
      }
      places[row] = group;
    }
  }
}
