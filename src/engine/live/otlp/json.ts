// OTLP's logs in JSON. Unknown keys are ignored, as the protocol says, but a shape in which records
// would go unseen is refused.
import { anyValue, attributesOf } from '../../formats/envelopes/otlp.js';
import { figure } from '../../reports/figures.js';
import { JsonReader } from '../../value/json.js';
import {
  type Fields,
  getField,
  isFields,
  isList,
  numberFromSpelling,
  textOf,
  type Value,
} from '../../value/value.js';
import type { ExportedRecord, ExportedScope } from './export-request.js';
import { LIMITS, Refusal, tooDeep, tooLarge } from './limits.js';

const SEVERITIES = ['TRACE', 'DEBUG', 'INFO', 'WARN', 'ERROR', 'FATAL'];
const MISNAMED: Readonly<Record<string, readonly string[]>> = {
  resourceLogs: ['resource_logs'],
  scopeLogs: ['scope_logs', 'instrumentationLibraryLogs'],
  logRecords: ['log_records', 'logs'],
};

const malformed = (fault: string): Refusal =>
  new Refusal('malformed', `the body is not OTLP logs in JSON: ${fault}`);

function objectsAt(holder: Value | undefined, key: string): Fields[] {
  const misnamed = MISNAMED[key]?.find((other) => getField(holder, other) !== undefined);
  const list = getField(holder, key) ?? undefined;
  if (list === undefined && misnamed) throw malformed(`write "${misnamed}" as "${key}"`);
  if (list === undefined) return [];
  if (isList(list) && list.items.every(isFields)) return list.items;
  throw malformed(`"${key}" must be an array of objects`);
}

function checkValue(tagged: Value | undefined, depth: number): void {
  if (tagged === undefined || tagged === null) return;
  if (!isFields(tagged)) throw malformed('a value must be tagged, as in {"stringValue":"text"}');
  const [array, map] = [getField(tagged, 'arrayValue'), getField(tagged, 'kvlistValue')];
  if ((array || map) && depth === LIMITS.depth) throw tooDeep();
  for (const item of objectsAt(array, 'values')) checkValue(item, depth + 1);
  for (const pair of objectsAt(map, 'values')) checkValue(getField(pair, 'value'), depth + 1);
}

function checkedAttributes(holder: Value | undefined): Fields {
  for (const pair of objectsAt(holder, 'attributes')) checkValue(getField(pair, 'value'), 0);
  return attributesOf(holder);
}

const textAt = (holder: Value | undefined, key: string): string =>
  textOf(getField(holder, key) ?? '');

/** It may be written as text, and a severity by its name. */
function integerAt(record: Fields, key: string): Value {
  const text = textAt(record, key);
  if (/^-?\d+$/.test(text)) return numberFromSpelling(text.replace(/^(-?)0+(?=\d)/, '$1'));
  const [, name = '', step = 1] = /^SEVERITY_NUMBER_([A-Z]+)([2-4])?$/.exec(text) ?? [];
  if (name === 'UNSPECIFIED') return 0;
  return SEVERITIES.includes(name) ? 4 * SEVERITIES.indexOf(name) + Number(step) : text;
}

function idAt(record: Fields, key: string): string {
  const id = textAt(record, key);
  return /^[\da-f]*$/i.test(id) ? id.toLowerCase() : id;
}

function recordOf(record: Fields): ExportedRecord {
  const body = getField(record, 'body');
  checkValue(body, 0);
  return {
    attributes: checkedAttributes(record),
    timeUnixNano: textAt(record, 'timeUnixNano'),
    observedTimeUnixNano: textAt(record, 'observedTimeUnixNano'),
    severityNumber: integerAt(record, 'severityNumber'),
    severityText: textAt(record, 'severityText'),
    body: anyValue(body),
    eventName: textAt(record, 'eventName'),
    traceId: idAt(record, 'traceId'),
    spanId: idAt(record, 'spanId'),
    flags: integerAt(record, 'flags'),
    droppedAttributesCount: integerAt(record, 'droppedAttributesCount'),
  };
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

function parse(bytes: Buffer): Fields {
  checkValueCount(bytes);
  const reader = new JsonReader(bytes.toString().replace(/^\ufeff/, '') || '{}');
  const request = reader.value();
  if (reader.tooDeep) throw tooDeep();
  if (request === undefined || !reader.atEnd()) {
    throw malformed(`expected ${reader.expected || 'the end'} at character ${reader.at + 1}`);
  }
  if (isFields(request)) return request;
  throw malformed('it must be an object, as in {"resourceLogs":[]}');
}

/** Throws a `Refusal` for what is no such request. */
export function decodeJson(bytes: Buffer): ExportedScope[] {
  const request = parse(bytes);
  const groups = objectsAt(request, 'resourceLogs');
  if (request.keys.length > 0 && !request.keys.includes('resourceLogs')) {
    throw malformed('it has no "resourceLogs"');
  }
  return groups.flatMap((group) => {
    const resource = checkedAttributes(getField(group, 'resource'));
    return objectsAt(group, 'scopeLogs').map((scoped) => {
      const scope = getField(scoped, 'scope');
      return {
        name: textAt(scope, 'name'),
        version: textAt(scope, 'version'),
        attributes: checkedAttributes(scope),
        resource,
        records: objectsAt(scoped, 'logRecords').map(recordOf),
      };
    });
  });
}
