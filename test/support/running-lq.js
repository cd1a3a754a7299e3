// The built lq as a child process, for runs that go on while a test acts.
import { spawn } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

export const LQ = fileURLToPath(new URL('../../dist/lq.cjs', import.meta.url));
const PATIENCE_MS = 40_000;

/** Gives what `check` gives, once that is something. `describe` says what was seen if it never is. */
export async function eventually(check, describe = () => '') {
  for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline; await sleep(10)) {
    const result = await check();
    if (result) return result;
  }
  throw new Error(`never came true: ${check}\n${describe()}`);
}

/** `env` is all of its environment but for PATH, so that no variable of the user's reaches it. */
export function startLq(args, { env, cwd, input, output = 'pipe' } = {}) {
  const child = spawn(process.execPath, [LQ, '--config', '-', ...args], {
    cwd,
    env: { PATH: process.env.PATH, HOME: cwd ?? '/nonexistent', ...env },
    stdio: ['pipe', output, 'pipe'],
  });
  const run = { child, out: '', err: '' };
  child.stdout?.setEncoding('utf8').on('data', (text) => (run.out += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (run.err += text));
  child.stdin.on('error', () => {});
  if (input !== undefined) child.stdin.end(input);
  const ended = new Promise((resolve) =>
    child.on('close', (status, signal) =>
      resolve({ status: status ?? signal, out: run.out, err: run.err }),
    ),
  );
  const until = (check) => eventually(check, () => `${run.out.slice(-2000)}\n${run.err}`);
  return Object.assign(run, {
    ended,
    until,
    lines: () => run.out.split('\n').slice(0, -1),
    /** Of its OTLP receiver. */
    port: async () => Number((await until(() => /logs on 127\.0\.0\.1:(\d+)/.exec(run.err)))[1]),
    stop() {
      child.kill('SIGTERM');
      return ended;
    },
  });
}

export const runLq = (args, options) => startLq(args, { input: '', ...options }).ended;
