// Follows a file, a glob and a folder while the real logrotate rotates them under a writer of
// numbered lines. Every line that is on disk at the end must be printed once, in order.
// Arguments choose modes by name. It needs logrotate, gzip, xz, zstd and bzip2.
import { execFile, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { extname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const LQ = fileURLToPath(new URL('../../dist/lq.cjs', import.meta.url));
const WRITER = fileURLToPath(new URL('writer.mjs', import.meta.url));
const UNPACKERS = { '.gz': 'gzip', '.xz': 'xz', '.zst': 'zstd', '.bz2': 'bzip2' };
const TARGETS = { file: 'logs/app.log', glob: 'logs/app*', folder: 'logs' };
const OLD_LINES = 300;
/** The pause before each rotation, in milliseconds. */
const PAUSES = [300, 40, 0, 250, 100, 100, 100, 300, 0, 150];
/** lq is stopped from the first of these rotations until after the second. */
const STALL = [4, 6];

const packedBy = (tool, suffix) => [
  'compress',
  `compresscmd /usr/bin/${tool}`,
  `compressext ${suffix}`,
];
const DATED = ['dateext', 'dateformat -%Y%m%d-%s'];
const MODES = {
  create: ['create'],
  nocreate: ['nocreate'],
  copytruncate: ['copytruncate'],
  copy: ['copy'],
  renamecopy: ['renamecopy'],
  compress: ['create', 'compress'],
  delaycompress: ['create', 'compress', 'delaycompress'],
  xz: ['create', ...packedBy('xz', '.xz')],
  zstd: ['nocreate', ...packedBy('zstd', '.zst')],
  bzip2: ['create', ...packedBy('bzip2', '.bz2')],
  'copytruncate+compress': ['copytruncate', 'compress'],
  'copytruncate+delaycompress': ['copytruncate', 'compress', 'delaycompress'],
  'copytruncate+sparse': ['copytruncate'],
  'copy+compress': ['copy', 'compress'],
  'renamecopy+compress': ['renamecopy', 'compress'],
  dateext: ['create', ...DATED],
  'dateext+copytruncate+compress': ['copytruncate', 'compress', ...DATED],
  olddir: ['create', 'olddir old'],
  'olddir+copytruncate+compress': ['copytruncate', 'compress', 'olddir ../archive'],
  extension: ['create', 'extension .log', 'compress', 'delaycompress'],
  addextension: ['copytruncate', 'addextension .old'],
};

const numbersIn = (text) => [...text.matchAll(/n=(\d+)$/gm)].map(([, n]) => Number(n));

function numbersOnDisk(root) {
  const paths = ['logs', 'archive'].flatMap((folder) =>
    fs.readdirSync(join(root, folder), { recursive: true }).map((name) => join(root, folder, name)),
  );
  const textOf = (path) => {
    const tool = UNPACKERS[extname(path)];
    return tool ? execFileSync(tool, ['-dc', path], { maxBuffer: 2 ** 28 }) : fs.readFileSync(path);
  };
  const files = paths.filter((path) => fs.statSync(path).isFile());
  return new Set(files.flatMap((path) => numbersIn(textOf(path).toString())));
}

/** Gives a function that rotates once. */
function rotator(root, directives) {
  const keepsFile = directives.some((directive) => /^copy/.test(directive));
  const reopen = 'test ! -f pid || { kill -HUP $(cat pid); sleep 0.02; }';
  const script = keepsFile ? [] : ['postrotate', reopen, 'endscript'];
  const lines = ['rotate 100', 'missingok', ...directives, ...script];
  fs.writeFileSync(join(root, 'conf'), `${root}/logs/app.log {\n${lines.join('\n')}\n}\n`);
  return async () => {
    // A dated name changes only once a second.
    if (directives.includes('dateext')) await sleep(1020 - (Date.now() % 1000));
    await promisify(execFile)('logrotate', ['-f', '-s', 'state', 'conf'], { cwd: root });
  };
}

async function follow(root, target) {
  const args = [LQ, '--config', '-', '-F', '-r', '--since', '2000-01-01', target];
  const child = spawn(process.execPath, args, { cwd: root });
  const run = { child, out: '', err: '', closed: once(child, 'close') };
  child.stdout.on('data', (chunk) => (run.out += chunk));
  child.stderr.on('data', (chunk) => (run.err += chunk));
  while (!run.out.includes(`n=${OLD_LINES}\n`) && child.exitCode === null) await sleep(20);
  return run;
}

/** Leaves two rotations and a current file. */
async function makePast(root, rotate) {
  for (let n = 1; n <= OLD_LINES; n++) {
    fs.appendFileSync(join(root, TARGETS.file), `${new Date().toISOString()} INFO old n=${n}\n`);
    if (n % 100 === 0 && n < OLD_LINES) await rotate();
  }
}

function judge({ out, err }, onDisk) {
  const printed = numbersIn(out);
  const distinct = new Set(printed);
  const due = [...onDisk].filter((n) => n >= printed[0]);
  return {
    lines: printed.length,
    repeated: printed.length - distinct.size,
    lost: due.filter((n) => !distinct.has(n)).length,
    misplaced: printed.filter((n, at) => n < printed[at - 1]).length,
    warnings: err.split('\n').filter((line) => !/^$|the folders inside/.test(line)),
  };
}

async function tryMode(mode, root) {
  for (const folder of ['logs', 'archive']) fs.mkdirSync(join(root, folder));
  if (MODES[mode].includes('olddir old')) fs.mkdirSync(join(root, 'logs/old'));
  const rotate = rotator(root, MODES[mode]);
  await makePast(root, rotate);
  const runs = await Promise.all(Object.values(TARGETS).map((target) => follow(root, target)));
  const signalAll = (signal) => runs.map(({ child }) => child.kill(signal));
  // Without O_APPEND, a writer keeps its offset through a truncation.
  const flags = mode.endsWith('sparse') ? 'r+' : 'a';
  const writer = spawn(process.execPath, [WRITER, TARGETS.file, OLD_LINES + 1, flags], {
    cwd: root,
  });
  try {
    await once(writer.stdout, 'data');
    fs.writeFileSync(join(root, 'pid'), `${writer.pid}`);
    for (const [turn, pause] of PAUSES.entries()) {
      if (turn === STALL[0]) signalAll('SIGSTOP');
      await sleep(pause);
      await rotate();
      if (turn === STALL[1]) signalAll('SIGCONT');
    }
  } finally {
    writer.kill();
    await once(writer, 'close');
    signalAll('SIGCONT');
    signalAll('SIGTERM');
  }
  await Promise.all(runs.map(({ closed }) => closed));
  const onDisk = numbersOnDisk(root);
  return runs.map((run) => judge(run, onDisk));
}

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(MODES);
const totals = { lines: 0, repeated: 0, lost: 0, misplaced: 0 };
for (const mode of chosen) {
  const root = fs.mkdtempSync(join(tmpdir(), 'lq-logrotate-'));
  const results = await tryMode(mode, root).finally(() => fs.rmSync(root, { recursive: true }));
  for (const [at, { warnings, ...counts }] of results.entries()) {
    const figures = Object.entries(counts).map(([name, count]) => `${count} ${name}`);
    console.log(`${mode.padEnd(30)} ${Object.keys(TARGETS)[at].padEnd(6)} ${figures.join(', ')}`);
    for (const warning of warnings) console.log(`  ${warning}`);
    for (const name of Object.keys(totals)) totals[name] += counts[name];
    if (counts.lines <= OLD_LINES || counts.repeated || counts.lost || counts.misplaced) {
      process.exitCode = 1;
    }
  }
}
console.log(totals);
