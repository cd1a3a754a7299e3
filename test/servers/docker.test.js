// `--docker` and `--compose` against a real engine.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { createServer as createTlsServer } from 'node:tls';
import { Client } from '@modelcontextprotocol/client';
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio';
import { afterAll, afterEach, beforeAll, expect, onTestFinished, test } from 'vitest';
import { eventually, LQ, runLq, startLq } from '../support/running-lq.js';
import { DockerEngine } from './docker-engine.js';

let engine;
beforeAll(async () => {
  engine = await DockerEngine.create();
});
afterEach(() => engine.removeContainers());
afterAll(() => engine?.destroy());

const lq = (args, options) => runLq(args, { env: engine.env, ...options });
const parsed = (text) =>
  text
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line));
const records = async (args, options) => parsed((await lq(['--normalize', ...args], options)).out);
const range = (count) => Array.from({ length: count }, (_, index) => index + 1);
const letters = (count, letter) => `$(head -c ${count} /dev/zero | tr '\\0' ${letter})`;
const hasLogged = async (name, text) =>
  eventually(async () => (await engine.docker('logs', name)).includes(text));

function follow(...args) {
  const run = startLq(['-F', '--normalize', ...args], { env: engine.env });
  onTestFinished(() => run.child.kill('SIGKILL'));
  return Object.assign(run, { records: () => parsed(run.out) });
}

test.each([
  ['json-file', []],
  ['local', []],
  ['json-file', ['-t']],
])('long lines and traces are whole, with the driver %s %j', async (driver, flags) => {
  const script = `
    echo '{"level":"error","msg":"'${letters(40_000, 'a')}'"}'
    echo ${letters(16_384, 'b')}
    echo '2026-03-04 10:00:00 ERROR boom'
    printf 'java.lang.Error: x\\n\\tat a.B.c(B.java:1)\\n\\tat a.B.d(B.java:2)\\n'
    echo 'level=info msg=own container=mine'
    printf 'no line feed'`;
  await engine.run('whole', script, '--log-driver', driver, ...flags);
  const [long, exact, traced, own, last, ...others] = await records(['--docker=whole']);
  expect(long).toMatchObject({ level: 'error', container: 'whole', stream: 'stdout' });
  expect(long.message).toBe('a'.repeat(40_000));
  expect(Date.now() - Date.parse(long.time)).toBeLessThan(120_000);
  expect(exact.message).toBe('b'.repeat(16_384));
  expect(traced).toEqual({
    time: '2026-03-04T10:00:00.000Z',
    level: 'error',
    message: 'boom',
    stack: 'java.lang.Error: x\n\tat a.B.c(B.java:1)\n\tat a.B.d(B.java:2)',
    container: 'whole',
    stream: 'stdout',
  });
  expect(own.container).toBe('mine');
  expect([last.message, others]).toEqual(['no line feed', []]);
});

test('a character on the cut of a long line survives, under the driver local', async () => {
  await engine.run('cut', `echo ${letters(16_383, 'a')}é€`, '--log-driver', 'local');
  expect((await lq(['--docker=cut', '-r'])).out).toBe(`${'a'.repeat(16_383)}é€\n`);
});

test('globs find running containers, and an exact name a stopped one', async () => {
  await engine.run('web-1', 'echo n=1; sleep 99', '-d');
  await engine.run('web-2', 'echo n=2');
  await engine.run('db', 'echo n=3 >&2; sleep 99', '-d');
  const numbers = async (flag) => (await records([flag])).map(({ n }) => n);
  expect(await numbers('--docker')).toEqual([3, 1]);
  expect(await numbers('--docker=web*')).toEqual([1]);
  expect(await numbers('--docker=web-2,d?')).toEqual([3, 2]);
  const none = await lq(['--docker=*-2']);
  expect(none.status).toBe(2);
  expect(none.err).toContain('name it exactly with --docker=NAME: web-2');
  expect((await lq(['--docker=wbe-1'])).err).toContain('did you mean "web-1"?');
});

test("--compose reads the working folder's project, stopped services too", async () => {
  const cwd = join(engine.folder, 'My Shop');
  mkdirSync(join(cwd, 'src'), { recursive: true });
  writeFileSync(join(cwd, 'compose.yaml'), 'services: {}\n');
  const labels = (project, service, folder) =>
    Object.entries({ project, service, 'project.working_dir': folder }).flatMap(([key, value]) => [
      '--label',
      `com.docker.compose.${key}=${value}`,
    ]);
  await engine.run('p-api-1', 'echo n=1', ...labels('p', 'api', cwd));
  await engine.run('p-db-1', 'echo n=2 service=own; sleep 99', '-d', ...labels('p', 'db', cwd));
  await engine.run('myshop-api-1', 'echo n=3', ...labels('myshop', 'api', '/elsewhere'));
  const seen = async (args, options) => (await records(args, options)).map((one) => one.service);
  expect(await seen(['--compose'], { cwd: join(cwd, 'src') })).toEqual(['api', 'own']);
  expect(await seen(['--compose=p', '--docker=api'])).toEqual(['api']);
  expect((await records(['--compose=myshop']))[0].n).toBe(3);
  expect((await lq(['--compose=nope'])).err).toContain('name one of myshop, p with --compose=');
});

test('--tail counts whole records, and --since and --until cut at the exact time', async () => {
  const script = `
    seq 500 | while read n; do echo n=$n; done
    echo '2026-03-04 10:00:00 ERROR boom'; seq 300 | while read n; do printf '\\tat a.B.c(B.java:%s)\\n' $n; done
    echo "n=501 text=${letters(2_000_000, 'a')}"; sleep 1; echo n=502`;
  await engine.run('tail', script);
  const [traced, long, last] = await records(['--docker=tail', '--tail', '3']);
  expect(traced.stack.split('\n')).toHaveLength(300);
  expect([long.n, long.text.length, last.n]).toEqual([501, 2_000_000, 502]);
  expect(await records(['--docker=tail', '--tail', '0'])).toEqual([]);
  expect(await records(['--docker=tail', '--tail', '9999'])).toHaveLength(503);
  expect(await records(['--docker=tail', '--since', last.time])).toEqual([last]);
  expect(await records(['--docker=tail', '--since', long.time, '--until', long.time])).toEqual([
    long,
  ]);
});

test('following takes new and restarted containers, and puts each exit in its place', async () => {
  await engine.run('app-old', 'echo run=$(tail -c 6 /runs); echo 2 >> /runs');
  const run = follow('--docker=app*');
  await run.until(() => run.err.includes('lq waits for it'));
  await engine.run('other', 'echo n=0');
  const script = 'seq 2000 | while read n; do echo n=$n; done; printf last; exit 3';
  await engine.run('app-new', script, '-d', '--restart', 'on-failure:2');
  await engine.docker('start', '-a', 'app-old');
  await run.until(() => run.records().filter(({ stream }) => stream === 'event').length === 4);
  const told = (name) =>
    run
      .records()
      .filter(({ container, stream }) => container === name && stream !== 'stderr')
      .map((one) => one.n ?? one.run ?? `${one.level ?? '-'} ${one.message}`);
  const oneRun = [...range(2000), '- last', 'error container exited with status 3'];
  expect(told('app-new')).toEqual([...oneRun, ...oneRun, ...oneRun]);
  expect(told('app-old')).toEqual([2, 'info container exited with status 0']);
  expect(told('other')).toEqual([]);
});

test('a container that is removed at its exit, and one that takes its name', async () => {
  const run = follow('--docker=job');
  await run.until(() => run.err.includes('lq waits for it'));
  for (const n of [1, 2]) {
    await engine.run('job', `echo n=${n}; sleep 1`, '-d', '--rm');
    await eventually(async () => (await engine.docker('ps', '-aq')) === '');
  }
  await run.until(() => run.records().length === 4);
  expect(run.records().map((one) => one.n ?? one.exit_code)).toEqual([1, 0, 2, 0]);
  expect(run.err).not.toContain('missing');
});

test('no line is repeated when the engine rotates the log', async () => {
  const run = follow('--docker=rotated');
  await run.until(() => run.err.includes('lq waits for it'));
  const script =
    'sleep 1; for j in $(seq 0 19); do for i in $(seq 100); do echo n=$((j*100+i)); done; sleep 0.1; done; exit 3';
  await engine.run('rotated', script, '--log-opt', 'max-size=20k', '--log-opt', 'max-file=50');
  await run.until(() => run.out.includes('exit_code'));
  expect(run.records().flatMap(({ n }) => n ?? [])).toEqual(range(2000));
  expect((await lq(['--docker=rotated', '--count'])).err).toContain('it exited with status 3');
});

test('no line is lost or repeated across a restart of the engine', async () => {
  const script = 'n=0; while :; do n=$((n+1)); echo out=$n; echo err=$n >&2; sleep 0.01; done';
  await engine.run('steady', script, '-d', '--restart', 'always');
  const run = follow('--docker', '--since', '1h');
  await run.until(() => run.records().length > 50);
  await engine.stop();
  await engine.start();
  await engine.run('after', 'echo out=-1');
  await run.until(() => run.records().filter(({ out }) => out === 5).length === 2);
  await engine.docker('stop', 'steady');
  const exits = () => run.records().filter((one) => one.stream === 'event');
  await run.until(() => exits().length === 3);
  const isLine = ({ stream }) => stream !== 'event';
  const all = await records(['--docker=after,steady']);
  for (const key of ['out', 'err']) {
    const values = (list) =>
      list.filter((one) => one.container === 'steady' && key in one).map((one) => one[key]);
    expect(values(run.records())).toEqual(values(all));
  }
  expect(run.records().filter(isLine)).toHaveLength(all.length);
  expect(run.err).toContain('the Docker engine is back');
  expect((await run.stop()).status).toBe('SIGTERM');
});

test('a driver that keeps no log is told, and the other containers are read', async () => {
  await engine.run('mute', 'echo n=1', '--log-driver', 'none');
  await engine.run('loud', 'echo n=2');
  const { status, out, err } = await lq(['--docker=mute,loud', '-p', '/n']);
  expect([status, out]).toEqual([2, '2\n']);
  expect(err).toMatch(/^lq: mute: .*--log-driver local/);
});

test('the engine is found by a context, over TLS and over ssh', async () => {
  await engine.run('far', 'echo n=7');
  const { folder } = engine;
  const { DOCKER_HOST, ...env } = engine.env;
  const answer = async (more) => {
    const { out, err } = await lq(['--docker=far', '-p', '/n'], { env: { ...env, ...more } });
    return out + err;
  };
  await engine.docker('context', 'create', 'mine', '--docker', `host=${DOCKER_HOST}`);
  expect(await answer({ DOCKER_CONTEXT: 'mine' })).toBe('7\n');

  const subject = ['-subj', '/CN=lq', '-addext', 'subjectAltName=IP:127.0.0.1'];
  const files = ['-keyout', 'key.pem', '-out', 'cert.pem', '-nodes', '-newkey', 'rsa:2048'];
  execFileSync('openssl', ['req', '-x509', ...subject, ...files], { cwd: folder, stdio: 'pipe' });
  const [cert, key] = ['cert', 'key'].map((name) => readFileSync(join(folder, `${name}.pem`)));
  const relay = (socket) =>
    socket
      .on('error', () => {})
      .pipe(connect(engine.socket))
      .pipe(socket);
  const proxy = createTlsServer({ cert, key, ca: cert, requestCert: true }, relay);
  onTestFinished(() => proxy.close());
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  const overTls = {
    DOCKER_HOST: `tcp://127.0.0.1:${proxy.address().port}`,
    DOCKER_TLS_VERIFY: '1',
    DOCKER_CERT_PATH: folder,
  };
  expect(await answer(overTls)).toContain('check ca.pem');
  writeFileSync(join(folder, 'ca.pem'), cert);
  expect(await answer(overTls)).toBe('7\n');

  // It stands in for ssh: it runs the far command here, and connects to no host.
  const ssh = `#!/bin/sh
    [ "$*" = '-l me -p 22 -T -- far.invalid docker system dial-stdio' ] || { echo denied >&2; exit 255; }
    DOCKER_HOST=${DOCKER_HOST} exec docker system dial-stdio`;
  writeFileSync(join(folder, 'ssh'), ssh);
  chmodSync(join(folder, 'ssh'), 0o755);
  const PATH = `${folder}:${env.PATH}`;
  expect(await answer({ PATH, DOCKER_HOST: 'ssh://me@far.invalid:22' })).toBe('7\n');
  expect(await answer({ PATH, DOCKER_HOST: 'ssh://you@far.invalid' })).toContain('ssh: denied');
});

test('--save gives each container a file, and --mute hides one', async () => {
  await engine.run('combined', 'echo n=1');
  await engine.run('noisy', 'echo n=2');
  const saved = join(engine.folder, 'saved');
  const args = ['--docker=combined,noisy', '--save', saved, '--mute', 'noi*', '-p', '/n'];
  expect((await lq(args)).out).toBe('1\n');
  const numbersIn = (name) =>
    parsed(readFileSync(join(saved, 'latest', name), 'utf8')).map(({ n }) => n);
  const files = ['combined.jsonl', 'combined-2.jsonl', 'noisy.jsonl'];
  expect(files.map(numbersIn)).toEqual([[1, 2], [1], [2]]);
});

test('--mcp serves the containers that it was given, and no others', async () => {
  await engine.run('app-1', 'echo level=error msg=boom; sleep 99', '-d');
  await engine.run('vault', 'echo msg=secret; sleep 99', '-d');
  await hasLogged('app-1', 'boom');
  const client = new Client({ name: 'test', version: '1' });
  const args = [LQ, '--config', '-', '--mcp', '--docker=app*'];
  await client.connect(
    new StdioClientTransport({ command: process.execPath, args, env: engine.env }),
  );
  onTestFinished(() => client.close());
  const search = (given) => client.callTool({ name: 'search', arguments: given });
  expect(parsed(`${(await search({ since: '1h' })).content[0].text}\n`)).toMatchObject([
    { message: 'boom', container: 'app-1' },
  ]);
  expect((await search({ paths: ['vault'] })).isError).toBe(true);
});
