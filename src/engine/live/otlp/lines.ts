// Writes each received record as one line, which lq then reads as it reads any input.
//
// The plain form is an envelope, which `formats/envelopes/otlp.ts` opens as it does a batch in a
// file. Its fast twin is one flat object, which the kernel reads several times as fast. That serves
// only where it means the same: the body is a mere message, and no attribute vies with the
// record's own keys.
import { RECEIVED_KEYS } from '../../formats/envelopes/otlp.js';
import { Parser } from '../../formats/parser.js';
import type { ParseOptions } from '../../record/record.js';
import { parseJsonObject } from '../../value/json.js';
import { detach, type Fields, jsonString, mergeFields, toJson } from '../../value/value.js';
import { Attributes, type ExportedRecord, type ExportedScope } from './export-request.js';
import { messageTester } from './message-tester.js';

const [OWN, ATTRIBUTES, RESOURCE] = RECEIVED_KEYS;
const OWN_KEYS = (
  'timeUnixNano observedTimeUnixNano severityNumber severityText body eventName ' +
  'traceId spanId flags droppedAttributesCount'
).split(' ');
const NOT_ZERO = /[^0]/;
const MAX_REMEMBERED_KEY_LISTS = 1000;
const MAX_REMEMBERED_SIZE = 2000;

/** The first member has no comma in front. */
function ownMembers(record: ExportedRecord): string {
  const { timeUnixNano: time, observedTimeUnixNano: observed, severityNumber } = record;
  const { severityText, bodyJson, eventName, traceId, spanId, flags } = record;
  let members = time === '0' ? '' : `"timeUnixNano":"${time}"`;
  if (observed !== '0') members += `${members && ','}"observedTimeUnixNano":"${observed}"`;
  // The first of OpenTelemetry's parts to see a record is to note when it did.
  members ||= `"observedTimeUnixNano":"${Date.now()}000000"`;
  if (severityNumber) members += `,"severityNumber":${severityNumber}`;
  if (severityText) members += `,"severityText":${jsonString(severityText)}`;
  if (bodyJson !== 'null') members += `,"body":${bodyJson}`;
  if (eventName) members += `,"eventName":${jsonString(eventName)}`;
  if (NOT_ZERO.test(traceId)) members += `,"traceId":${jsonString(traceId)}`;
  if (NOT_ZERO.test(spanId)) members += `,"spanId":${jsonString(spanId)}`;
  if (flags) members += `,"flags":${flags}`;
  const dropped = record.droppedAttributesCount;
  return dropped ? `${members},"droppedAttributesCount":${dropped}` : members;
}

/** What all the records of a scope have. Of a key that is in several places, the nearest counts. */
function sharedOf({ name, version, attributes, resource }: ExportedScope): Attributes {
  const names = new Attributes();
  if (name) names.add('scope.name', jsonString(name));
  if (version) names.add('scope.version', jsonString(version));
  const { keys, values } = [names, attributes, resource]
    .map(({ json }) => parseJsonObject(json) as Fields)
    .reduce(mergeFields);
  const shared = new Attributes();
  for (const [index, key] of keys.entries()) shared.add(key, toJson(values[index]));
  // One flat string is copied into each line much faster than its many pieces.
  shared.members = detach(shared.members);
  return shared;
}

const areSame = (one: readonly string[], other: readonly string[]): boolean =>
  one.length === other.length && one.every((key, index) => key === other[index]);

export class LineWriter {
  private readonly parser: Parser;
  private readonly isMereMessage: (text: string) => boolean;
  private readonly mayFlatten: boolean;
  private readonly verdicts = new Map<string, boolean>();

  /** With `isPlain`, every line is an envelope. */
  constructor(reading: ParseOptions, isPlain = false) {
    this.parser = new Parser(reading);
    this.isMereMessage = messageTester(this.parser);
    this.mayFlatten = !isPlain && Object.keys(reading.roleKeys).length === 0;
  }

  /** Each has its line feed. */
  *linesOf(scopes: readonly ExportedScope[]): Generator<string> {
    for (const scope of scopes) {
      if (scope.records.length === 0) continue;
      const shared = sharedOf(scope);
      const sharedJson = shared.json;
      const mayFlatten = this.mayFlatten && !this.nestsKnownKey(shared);
      let lastKeys: readonly string[] | undefined;
      let haveNoRival = false;
      for (const record of scope.records) {
        const { attributes } = record;
        if (!lastKeys || !areSame(lastKeys, attributes.keys)) {
          lastKeys = attributes.keys;
          haveNoRival = mayFlatten && this.haveNoRival([...lastKeys, ...shared.keys]);
        }
        const own = ownMembers(record);
        yield haveNoRival && !this.nestsKnownKey(attributes) && this.hasMereMessage(record)
          ? `{${own}${attributes.members}${shared.members}}\n`
          : `{"${OWN}":{${own}},"${ATTRIBUTES}":${attributes.json},"${RESOURCE}":${sharedJson}}\n`;
      }
    }
  }

  private hasMereMessage({ bodyJson }: ExportedRecord): boolean {
    if (bodyJson[0] !== '"') return bodyJson === 'null';
    const body = bodyJson.includes('\\') ? JSON.parse(bodyJson) : bodyJson.slice(1, -1);
    return this.isMereMessage(body);
  }

  private nestsKnownKey({ mapKeys }: Attributes): boolean {
    return mapKeys?.some((key) => this.parser.roles.looksInside(key)) === true;
  }

  private haveNoRival(keys: readonly string[]): boolean {
    const name = JSON.stringify(keys);
    const verdict = this.verdicts.get(name) ?? this.judge(keys);
    if (this.verdicts.size === MAX_REMEMBERED_KEY_LISTS) this.verdicts.clear();
    if (name.length <= MAX_REMEMBERED_SIZE) this.verdicts.set(name, verdict);
    return verdict;
  }

  private judge(attributeKeys: readonly string[]): boolean {
    const keys = [...OWN_KEYS, ...attributeKeys];
    if (new Set(keys).size < keys.length) return false;
    const { special, roleCandidates } = this.parser.roles.keySetOf(keys);
    const { time, level, message } = roleCandidates;
    return (
      !special && [...time, ...level, ...message].every((rule) => OWN_KEYS.includes(rule.keys[0]))
    );
  }
}
