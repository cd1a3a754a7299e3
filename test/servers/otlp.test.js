// `--otlp` against OpenTelemetry's own exporters.

import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { OTLPLogExporter as GrpcExporter } from '@opentelemetry/exporter-logs-otlp-grpc';
import { OTLPLogExporter as JsonExporter } from '@opentelemetry/exporter-logs-otlp-http';
import { OTLPLogExporter as ProtobufExporter } from '@opentelemetry/exporter-logs-otlp-proto';
import { BatchLogRecordProcessor, LoggerProvider } from '@opentelemetry/sdk-logs';
import { expect, onTestFinished, test } from 'vitest';
import { messageOf, post, requestOf } from '../support/otlp.js';
import { startLq } from '../support/running-lq.js';

const EXPORTERS = {
  json: (address, more) => new JsonExporter({ url: `${address}/v1/logs`, ...more }),
  protobuf: (address, more) => new ProtobufExporter({ url: `${address}/v1/logs`, ...more }),
  grpc: (address, more) => new GrpcExporter({ url: address, ...more }),
};

async function emit(exporter, records) {
  const processors = [new BatchLogRecordProcessor({ exporter, maxQueueSize: 100_000 })];
  const provider = new LoggerProvider({ processors });
  const logger = provider.getLogger('shop', '1.2');
  for (const record of records) logger.emit(record);
  await provider.shutdown();
}

function receiver(...args) {
  const run = startLq(args);
  onTestFinished(() => run.child.kill('SIGKILL'));
  return run;
}

const WAYS = Object.keys(EXPORTERS).flatMap((name) => ['none', 'gzip'].map((one) => [name, one]));

test.each(WAYS)('%s, with compression %s', async (name, compression) => {
  const run = receiver('--otlp=127.0.0.1:0', '--normalize');
  const exporter = EXPORTERS[name](`http://127.0.0.1:${await run.port()}`, { compression });
  const attributes = { n: -5, ratio: 0.25, ok: false, empty: '', tags: ['a', 'é'], deep: { a: 1 } };
  await emit(exporter, [
    {
      timestamp: [1772618400, 123456789],
      severityNumber: 17,
      body: 'boom "€"\n\tat x',
      attributes,
    },
    { severityText: 'WARN', body: 'level=error msg=inner id=9007199254740993' },
    { body: { user: 7 }, eventName: 'login' },
    ...Array.from({ length: 3000 }, (_, n) => ({ body: `order ${n} done`, attributes: { n } })),
  ]);
  const { out, err } = await run.stop();
  const records = out.split('\n', 3003).map((line) => JSON.parse(line));
  const find = (check) => records.find(check);
  expect(find(({ n }) => n === -5)).toMatchObject({
    time: '2026-03-04T10:00:00.123456789Z',
    level: 'error',
    message: 'boom "€"\n\tat x',
    'scope.name': 'shop',
    'scope.version': '1.2',
    'telemetry.sdk.language': 'nodejs',
    ...attributes,
  });
  expect(find(({ message }) => message === 'inner').level).toBe('error');
  expect(out).toContain('"id":9007199254740993');
  expect(find(({ eventName }) => eventName === 'login').message).toBe('{"user":7}');
  expect(new Set(records.map(({ n }) => n).filter((n) => n >= 0)).size).toBe(3000);
  expect(run.lines()).toHaveLength(3003);
  expect(out).not.toContain('dropped');
  expect(err).not.toContain('refused');
});

test('with no address on either side, they meet at 4317 and 4318', async () => {
  const run = receiver('--otlp', '--count-by', 'message', '-O', 'csv', '--no-header');
  await run.port();
  await emit(new GrpcExporter(), [{ body: 'grpc' }]);
  await emit(new JsonExporter(), [{ body: 'json' }]);
  const second = await receiver('--otlp').ended;
  expect([second.status, second.err]).toEqual([2, expect.stringContaining('the port is in use')]);
  const { out, err } = await run.stop();
  expect(out).toBe('grpc,1\njson,1\n');
  expect(err.match(/[\d.]+:431[78]/g).filter((one) => one.includes('.'))).toEqual([
    '127.0.0.1:4317',
    '127.0.0.1:4318',
  ]);
});

test('all that was answered with success is saved, though nobody reads the output', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'lq-otlp-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const run = receiver('--otlp=127.0.0.1:0', '--save', folder);
  run.child.stdout.pause();
  const port = await run.port();
  const batch = requestOf(Array(200).fill({ body: { stringValue: 'x'.repeat(200) } }), '../cart');
  const send = () => post(port, { ...messageOf(batch, 'json'), signal: AbortSignal.timeout(1500) });
  let taken = 0;
  while (await send().catch(() => false)) taken += 200;
  run.child.kill('SIGTERM');
  await once(run.child, 'exit');
  const { sources, ended } = JSON.parse(readFileSync(join(folder, 'latest/metadata.json'), 'utf8'));
  expect([sources[0].file, typeof ended, taken > 0]).toEqual(['cart.jsonl', 'string', true]);
  expect(sources[0].records).toBeGreaterThanOrEqual(taken);
});
