// OTLP's logs in JSON. Unknown keys are ignored, as the protocol says, but a shape in which records
// or values would go unseen is refused.
import { figure } from '../../reports/figures.js';
import { jsonString } from '../../value/value.js';
import { Attributes, doubleJson, ExportedRecord, type ExportedScope } from './export-request.js';
import { LIMITS, Rejection, tooDeep, tooLarge } from './limits.js';

type Message = Readonly<Record<string, unknown>>;

const SEVERITIES = ['TRACE', 'DEBUG', 'INFO', 'WARN', 'ERROR', 'FATAL'];
const MISNAMED: Readonly<Record<string, readonly string[]>> = {
  resourceLogs: ['resource_logs'],
  scopeLogs: ['scope_logs', 'instrumentationLibraryLogs'],
  logRecords: ['log_records', 'logs'],
};
/** A 64-bit integer may be written as a number, which a double would round. */
const LONG_INTEGER = /("(?:intValue|(?:observedT|t)imeUnixNano)"\s*:\s*)(-?\d{16,})(?![\d.eE])/g;
const INTEGER = /^-?(?:0|[1-9]\d*)$/;
const NOTHING: Message = {};

const malformed = (fault: string): Rejection =>
  new Rejection('malformed', `the body is not OTLP logs in JSON: ${fault}`);

const isMessage = (value: unknown): value is Message =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function messageOf(value: unknown, key: string): Message {
  if (value === undefined || value === null) return NOTHING;
  if (isMessage(value)) return value;
  const isValue = key === 'body' || key === 'value';
  throw malformed(`"${key}" must be an object${isValue ? ', such as {"stringValue":"text"}' : ''}`);
}

function messagesAt(holder: Message, key: string): readonly Message[] {
  const list = holder[key];
  if (Array.isArray(list) && list.every(isMessage)) return list;
  if (list !== undefined && list !== null) throw malformed(`"${key}" must be an array of objects`);
  const misnamed = MISNAMED[key]?.find((other) => other in holder);
  if (misnamed) throw malformed(`write "${misnamed}" as "${key}"`);
  return [];
}

function textOf(value: unknown, key: string): string {
  if (typeof value === 'string') return value;
  if (value === undefined || value === null) return '';
  throw malformed(`"${key}" must be a string`);
}

/** In decimal. It may be written as a number or as text. */
function integerOf(value: unknown, key: string): string {
  if (typeof value === 'string' && INTEGER.test(value)) return value;
  if (value === undefined || value === null || value === '') return '0';
  const number = typeof value === 'string' ? Number(value) : value;
  if (typeof number === 'number' && Number.isInteger(number)) return String(BigInt(number));
  throw malformed(`"${key}" must be a whole number`);
}

function smallIntegerOf(value: unknown, key: string): number {
  const number = typeof value === 'number' ? value : Number(integerOf(value, key));
  if (Number.isSafeInteger(number)) return number;
  throw malformed(`"${key}" must be a small whole number`);
}

/** Some senders write it by its name. */
function severityOf(value: unknown): number {
  const named = typeof value === 'string' && /^SEVERITY_NUMBER_([A-Z]+)([2-4])?$/.exec(value);
  if (!named) return smallIntegerOf(value, 'severityNumber');
  const [, name, step = 1] = named;
  return SEVERITIES.includes(name) ? 4 * SEVERITIES.indexOf(name) + Number(step) : 0;
}

function idOf(value: unknown, key: string): string {
  const id = textOf(value, key);
  return /^[\da-f]*$/i.test(id) ? id.toLowerCase() : id;
}

/** `depth` is the number of arrays and maps around it. */
function anyValueJson(tagged: Message, depth: number): string {
  const { stringValue } = tagged;
  if (typeof stringValue === 'string') return jsonString(stringValue);
  for (const tag in tagged) {
    const value = tagged[tag];
    if (value === null) continue;
    if (tag === 'intValue') return integerOf(value, tag);
    if (tag === 'stringValue' || tag === 'bytesValue') return jsonString(textOf(value, tag));
    if (tag === 'boolValue' && typeof value === 'boolean') return String(value);
    if (tag === 'doubleValue' && typeof value !== 'object') return doubleJson(Number(value));
    if (tag === 'boolValue' || tag === 'doubleValue')
      throw malformed(`"${tag}" has the wrong type`);
    if (tag !== 'arrayValue' && tag !== 'kvlistValue') continue;
    if (depth === LIMITS.depth) throw tooDeep();
    const items = messagesAt(messageOf(value, tag), 'values');
    if (tag === 'kvlistValue') return addPairs(new Attributes(), items, depth + 1).json;
    return `[${items.map((item) => anyValueJson(item, depth + 1)).join(',')}]`;
  }
  const [unknown] = Object.keys(tagged).filter((tag) => !/^[a-z]+Value/.test(tag));
  if (unknown === undefined) return 'null';
  throw malformed(
    `a value must be tagged, as in {"stringValue":"text"}, and not "${unknown.slice(0, 40)}"`,
  );
}

function addPairs(into: Attributes, pairs: readonly Message[], depth: number): Attributes {
  for (const { key, value } of pairs) {
    into.add(textOf(key, 'key'), anyValueJson(messageOf(value, 'value'), depth));
  }
  return into;
}

const attributesOf = (holder: Message, into = new Attributes()): Attributes =>
  addPairs(into, messagesAt(holder, 'attributes'), 0);

function recordOf(sent: Message): ExportedRecord {
  const record = new ExportedRecord();
  record.timeUnixNano = integerOf(sent.timeUnixNano, 'timeUnixNano');
  record.observedTimeUnixNano = integerOf(sent.observedTimeUnixNano, 'observedTimeUnixNano');
  record.severityNumber = severityOf(sent.severityNumber);
  record.severityText = textOf(sent.severityText, 'severityText');
  record.bodyJson = anyValueJson(messageOf(sent.body, 'body'), 0);
  record.eventName = textOf(sent.eventName, 'eventName');
  record.traceId = idOf(sent.traceId, 'traceId');
  record.spanId = idOf(sent.spanId, 'spanId');
  record.flags = smallIntegerOf(sent.flags, 'flags');
  record.droppedAttributesCount = smallIntegerOf(
    sent.droppedAttributesCount,
    'droppedAttributesCount',
  );
  attributesOf(sent, record.attributes);
  return record;
}

/** Each value but the first follows a comma or an opening bracket, so this is never too few. */
function checkValueCount(bytes: Buffer): void {
  if (bytes.length <= LIMITS.values) return;
  let count = 0;
  for (let at = 0; at < bytes.length; at++) {
    if (bytes[at] === 0x2c || bytes[at] === 0x5b || bytes[at] === 0x7b) count++;
  }
  if (count > LIMITS.values) throw tooLarge(`${figure(LIMITS.values)} values`);
}

function parse(bytes: Buffer): unknown {
  checkValueCount(bytes);
  const text = bytes.toString().replace(/^\ufeff/, '');
  try {
    return JSON.parse(text.replace(LONG_INTEGER, '$1"$2"') || '{}');
  } catch (error) {
    throw malformed((error as Error).message.slice(0, 200));
  }
}

/** Throws a `Rejection` for what is no such request. */
export function decodeJson(bytes: Buffer): ExportedScope[] {
  const request = parse(bytes);
  if (!isMessage(request)) throw malformed('it must be an object, as in {"resourceLogs":[]}');
  const groups = messagesAt(request, 'resourceLogs');
  if (Object.keys(request).length > 0 && !('resourceLogs' in request)) {
    throw malformed('it has no "resourceLogs"');
  }
  return groups.flatMap((group) => {
    const resource = attributesOf(messageOf(group.resource, 'resource'));
    return messagesAt(group, 'scopeLogs').map((scoped) => {
      const scope = messageOf(scoped.scope, 'scope');
      return {
        name: textOf(scope.name, 'name'),
        version: textOf(scope.version, 'version'),
        attributes: attributesOf(scope),
        resource,
        records: messagesAt(scoped, 'logRecords').map(recordOf),
      };
    });
  });
}
