// A request to export logs, whichever encoding it came in. Values are held as the JSON that they
// stand for, since all that is done with them is to write them in lines.
import { jsonString } from '../../value/value.js';

export class Attributes {
  readonly keys: string[] = [];
  /** Each member with a comma in front. */
  members = '';
  /** The keys of those that are maps. */
  mapKeys: string[] | undefined;

  get json(): string {
    return `{${this.members.slice(1)}}`;
  }

  add(key: string, json: string): void {
    this.keys.push(key);
    this.members += `,${jsonString(key)}:${json}`;
    if (json[0] === '{') (this.mapKeys ??= []).push(key);
  }
}

/** What is unset has its zero value. */
export class ExportedRecord {
  /** Decimal, as is the next. */
  timeUnixNano = '0';
  observedTimeUnixNano = '0';
  severityNumber = 0;
  severityText = '';
  bodyJson = 'null';
  eventName = '';
  /** Hex, as is the next. */
  traceId = '';
  spanId = '';
  flags = 0;
  droppedAttributesCount = 0;
  readonly attributes = new Attributes();
}

export interface ExportedScope {
  name: string;
  version: string;
  readonly attributes: Attributes;
  /** The attributes of its resource. */
  readonly resource: Attributes;
  readonly records: ExportedRecord[];
}

/** JSON has no NaN or infinity, so they are text, as in OTLP's JSON. */
export const doubleJson = (number: number): string =>
  Number.isFinite(number) ? String(number) : `"${number}"`;
