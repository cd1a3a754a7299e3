// Gathers the lines of journald's export format into entries.
import { addField, fieldsOf } from '../value/value.js';
import type { Line } from './line.js';

export const opensJournalEntry = (text: string): boolean =>
  /^__(?:CURSOR=\S+|REALTIME_TIMESTAMP=\d+)$/.test(text);

/**
 * One entry of `journalctl -o export`: `KEY=value` lines, and binary fields that give their length.
 */
export class JournalEntry {
  readonly fields = fieldsOf();
  readonly lines: Line[] = [];
  private binary: { name: string; parts: Buffer[]; size: number; needed: number } | undefined;
  size = 0;

  /** Inside a binary field any bytes may come, and they say nothing of the input's encoding. */
  get inBinary(): boolean {
    return this.binary !== undefined;
  }

  /** False for a line that is no part of the entry. */
  add(line: Line, text: string): boolean {
    if (this.binary) this.addBinary(this.binary, line);
    else {
      const [, name, value] = /^([A-Z_][A-Z\d_]{0,63})(?:=(.*))?$/s.exec(text) ?? [];
      if (!name || (name === '__CURSOR' && this.lines.length)) return false;
      if (value === undefined) this.binary = { name, parts: [], size: 0, needed: Infinity };
      else addField(this.fields, name, value);
    }
    this.lines.push(line);
    this.size += line.end - line.start + 1;
    return true;
  }

  private addBinary(binary: NonNullable<JournalEntry['binary']>, { raw, legacyBytes }: Line): void {
    const bytes =
      legacyBytes === undefined
        ? Buffer.from(`${raw}\n`)
        : Buffer.from(`${legacyBytes}\n`, 'latin1');
    binary.parts.push(bytes);
    binary.size += bytes.length;
    if (binary.needed === Infinity && binary.size >= 8) {
      const head = Buffer.concat(binary.parts);
      // Text where a length should be is no length: the field then ends with its line.
      const hasLength = head.readUInt32LE(4) === 0;
      binary.needed = hasLength ? 8 + head.readUInt32LE(0) + 1 : binary.size;
    }
    if (binary.size < binary.needed) return;
    const value = Buffer.concat(binary.parts).toString('utf8', 8, binary.needed - 1);
    addField(this.fields, binary.name, value);
    this.binary = undefined;
  }
}
