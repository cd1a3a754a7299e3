// The receiver's decoders and lines, on seeded input. ROUNDS=50 searches further.
import { expect, test } from 'vitest';
import { Parser } from '../../src/engine/formats/parser.ts';
import { decodeJson } from '../../src/engine/live/otlp/json.ts';
import { Rejection } from '../../src/engine/live/otlp/limits.ts';
import { LineWriter } from '../../src/engine/live/otlp/lines.ts';
import { messageTester } from '../../src/engine/live/otlp/message-tester.ts';
import { decodeProtobuf } from '../../src/engine/live/otlp/protobuf.ts';
import { PRODUCERS } from '../../src/engine/record/producers.ts';
import { ROLES } from '../../src/engine/record/record.ts';
import { SPECIAL_NAMES } from '../../src/engine/record/special-keys.ts';
import { DEFAULT_READING } from '../../src/engine/run/request.ts';
import { parseEpoch, parseTime } from '../../src/engine/time/parse.ts';
import { numberFromSpelling, toJson } from '../../src/engine/value/value.ts';
import { randomOf } from '../support/messy-log.js';
import { damaged, messyTextLines } from '../support/messy-text.js';
import { attribute, protobufOf, requestOf } from '../support/otlp.js';

const ROUNDS = Number(process.env.ROUNDS ?? 1);
const KNOWN_KEYS = [
  ...ROLES.flatMap((role) => PRODUCERS[role].flatMap(({ keys, beside }) => [...keys, ...beside])),
  ...SPECIAL_NAMES,
  ...['log', 'source', 'created_at', 'flags', 'service.name', '__proto__', 'é"', ''],
];
const TEXTS = [
  '',
  'error',
  'order 5 done',
  'a "b" \\ é😀\n',
  '2026-03-04T09:00:00Z',
  'a.go:7',
  ' x',
];
const parser = new Parser(DEFAULT_READING);
const [tuned, plain] = [false, true].map((isPlain) => new LineWriter(DEFAULT_READING, isPlain));

function requestFrom(random, bodies = TEXTS) {
  const some = (most, make) => Array.from({ length: random.below(most + 1) }, make);
  const value = (depth) =>
    random.pick([
      () => ({ stringValue: random.pick(TEXTS) }),
      () => ({ stringValue: random.pick(TEXTS) }),
      () => ({ intValue: random.pick(['0', '-7', '50', '9223372036854775807']) }),
      () => ({ doubleValue: random.pick([0.5, -1e300, 3]) }),
      () => ({ boolValue: random.below(2) === 0 }),
      () => ({ bytesValue: '/+8=' }),
      () => ({}),
      () => ({ arrayValue: { values: some(2 - depth, () => value(depth + 1)) } }),
      () => ({ kvlistValue: { values: pairs(2 - depth, depth + 1) } }),
    ])();
  const key = () => (random.below(3) ? `k${random.below(30)}` : random.pick(KNOWN_KEYS));
  const pairs = (most, depth = 0) => some(most, () => ({ key: key(), value: value(depth) }));
  const perhaps = (fields) => (random.below(3) ? fields : {});
  const record = () => ({
    ...perhaps({ timeUnixNano: random.pick(['1772618400123456789', '5']) }),
    observedTimeUnixNano: '1772618401000000000',
    ...perhaps({ severityNumber: 1 + random.below(24) }),
    ...perhaps({ severityText: random.pick(['WARN', 'odd']) }),
    ...(random.below(9) && {
      body: random.below(9) ? { stringValue: random.pick(bodies) } : { intValue: '4' },
    }),
    ...perhaps({ traceId: random.pick(['0a', '00']).repeat(16) }),
    attributes: pairs(3),
  });
  const scoped = () => ({
    ...perhaps({ scope: { name: 's', attributes: pairs(1) } }),
    logRecords: [record(), ...some(3, record)],
  });
  return {
    resourceLogs: [
      { resource: { attributes: pairs(2) }, scopeLogs: [scoped(), ...some(1, scoped)] },
    ],
  };
}

function meaningsOf(lines) {
  const contents = [...lines].flatMap((line) => parser.line(line.trimEnd()).contents);
  return contents.map((content) => ({
    ...Object.fromEntries(ROLES.map((role) => [role, content[role]])),
    fields: toJson(content.fields),
    wrapped: content.wrapped && toJson(content.wrapped),
  }));
}

test('a record means the same in either encoding, flat or in an envelope, and in a file', () => {
  let flat = 0;
  for (let seed = 0; seed < 700 * ROUNDS; seed++) {
    const random = randomOf(seed);
    const request = requestFrom(random, seed % 3 ? TEXTS : messyTextLines(seed, 5));
    const json = JSON.stringify(request);
    const inFile = meaningsOf([json]);
    const lines = [...tuned.linesOf(decodeProtobuf(protobufOf(request)))];
    expect(meaningsOf(lines), `seed ${seed}`).toEqual(inFile);
    expect(meaningsOf(plain.linesOf(decodeJson(Buffer.from(json)))), `seed ${seed}`).toEqual(
      inFile,
    );
    flat += lines.filter((line) => !line.startsWith('{"otlpRecord"')).length;
  }
  expect(flat).toBeGreaterThan(500);
});

test('the kernel tells a mere message as the parser does', () => {
  const isMere = messageTester(parser);
  const verdicts = [0, 0];
  for (let seed = 0; seed < 20 * ROUNDS; seed++) {
    const random = randomOf(seed);
    for (const line of messyTextLines(seed, 200)) {
      const text = random.pick([
        line,
        damaged(random, line),
        line.slice(random.below(line.length)),
      ]);
      const wellFormed = text.toWellFormed();
      expect(isMere(wellFormed), wellFormed).toBe(parser.isMereMessage(wellFormed));
      verdicts[Number(isMere(wellFormed))]++;
    }
  }
  expect(Math.min(...verdicts)).toBeGreaterThan(300);
});

test('the shortcut for nanoseconds reads what the general rule does', () => {
  const random = randomOf(1);
  for (let count = 0; count < 500; count++) {
    const digit = () => random.pick([0, 0, 9, random.below(10)]);
    const text = `1${Array.from({ length: 18 }, digit).join('')}`;
    expect(parseTime(text, parser.clock)).toEqual(parseEpoch(numberFromSpelling(text)));
  }
});

test.each([
  ['protobuf', decodeProtobuf, protobufOf],
  ['JSON', decodeJson, (request) => Buffer.from(JSON.stringify(request))],
])('damaged %s is refused, or gives lines that are JSON', (_, decode, encode) => {
  const outcomes = new Set();
  for (let seed = 0; seed < 2000 * ROUNDS; seed++) {
    const random = randomOf(seed);
    const bytes = encode(requestFrom(random));
    for (let count = 1 + random.below(3); count > 0; count--) {
      bytes[random.below(bytes.length)] = random.pick([
        0,
        0x0b,
        0x31,
        0x80,
        0xff,
        random.below(256),
      ]);
    }
    try {
      const sent = random.below(5) ? bytes : bytes.subarray(0, random.below(bytes.length));
      for (const line of tuned.linesOf(decode(sent))) JSON.parse(line);
      outcomes.add('read');
    } catch (error) {
      expect(error, `seed ${seed}`).toBeInstanceOf(Rejection);
      outcomes.add(error.kind);
    }
  }
  expect(outcomes).toEqual(new Set(['read', 'malformed']));
});

test('nesting has a limit of 100, and so has the number of values', () => {
  const nested = (depth) => (depth ? { arrayValue: { values: [nested(depth - 1)] } } : {});
  const [deep, deeper] = [100, 101].map((depth) => requestOf([{ body: nested(depth) }]));
  for (const read of [
    (one) => decodeProtobuf(protobufOf(one)),
    (one) => decodeJson(Buffer.from(JSON.stringify(one))),
  ]) {
    expect(meaningsOf(tuned.linesOf(read(deep)))[0].message).toMatch(/^\[{100}null\]{100}$/);
    expect(() => read(deeper)).toThrow('nested over 100 levels');
  }
  expect(() => decodeJson(Buffer.alloc(6e6, '['))).toThrow('over 5,000,000 values');
});

test('JSON keeps long integers, ignores unknown keys, and refuses what would hide records', () => {
  const fieldsOf = (json) => meaningsOf(tuned.linesOf(decodeJson(Buffer.from(json))))[0].fields;
  const record = {
    timeUnixNano: 1,
    severityNumber: 'SEVERITY_NUMBER_WARN2',
    traceId: 'AB',
    new: 1,
  };
  const sent = JSON.stringify(requestOf([{ ...record, attributes: [attribute('n', 2)] }]))
    .replace(':1,', ':1772618400123456789,')
    .replace('"2"', '-9007199254740993');
  expect(fieldsOf(sent)).toBe(
    '{"timeUnixNano":"1772618400123456789","severityNumber":14,"traceId":"ab",' +
      '"n":-9007199254740993,"service.name":"cart"}',
  );
  expect(() => fieldsOf('{"msg":"x"}')).toThrow('it has no "resourceLogs"');
  expect(() => fieldsOf(sent.replace('logRecords', 'log_records'))).toThrow('as "logRecords"');
  expect(() => fieldsOf(JSON.stringify(requestOf([{ body: 'x' }])))).toThrow('{"stringValue"');
});
