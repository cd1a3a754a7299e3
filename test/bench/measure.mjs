import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { folder } from './corpus.mjs';

export const quote = (text) => `'${text.replaceAll("'", "'\\''")}'`;
export const lq = `node ${quote(fileURLToPath(new URL('../../dist/lq.cjs', import.meta.url)))} --config - --no-index`;
export const INDEX_FOLDER = join(folder, 'indexes');
export const lqIndexed = lq.replace('--no-index', `--index-dir ${quote(INDEX_FOLDER)}`);
export const isInstalled = (program) =>
  spawnSync('sh', ['-c', `command -v ${program}`]).status === 0;
export const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

// Extra certificates add the same time to every start of Node, which would flatter the ratios.
const { NODE_EXTRA_CA_CERTS: _, ...env } = process.env;
const hasGnuTime = spawnSync('time', ['-f', '%M', 'true']).status === 0;

/** The wall time of a whole shell command, and its peak memory if GNU time is there. */
export function timed(command, output = '/dev/null') {
  const report = join(folder, 'memory');
  const [program, ...args] = [
    ...(hasGnuTime ? ['time', '-f', '%M', '-o', report] : []),
    'sh',
    '-c',
    `${command} > ${output}`,
  ];
  const started = performance.now();
  const { status, stderr } = spawnSync(program, args, { env });
  if (status !== 0) throw new Error(`${command}: ${stderr}`);
  return {
    seconds: (performance.now() - started) / 1000,
    mb: hasGnuTime ? Number(readFileSync(report, 'utf8')) / 1024 : Number.NaN,
  };
}

/** The median of some runs, after one that warms the cache. */
export function typical(command, runs) {
  const all = Array.from({ length: runs + 1 }, () => timed(command));
  return {
    seconds: median(all.slice(1).map(({ seconds }) => seconds)),
    mb: Math.max(...all.map(({ mb }) => mb)),
  };
}

/** A digest of a command's output, whatever the order of its lines. */
export function digest(command, linesOnly) {
  const path = join(folder, 'answer');
  timed(command, path);
  return execFileSync('sh', [
    '-c',
    linesOnly ? `wc -l < ${path}` : `tr -d '\\r' < ${path} | LC_ALL=C sort | cksum`,
  ]).toString();
}

/**
 * DuckDB's own program, or its Node package in the folder that BENCH_DUCKDB names. Undefined if
 * there is neither. The result is printed as CSV, or written to `file`.
 */
export function duckdb(query, file) {
  const to = file ? `'${file}'` : "'/dev/stdout' (format csv, header false, use_tmp_file false)";
  const copy = `copy (${query}) to ${to}`;
  const library = join(process.env.BENCH_DUCKDB ?? '.', 'node_modules/@duckdb/node-api');
  const script =
    'require(process.argv[1]).DuckDBInstance.create().then((db) => db.connect()).then((db) => db.run(process.argv[2]))';
  if (process.env.BENCH_DUCKDB && existsSync(library))
    return `node -e ${quote(script)} ${quote(library)} ${quote(copy)}`;
  return isInstalled('duckdb') ? `duckdb -c ${quote(copy)}` : undefined;
}
