// OTLP's logs in protobuf. The field numbers are those of logs.proto, common.proto and
// resource.proto; a field that lq does not know is passed over.
import type { BinaryReader } from '@bufbuild/protobuf/wire';
import { figure } from '../../reports/figures.js';
import { jsonString } from '../../value/value.js';
import { vendor } from '../../vendor.js';
import { Attributes, doubleJson, ExportedRecord, type ExportedScope } from './export-request.js';
import { LIMITS, Rejection, tooDeep, tooLarge } from './limits.js';

const VARINT = 0;
const FIXED_64 = 1;
const BYTES = 2;
const FIXED_32 = 5;

const tag = (field: number, wireType: number): number => field * 8 + wireType;

const REQUEST = { resourceLogs: tag(1, BYTES) };
/** Senders from before 2022 have their scopes in the field 1000, in the same shape. */
const RESOURCE_LOGS = { resource: tag(1, BYTES), scopeLogs: tag(2, BYTES), old: tag(1000, BYTES) };
const SCOPE_LOGS = { scope: tag(1, BYTES), records: tag(2, BYTES) };
const SCOPE = { name: tag(1, BYTES), version: tag(2, BYTES), attributes: tag(3, BYTES) };
const KEY_VALUE = { key: tag(1, BYTES), value: tag(2, BYTES) };
/** The one field of an array or a map, and the attributes of a resource. */
const ITEM = tag(1, BYTES);
const RECORD = {
  time: tag(1, FIXED_64),
  severityNumber: tag(2, VARINT),
  severityText: tag(3, BYTES),
  body: tag(5, BYTES),
  attributes: tag(6, BYTES),
  dropped: tag(7, VARINT),
  flags: tag(8, FIXED_32),
  traceId: tag(9, BYTES),
  spanId: tag(10, BYTES),
  observedTime: tag(11, FIXED_64),
  eventName: tag(12, BYTES),
};
const ANY = {
  string: tag(1, BYTES),
  bool: tag(2, VARINT),
  int: tag(3, VARINT),
  double: tag(4, FIXED_64),
  array: tag(5, BYTES),
  map: tag(6, BYTES),
  bytes: tag(7, BYTES),
};

/** Each method reads one message, from its length on. */
class Decoder {
  private readonly reader: BinaryReader;
  private readonly latin1: string;
  private values = 0;

  constructor(private readonly bytes: Buffer) {
    this.reader = new (vendor.protobuf().BinaryReader)(bytes);
    this.latin1 = bytes.toString('latin1');
  }

  get position(): number {
    return Math.min(this.reader.pos, this.bytes.length);
  }

  request(): ExportedScope[] {
    const scopes: ExportedScope[] = [];
    while (this.isBefore(this.bytes.length)) {
      const found = this.reader.uint32();
      if (found === REQUEST.resourceLogs) this.resourceLogs(scopes);
      else this.skip(found, REQUEST);
    }
    return scopes;
  }

  private resourceLogs(scopes: ExportedScope[]): void {
    const resource = new Attributes();
    for (const end = this.enter(); this.isBefore(end); ) {
      const found = this.reader.uint32();
      const isScope = found === RESOURCE_LOGS.scopeLogs || found === RESOURCE_LOGS.old;
      if (isScope) scopes.push(this.scopeLogs(resource));
      else if (found === RESOURCE_LOGS.resource) this.pairs(resource, 0);
      else this.skip(found, RESOURCE_LOGS);
    }
  }

  private scopeLogs(resource: Attributes): ExportedScope {
    const attributes = new Attributes();
    const scope: ExportedScope = { name: '', version: '', attributes, resource, records: [] };
    for (const end = this.enter(); this.isBefore(end); ) {
      const found = this.reader.uint32();
      if (found === SCOPE_LOGS.records) scope.records.push(this.record());
      else if (found === SCOPE_LOGS.scope) this.scope(scope);
      else this.skip(found, SCOPE_LOGS);
    }
    return scope;
  }

  private scope(scope: ExportedScope): void {
    for (const end = this.enter(); this.isBefore(end); ) {
      const found = this.reader.uint32();
      if (found === SCOPE.name) scope.name = this.text();
      else if (found === SCOPE.version) scope.version = this.text();
      else if (found === SCOPE.attributes) this.pair(scope.attributes, 0);
      else this.skip(found, SCOPE);
    }
  }

  private record(): ExportedRecord {
    const { reader } = this;
    const record = new ExportedRecord();
    for (const end = this.enter(); this.isBefore(end); ) {
      const found = reader.uint32();
      if (found === RECORD.attributes) this.pair(record.attributes, 0);
      else if (found === RECORD.time) record.timeUnixNano = String(reader.fixed64());
      else if (found === RECORD.observedTime)
        record.observedTimeUnixNano = String(reader.fixed64());
      else if (found === RECORD.severityNumber) record.severityNumber = reader.int32();
      else if (found === RECORD.severityText) record.severityText = this.text();
      else if (found === RECORD.body) record.bodyJson = this.anyValue(0);
      else if (found === RECORD.dropped) record.droppedAttributesCount = reader.uint32();
      else if (found === RECORD.flags) record.flags = reader.fixed32();
      else if (found === RECORD.traceId) record.traceId = this.bytesAs('hex');
      else if (found === RECORD.spanId) record.spanId = this.bytesAs('hex');
      else if (found === RECORD.eventName) record.eventName = this.text();
      else this.skip(found, RECORD);
    }
    return record;
  }

  private pairs(into: Attributes, depth: number): Attributes {
    if (depth > LIMITS.depth) throw tooDeep();
    for (const end = this.enter(); this.isBefore(end); ) {
      const found = this.reader.uint32();
      if (found === ITEM) this.pair(into, depth);
      else this.skip(found, { ITEM });
    }
    return into;
  }

  private pair(into: Attributes, depth: number): void {
    let key = '';
    let json = 'null';
    for (const end = this.enter(); this.isBefore(end); ) {
      const found = this.reader.uint32();
      if (found === KEY_VALUE.key) key = this.text();
      else if (found === KEY_VALUE.value) json = this.anyValue(depth);
      else this.skip(found, KEY_VALUE);
    }
    into.add(key, json);
  }

  private array(depth: number): string {
    if (depth > LIMITS.depth) throw tooDeep();
    const items: string[] = [];
    for (const end = this.enter(); this.isBefore(end); ) {
      const found = this.reader.uint32();
      if (found === ITEM) items.push(this.anyValue(depth));
      else this.skip(found, { ITEM });
    }
    return `[${items.join(',')}]`;
  }

  /** Gives its JSON. `depth` is the number of arrays and maps around it. */
  private anyValue(depth: number): string {
    const { reader } = this;
    let json = 'null';
    for (const end = this.enter(); this.isBefore(end); ) {
      const found = reader.uint32();
      if (found === ANY.string) json = jsonString(this.text());
      else if (found === ANY.int) json = String(reader.int64());
      else if (found === ANY.bool) json = String(reader.bool());
      else if (found === ANY.double) json = doubleJson(reader.double());
      else if (found === ANY.array) json = this.array(depth + 1);
      else if (found === ANY.map) json = this.pairs(new Attributes(), depth + 1).json;
      else if (found === ANY.bytes) json = `"${this.bytesAs('base64')}"`;
      else this.skip(found, ANY);
    }
    return json;
  }

  /** Gives the offset of the message's end. */
  private enter(): number {
    if (++this.values > LIMITS.values) throw tooLarge(`${figure(LIMITS.values)} values`);
    return this.endOfField();
  }

  private endOfField(): number {
    const length = this.reader.uint32();
    const end = this.reader.pos + length;
    if (end > this.bytes.length) throw new RangeError('a field is cut short');
    return end;
  }

  private isBefore(end: number): boolean {
    if (this.reader.pos > end) throw new RangeError('a field runs past the end of its message');
    return this.reader.pos < end;
  }

  /** A slice of a string costs far less than a decoding, and is the same for ASCII. */
  private text(): string {
    const end = this.endOfField();
    const start = this.reader.pos;
    this.reader.pos = end;
    for (let at = start; at < end; at++) {
      if (this.bytes[at] > 0x7f) return this.bytes.toString('utf8', start, end);
    }
    return this.latin1.slice(start, end);
  }

  private bytesAs(encoding: 'hex' | 'base64'): string {
    const end = this.endOfField();
    const start = this.reader.pos;
    this.reader.pos = end;
    return this.bytes.toString(encoding, start, end);
  }

  /** To pass over a known field that has the wrong type would be to lose it unseen. */
  private skip(found: number, known: Readonly<Record<string, number>>): void {
    const field = found >>> 3;
    const isKnown = Object.values(known).some((other) => other >>> 3 === field);
    if (field === 0 || isKnown) throw new RangeError(`field ${field} has the wrong type`);
    this.reader.skip(found & 7, field);
  }
}

/** Throws a `Rejection` for what is no such request. */
export function decodeProtobuf(bytes: Buffer): ExportedScope[] {
  const decoder = new Decoder(bytes);
  try {
    return decoder.request();
  } catch (error) {
    if (error instanceof Rejection) throw error;
    const fault = `${(error as Error).message}, at byte ${decoder.position}`;
    const mend = bytes[0] === 0x7b ? 'for JSON, send application/json' : 'check the sender';
    throw new Rejection('malformed', `the body is not OTLP logs in protobuf (${fault}): ${mend}`);
  }
}

/** A `google.rpc.Status`. */
export function encodeStatus(code: number, message: string): Uint8Array {
  const writer = new (vendor.protobuf().BinaryWriter)();
  return writer.tag(1, VARINT).int32(code).tag(2, BYTES).string(message).finish();
}

/** An `ExportLogsServiceResponse` that has a `partial_success`. */
export function encodePartialSuccess(rejected: number, message: string): Uint8Array {
  const writer = new (vendor.protobuf().BinaryWriter)().tag(1, BYTES).fork();
  return writer.tag(1, VARINT).int64(rejected).tag(2, BYTES).string(message).join().finish();
}
