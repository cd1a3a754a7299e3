// The receiver's replies and limits, in this process. test/servers has the tests with real senders.
import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { LIMITS } from '../../src/engine/live/otlp/limits.ts';
import { openReceiver, parseListenAddress } from '../../src/engine/live/otlp/receiver.ts';
import { DEFAULT_READING } from '../../src/engine/run/request.ts';
import {
  attribute,
  call,
  ENCODINGS,
  grpcFrame,
  messageOf,
  post,
  requestOf,
  sessionTo,
} from '../support/otlp.js';
import { eventually, startLq } from '../support/running-lq.js';
import { open } from '../viewer/harness.js';

const JSON_TYPE = { 'content-type': 'application/json' };
const saying = (text) => requestOf([{ body: { stringValue: text } }]);

async function receiver(limits = {}, reading = {}) {
  const address = parseListenAddress('127.0.0.1:0');
  const source = await openReceiver(address, { ...DEFAULT_READING, ...reading }, 1, {
    ...LIMITS,
    ...limits,
  });
  const told = [];
  const tell = (message) => told.push(message);
  const { chunks, close } = source.open({ warn: tell, fail: tell });
  const port = Number(source.flag.split(':').at(-1));
  const session = sessionTo(port);
  onTestFinished(() => {
    session.destroy();
    close();
  });
  const bodies = [];
  return {
    port,
    session,
    told,
    bodies,
    async read() {
      for await (const chunk of chunks) bodies.push(...`${chunk}`.match(/(?<="body":")\w+/g));
    },
    /** Gives the status in HTTP, or the code in gRPC. */
    async send(encoding, message) {
      const reply = await (encoding === 'grpc' ? call(session, message) : post(port, message));
      return reply.code ?? reply.status;
    },
  };
}

test('one port takes every encoding, with gzip or without', async () => {
  const { send, read, bodies } = await receiver();
  read();
  const replies = [];
  for (const encoding of ENCODINGS) {
    for (const gzip of [false, true]) {
      replies.push(await send(encoding, messageOf(saying(encoding), encoding, gzip)));
    }
  }
  expect(replies).toEqual([200, 200, 200, 200, 0, 0]);
  expect(bodies).toEqual(ENCODINGS.flatMap((encoding) => [encoding, encoding]));
});

test("a bad request gets the protocol's status and a mend, and the next is taken", async () => {
  const { send, read, bodies, told, port, session } = await receiver({ bodySize: 100_000 });
  read();
  const good = messageOf(saying('good'), 'json');
  const protobuf = { 'content-type': 'application/x-protobuf' };
  const gzipped = { ...JSON_TYPE, 'content-encoding': 'gzip' };
  const bomb = Buffer.concat(Array(65).fill(gzipSync(Buffer.alloc(2 ** 20))));
  const chunked = { ...JSON_TYPE, 'transfer-encoding': 'chunked' };
  for (const [encoding, message, status] of [
    ['json', { headers: JSON_TYPE, body: '{oops' }, 400],
    ['json', { ...good, headers: protobuf }, 400],
    ['json', { ...good, headers: gzipped }, 400],
    ['json', { ...good, path: '/v1/traces' }, 404],
    ['json', { method: 'GET' }, 405],
    ['json', { headers: JSON_TYPE, body: Buffer.alloc(100_001) }, 413],
    ['json', { headers: chunked, body: Buffer.alloc(100_001) }, 413],
    ['json', { headers: gzipped, body: bomb }, 413],
    ['json', { ...good, headers: { 'content-type': 'text/plain' } }, 415],
    ['json', { ...good, headers: { ...JSON_TYPE, 'content-encoding': 'br' } }, 415],
    ['grpc', { body: Buffer.from([0, 0, 0, 0, 9, 1]) }, 3],
    ['grpc', { body: grpcFrame(Buffer.from([0xff])) }, 3],
    ['grpc', { body: grpcFrame(Buffer.alloc(100_001)) }, 8],
    ['grpc', { path: '/opentelemetry.proto.collector.trace.v1.TraceService/Export' }, 12],
  ]) {
    expect(await send(encoding, message), JSON.stringify(message.headers)).toBe(status);
  }
  for (const bytes of [
    '\x16\x03\x01',
    'no HTTP at all\r\n\r\n',
    'PRI * HTTP/2.0\r\n\r\nwrong!!!!',
  ]) {
    await once(
      connect(port, '127.0.0.1')
        .on('error', () => {})
        .resume()
        .end(bytes),
      'close',
    );
  }
  const refused = await post(port, { ...good, path: '/' });
  expect(JSON.parse(refused.body).message).toBe('there is no /: send logs to /v1/logs');
  expect((await call(session, { path: '/x' })).message).toContain('send logs to /opentelemetry');
  expect([await send('json', good), bodies]).toEqual([200, ['good']]);
  expect(told.filter((message) => message.includes('OTEL_TRACES_EXPORTER=none'))).toHaveLength(1);
  expect(told.join()).toContain('lq has no TLS');
});

test('a sender waits for the reader, and is told to retry if that takes too long', async () => {
  const { send, read, bodies, port } = await receiver({ waitMillis: 300 });
  const [late, lateCode] = await Promise.all([
    post(port, messageOf(saying('refused'), 'json')),
    send('grpc', messageOf(saying('refused'), 'grpc')),
  ]);
  expect([late.status, late.headers['retry-after'], lateCode]).toEqual([503, '1', 14]);
  const signal = AbortSignal.timeout(30);
  await expect(post(port, { ...messageOf(saying('withdrawn'), 'json'), signal })).rejects.toThrow();
  const waiting = send('json', messageOf(saying('taken'), 'json'));
  expect(await Promise.race([waiting, sleep(50, 'held')])).toBe('held');
  read();
  expect([await waiting, bodies]).toEqual([200, ['taken']]);
});

test('connections, held bodies and slow bodies have their limits', async () => {
  const { send, read, port } = await receiver({ connections: 3, heldSize: 1000, bodyMillis: 400 });
  read();
  const good = messageOf(saying('good'), 'json');
  expect(await send('grpc', { body: grpcFrame(Buffer.alloc(1001)) })).toBe(14);
  const head = 'POST /v1/logs HTTP/1.1\r\nhost: x\r\ncontent-type: application/json\r\n';
  const slow = [0, 1].map(() => connect(port, '127.0.0.1'));
  for (const socket of slow) socket.write(`${head}content-length: 9\r\n\r\n{`);
  const replies = Promise.all(slow.map((socket) => once(socket, 'data')));
  expect(await send('json', good)).toBe(503);
  expect(`${await replies}`.match(/HTTP\/1.1 408/g)).toHaveLength(2);
  for (const socket of slow) socket.destroy();
  await eventually(async () => (await send('json', good)) === 200);
});

test('a record over --max-message-size is reported as rejected', async () => {
  const { read, port, bodies, told } = await receiver({}, { maxMessageSize: 500 });
  read();
  const records = ['x'.repeat(500), 'small'].map((stringValue) => ({ body: { stringValue } }));
  const { status, body } = await post(port, messageOf(requestOf(records), 'json'));
  expect([status, JSON.parse(body).partialSuccess.rejectedLogRecords]).toEqual([200, '1']);
  expect([bodies, told.at(-1)]).toEqual([['small'], expect.stringContaining('--max-message-size')]);
});

test('every record that was answered with success is printed once, though lq is ended', async () => {
  const lq = startLq(['--otlp=0', '-p', '/n', '-C', '2']);
  onTestFinished(() => lq.child.kill('SIGKILL'));
  const port = await lq.port();
  const taken = [];
  let next = 0;
  const sender = async () => {
    for (;;) {
      const numbers = Array.from({ length: 500 }, () => next++);
      const records = numbers.map((n) => ({ attributes: [attribute('n', n)] }));
      const reply = await post(port, messageOf(requestOf(records), 'json')).catch(() => ({}));
      if (reply.status !== 200) return;
      taken.push(...numbers);
      if (taken.length === 50_000) lq.child.kill('SIGTERM');
    }
  };
  await Promise.all([...Array.from({ length: 4 }, sender), lq.ended]);
  const printed = new Set(lq.lines().map(Number));
  expect(taken.length).toBeGreaterThanOrEqual(50_000);
  expect(printed.size).toBe(lq.lines().length);
  expect(taken.filter((n) => !printed.has(n))).toEqual([]);
});

test('the viewer shows what is received', async () => {
  const viewer = await open(['--otlp=127.0.0.1:0']);
  await viewer.until(() => /logs on 127.0.0.1:\d+/.test(viewer.text));
  const port = /127.0.0.1:(\d+)/.exec(viewer.text)[1];
  await post(port, messageOf(saying('level=error msg=boom'), 'protobuf'));
  await viewer.until(() => viewer.text.includes('boom'));
  expect(viewer.text).toContain('cart');
});
