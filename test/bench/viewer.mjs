// The viewer's speed and memory, measured on the built lq through a pseudo-terminal.
import { execFileSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { LQ, Pty, quoted } from '../viewer/pty.js';

const FILTER = 'http.status >= 500';
const [LINES_PER_SECOND, FEED_SECONDS, BURST_LINES] = [50_000, 5, 1000];
const PATIENCE_MS = 300_000;

async function timed(action) {
  const started = performance.now();
  await action();
  return performance.now() - started;
}

const seconds = (millis) => `${(millis / 1000).toFixed(2)} s`;
const statusOf = (pty) => pty.lines.findLast((line) => /^[\d,]+\/[\d,]+ /.test(line)) ?? '';
const isBusy = (pty) => /(?:loading|filtering) \d+%/.test(statusOf(pty));

/**
 * Moves off the last record and back for as long as a scan runs, and gives the time that each key
 * took to show.
 */
async function keyTimes(pty) {
  const times = [];
  do {
    for (const [key, state] of [
      ['k', 'paused'],
      ['G', 'following'],
    ]) {
      pty.send(key);
      times.push(await timed(() => pty.until(() => statusOf(pty).endsWith(state))));
      await sleep(40);
    }
  } while (isBusy(pty));
  return times;
}

/** Linux tells the peak; elsewhere it is the size now. */
function megabytesOf(pid) {
  const kibibytes =
    process.platform === 'linux'
      ? /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]
      : execFileSync('ps', ['-o', 'rss=', '-p', pid], { encoding: 'utf8' });
  return Math.round((Number(kibibytes) * 1024) / 1e6);
}

async function browsing(corpusPath, folder) {
  const commandLine = await timed(() =>
    execFileSync('sh', ['-c', `${LQ} --count -q ${quoted(FILTER)} ${quoted(corpusPath)}`]),
  );
  const pidPath = join(folder, 'pid');
  const pty = new Pty(`echo $$ > ${quoted(pidPath)}; exec ${LQ} -i ${quoted(corpusPath)}`, {
    columns: 120,
    rows: 40,
  });
  const filter = async (text) => {
    pty.send(`/\x15${text}\r`);
    await pty.until(() => statusOf(pty).includes(text));
  };
  try {
    const first = await timed(() => pty.until(() => pty.current !== ''));
    const rest = await timed(() => pty.until(() => !isBusy(pty), PATIENCE_MS));
    const filtering = await timed(() =>
      filter(FILTER).then(() => pty.until(() => !isBusy(pty), PATIENCE_MS)),
    );
    await filter('level >= info');
    await pty.until(() => pty.current !== '');
    const keys = (await keyTimes(pty)).sort((a, b) => a - b);
    return [
      { name: 'first screen', figure: seconds(first), bar: '0.5 s' },
      { name: 'all loaded', figure: seconds(first + rest), bar: '' },
      {
        name: 'a new filter',
        figure: seconds(filtering),
        bar: `about ${seconds(commandLine)}, as on the command line`,
      },
      {
        name: 'median key while a filter runs',
        figure: `${Math.round(keys[keys.length >> 1])} ms`,
        bar: '50 ms',
      },
      {
        name: 'slowest key while a filter runs',
        figure: `${Math.round(keys.at(-1))} ms`,
        bar: '50 ms',
      },
      {
        name: 'peak memory',
        figure: `${megabytesOf(readFileSync(pidPath, 'utf8').trim())} MB`,
        bar: '400 MB',
      },
    ];
  } finally {
    await pty.close();
  }
}

async function burstOf(corpusPath) {
  const file = await open(corpusPath);
  const { buffer, bytesRead } = await file.read(Buffer.alloc(2 ** 20)).finally(() => file.close());
  const lines = buffer.toString('utf8', 0, bytesRead).split('\n').slice(0, -1);
  return Buffer.from(
    Array.from({ length: BURST_LINES }, (_, at) => `${lines[at % lines.length]}\n`).join(''),
  );
}

async function following(corpusPath, folder) {
  const [path, burst] = [join(folder, 'growing.log'), await burstOf(corpusPath)];
  writeFileSync(path, '');
  const pty = new Pty(`exec ${LQ} -i -q ${quoted(FILTER)} ${quoted(path)}`, {
    columns: 120,
    rows: 40,
  });
  try {
    await pty.until('Waiting for records');
    const [total, started] = [LINES_PER_SECOND * FEED_SECONDS, performance.now()];
    for (let written = 0; written < total; written += BURST_LINES) {
      await sleep(Math.max(0, started + (1000 * written) / LINES_PER_SECOND - performance.now()));
      appendFileSync(path, burst);
    }
    const lag = await timed(() => pty.until(`/${total.toLocaleString('en-US')} `, PATIENCE_MS));
    return [
      {
        name: `lag after ${FEED_SECONDS} s of 50,000 lines a second`,
        figure: seconds(lag),
        bar: 'keeps up',
      },
    ];
  } finally {
    await pty.close();
  }
}

/** Gives rows of `{ name, figure, bar }`, all text. */
export async function benchViewer(corpusPath) {
  const folder = mkdtempSync(join(tmpdir(), 'lq-bench-'));
  try {
    return [...(await browsing(corpusPath, folder)), ...(await following(corpusPath, folder))];
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
