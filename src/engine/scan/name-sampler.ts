// Gathers the names of the fields that records have, to offer in place of one that none has.
import type { BatchCursor } from '../batch/batch-cursor.js';
import type { ScanCursor } from '../cursor/scan-cursor.js';
import type { Tally } from '../pass/tally.js';
import { pointerToken } from '../value/pointer.js';
import { detach, type Fields, isFields, isList, type Value } from '../value/value.js';

const MAX_NAMES = 4000;
const MAX_DEPTH = 8;
/** All of the first records are looked at, and then one in each stride. */
const FIRST_RECORDS = 100;
const STRIDE = 1000;

export class NameSampler {
  private records = 0;
  private knownKeys = 0;

  constructor(
    private readonly cursor: ScanCursor,
    private readonly tally: Tally,
  ) {}

  /** Parsing a record in full is slow, so most are passed over unless they bring a new key. */
  sample(): void {
    const { cursor } = this;
    if (this.tally.names.size >= MAX_NAMES) return;
    const keys = cursor.row?.nodes.size ?? 0;
    const hasNewKey = keys !== this.knownKeys;
    this.knownKeys = keys;
    this.records++;
    const isDue = this.records <= FIRST_RECORDS || this.records % STRIDE === 0;
    if (isDue || hasNewKey) this.addFields(cursor.record().content.fields, '', '', 0);
    else if (cursor.parsed) this.addNewKeys(cursor.parsed.content.fields);
  }

  /** False if the batch does not know its names. */
  addFrom(batch: BatchCursor): boolean {
    const known = batch.names();
    for (const name of known ?? [])
      if (this.tally.names.size < MAX_NAMES) this.tally.names.add(name);
    return known !== undefined;
  }

  private addNewKeys(fields: Fields): void {
    const { names } = this.tally;
    if (!fields.keys.every((key) => names.has(key))) this.addFields(fields, '', '', 0);
  }

  private addFields(
    { keys, values }: Fields,
    prefix: string,
    pointer: string,
    depth: number,
  ): void {
    for (const [index, key] of keys.entries()) {
      this.add(values[index], prefix + key, `${pointer}/${pointerToken(key)}`, depth);
    }
  }

  private add(value: Value, name: string, pointer: string, depth: number): void {
    const { names } = this.tally;
    if (names.size >= MAX_NAMES || depth > MAX_DEPTH) return;
    if (!names.has(name) || !names.has(pointer)) names.add(detach(name)).add(detach(pointer));
    const first = isList(value) ? value.items[0] : undefined;
    if (isFields(value)) this.addFields(value, `${name}.`, pointer, depth + 1);
    else if (isFields(first)) this.addFields(first, `${name}[].`, `${pointer}/0`, depth + 1);
  }
}
