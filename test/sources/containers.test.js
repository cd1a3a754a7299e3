// `--docker` against a stand-in engine. test/servers has the tests with a real one.
import { createHash } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Duplex } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { DockerApi } from '../../src/engine/live/docker/api.ts';
import { findEndpoint } from '../../src/engine/live/docker/endpoint.ts';
import { FakeEngine, frameOf, piecesOf, stampAt } from '../support/fake-engine.js';
import { messyTextLines } from '../support/messy-text.js';
import { eventually, runLq, startLq } from '../support/running-lq.js';
import { open } from '../viewer/harness.js';

const stored = (...lines) => lines.flatMap((line, at) => piecesOf(1, at + 1, line));

async function follow(engine, ...args) {
  const run = startLq(['-F', '--docker', ...args], engine);
  onTestFinished(() => run.child.kill('SIGKILL'));
  await eventually(() => engine.eventStreams.size > 0);
  return run;
}

test.each([
  ['1.12', '1.41', '1.41'],
  ['1.44', '1.55', '1.52'],
  ['1.54', '1.60', '1.54'],
])('an engine that speaks %s to %s is asked in %s', async (lowest, highest, version) => {
  const engine = await FakeEngine.start({ lowest, highest });
  const api = new DockerApi(findEndpoint(engine.env), undefined);
  await api.negotiate();
  await api.list();
  expect(engine.urls.at(-1).pathname).toBe(`/v${version}/containers/json`);
  const fixed = new DockerApi(findEndpoint(engine.env), '1.11');
  await fixed.negotiate();
  await expect(fixed.list()).rejects.toThrow('too old: unset DOCKER_API_VERSION');
});

test('DOCKER_HOST beats DOCKER_CONTEXT, which beats the current context', async () => {
  const { folder } = await FakeEngine.start();
  for (const name of ['one', 'two']) {
    const meta = join(folder, 'contexts/meta', createHash('sha256').update(name).digest('hex'));
    mkdirSync(meta, { recursive: true });
    const Endpoints = { docker: { Host: `unix:///${name}.sock` } };
    writeFileSync(join(meta, 'meta.json'), JSON.stringify({ Endpoints }));
  }
  writeFileSync(join(folder, 'config.json'), '{"currentContext":"one"}');
  const found = (env) => findEndpoint({ DOCKER_CONFIG: folder, ...env }).name;
  expect(found({})).toBe('unix:///one.sock (from the context one)');
  expect(found({ DOCKER_CONTEXT: 'two' })).toContain('two.sock');
  expect(found({ DOCKER_CONTEXT: 'default' })).toBe('unix:///var/run/docker.sock');
  expect(found({ DOCKER_CONTEXT: 'two', DOCKER_HOST: 'unix:///3' })).toContain('unix:///3 ');
  expect(() => found({ DOCKER_CONTEXT: 'six' })).toThrow('no context named "six"');
  expect(() => found({ DOCKER_HOST: 'fd://' })).toThrow('write unix:///PATH');
});

test('a socket that the user may not open gets the mend', async () => {
  const denied = Object.assign(new Error('denied'), { code: 'EACCES' });
  // Root may open any socket, so the refusal is made here.
  const connect = () => {
    const socket = new Duplex({ read() {}, write() {} });
    setImmediate(() => socket.destroy(denied));
    return socket;
  };
  const api = new DockerApi({ name: 'unix:///x', mend: '', connect }, undefined);
  await expect(api.negotiate()).rejects.toThrow(
    /no permission .* unix:\/\/\/x: join the group docker/,
  );
});

test("a line keeps its own keys and time, and takes the engine's where it has no sure one", async () => {
  const engine = await FakeEngine.start();
  const lines = [
    '{"ts":"2026-03-04T09:59:59Z","stream":"own"}',
    'time=35ms n=1',
    '2026-03-04 19:00:00 INFO in Tokyo',
  ];
  engine.add('web', stored(...lines));
  const { out } = await runLq(['--docker', '--normalize'], engine);
  const names = '"container":"web","stream":"stdout"}';
  expect(out.split('\n')).toEqual([
    '{"time":"2026-03-04T09:59:59.000Z","stream":"own","container":"web"}',
    `{"time":"2026-03-04T10:00:00.000002Z","_time":"35ms","n":1,${names}`,
    `{"time":"2026-03-04T10:00:00.000003Z","level":"info","message":"in Tokyo",${names}`,
    '',
  ]);
  expect((await runLq(['--docker', '-r'], engine)).out).toBe(`${lines.join('\n')}\n`);
  const asText = ['--docker', '--input-format', 'text', '-m', '1', '-p', '/message'];
  expect((await runLq(asText, engine)).out).toBe(`${lines[0]}\n`);
});

test('the kernel and the plain path read a container alike', async () => {
  const engine = await FakeEngine.start();
  const lines = messyTextLines(1, 600).join('\n').split('\n');
  engine.add(
    'web',
    lines.flatMap((line, at) => piecesOf(1 + ((at >> 3) % 2), at, line)),
  );
  const args = ['--docker', '-O', 'jsonl', '--buffer-size', '4096', '-C', '2'];
  const [tuned, plain] = await Promise.all(
    ['tuned', 'plain'].map((LQ_SCANNER) => runLq(args, { env: { ...engine.env, LQ_SCANNER } })),
  );
  expect(tuned.out.length).toBeGreaterThan(30_000);
  expect(tuned.out).toBe(plain.out);
});

test('a trace stays whole among the lines of the other stream, in --tail and the viewer', async () => {
  const engine = await FakeEngine.start();
  const lines = [
    '2026-03-04 10:00:00 ERROR boom',
    'n=1',
    '\tat a.b(C.java:1)',
    'n=2',
    '\tat a.c(C.java:2)',
  ];
  engine.add(
    'web',
    lines.flatMap((line, at) => piecesOf(2 - (at % 2), at, line)),
  );
  expect((await runLq(['--docker', '--tail', '2', '-r'], engine)).out).toBe('n=1\nn=2\n');
  const viewer = await open(['--docker'], engine);
  await viewer.until(() => viewer.text.includes('n=2'));
  await sleep(250);
  expect(viewer.text.match(/stream=/g)).toHaveLength(3);
});

test('the range and the tail go to the engine, unless records outside it are wanted', async () => {
  const engine = await FakeEngine.start();
  engine.add('web', stored('n=1', 'n=2'));
  const asked = async (...args) => {
    await runLq(['--docker', ...args], engine);
    return Object.fromEntries(engine.urls.at(-1).searchParams);
  };
  const range = ['--since', '2026-03-04 10:00:00.5', '--until', '2026-03-04 10:01'];
  expect(await asked(...range)).toMatchObject({
    since: '1772618400.500000000',
    until: '1772618520.000000000',
  });
  expect(await asked('--tail', '1')).toHaveProperty('tail', '65');
  expect(await asked(...range, '--related', 'n')).not.toHaveProperty('since');
});

test("a cut connection and the engine's own error are errors, after what was read", async () => {
  const engine = await FakeEngine.start();
  const failure = frameOf(3, Buffer.from('Error grabbing logs: bad file'));
  const cut = (response, bytes) => response.write(bytes, () => response.destroy()) || true;
  engine.add('a', stored('n=1'), { send: cut });
  engine.add('b', stored('n=2'), { send: (to, bytes) => to.end(Buffer.concat([bytes, failure])) });
  const { status, out, err } = await runLq(['--docker', '-p', '/n'], engine);
  expect([status, out]).toEqual([2, '1\n2\n']);
  expect(err).toMatch(/^lq: a: .*the connection was cut.*\nlq: b: .*bad file\n$/);
});

test('following finds what ran, and what exited, while the events were cut', async () => {
  const engine = await FakeEngine.start();
  let cuts = 2;
  const send = (response, bytes) =>
    cuts-- > 0 && (response.write(bytes.subarray(0, 60), () => response.destroy()) || true);
  const web = engine.add('web', stored('n=1', 'n=2'), { send });
  const run = await follow(engine, '--since', '2026-03-04', '-p', '/n', '-p', '/message');
  await run.until(() => run.lines().length === 2);
  web.state = { Running: false, FinishedAt: stampAt(9), ExitCode: 137, OOMKilled: true };
  const state = { Running: false, FinishedAt: stampAt(21), ExitCode: 0 };
  engine.add('job', piecesOf(1, 20, 'n=3'), { state });
  for (const stream of engine.eventStreams) stream.destroy();
  await run.until(() => run.lines().length === 5);
  expect(
    run
      .lines()
      .map((line) => line.trim())
      .sort(),
  ).toEqual([
    '1',
    '2',
    '3',
    'container exited with status 0',
    'container ran out of memory and exited with status 137',
  ]);
});

test('a container that is gone before its log is read is told of, and so is its exit', async () => {
  const engine = await FakeEngine.start();
  const run = await follow(engine, '-O', 'jsonl');
  for (const action of ['start', 'oom', 'die', 'destroy']) {
    engine.announce('brief', action, 1, { exitCode: '137' });
  }
  await run.until(() => run.out);
  const exit = { time: stampAt(1), level: 'error', stream: 'event', exit_code: 137, oom: true };
  expect(JSON.parse(run.out)).toMatchObject(exit);
  await run.until(() => run.err.includes('brief was removed before its log was read'));
});

test('the viewer follows containers, and its command names them', async () => {
  const engine = await FakeEngine.start();
  engine.add('web', stored('level=info msg=first'));
  const viewer = await open(['--docker=w*'], engine);
  await viewer.until(() => viewer.text.includes('first') && engine.eventStreams.size > 0);
  engine.add('worker', stored('level=error msg=second'));
  engine.announce('worker', 'start', 1);
  await viewer.until(() => viewer.text.includes('second'));
  await viewer.filter('container = worker');
  expect(viewer.text).not.toContain('first');
  expect((await viewer.quit()).command).toBe("lq --config - -q 'container = worker' '--docker=w*'");
});
