// Follows files in this process. Whatever a test does to them without awaiting happens between two
// of lq's looks, so each race is staged the same way every time.
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { onTestFinished, vi } from 'vitest';
import { parseArguments } from '../../src/cli/arguments.ts';
import { requestOf } from '../../src/cli/request.ts';
import { Settings } from '../../src/cli/settings.ts';
import { DEFAULT_PRINTING } from '../../src/engine/run/defaults.ts';
import { Pipeline } from '../../src/engine/run/pipeline.ts';
import { Session } from '../../src/engine/run/session.ts';

/** Text entries, of which lq holds each back until it knows that no trace follows. */
export const lines = (...numbers) =>
  numbers.map((n) => `2026-03-04 10:00:00 INFO n=${n}\n`).join('');

export const range = (first, last) =>
  Array.from({ length: last - first + 1 }, (_, at) => first + at);

/** A folder that goes when the test ends. Names are taken from its subfolder `logs`. */
export function folder() {
  const root = fs.mkdtempSync(join(tmpdir(), 'lq-follow-'));
  onTestFinished(() => fs.rmSync(root, { recursive: true, force: true }));
  const path = (name) => join(root, 'logs', name);
  const place = (name) => {
    fs.mkdirSync(dirname(path(name)), { recursive: true });
    return path(name);
  };
  place('app.log');
  const read = (name) => fs.readFileSync(path(name));
  return {
    path,
    read,
    has: (name) => fs.existsSync(path(name)),
    write: (name, content) => fs.writeFileSync(place(name), content),
    append: (name, content) => fs.appendFileSync(place(name), content),
    move: (from, to) => fs.renameSync(path(from), place(to)),
    copy: (from, to) => fs.writeFileSync(place(to), read(from)),
    remove: (name) => fs.rmSync(path(name)),
    pack(name) {
      fs.writeFileSync(path(`${name}.gz`), gzipSync(read(name)));
      fs.rmSync(path(name));
    },
    link(name, target) {
      fs.rmSync(path(name), { force: true });
      fs.symlinkSync(target, path(name));
    },
  };
}

const eventually = (check) => vi.waitUntil(check, { timeout: 20_000, interval: 2 });

/** Runs `lq -F -r FLAGS TARGETS`, and waits until it has looked at them. */
export async function follow(logs, targets, ...flags) {
  const bell = '../bell/bell';
  const words = [
    '-F',
    '--sync-interval-ms',
    '0',
    ...flags,
    ...[targets, bell].flat().map(logs.path),
  ];
  const { given, paths } = parseArguments(words);
  const warnings = [];
  const warn = (message) => warnings.push(message.replaceAll(`${logs.path('')}/`, ''));
  const config = { formats: [], levelNames: [] };
  const request = await requestOf(paths, new Settings(given), config, {}, () => {});
  const ending = new AbortController();
  const session = await Session.open(request, { warn, fail: warn, endOfInput: ending.signal });
  const pipeline = await Pipeline.open(session);
  let text = '';
  const done = (async () => {
    for await (const { bytes } of pipeline.print({ kind: 'raw' }, DEFAULT_PRINTING)) {
      text += Buffer.from(bytes).toString();
    }
  })();
  let rings = 0;
  const run = {
    warnings,
    get text() {
      return text.replace(/^time=.* bell=\d+\n/gm, '');
    },
    until: (part) => eventually(() => [text, ...warnings].some((said) => said.includes(part))),
    /** Waits for a look that began after this call. A new file is read only after one. */
    async look() {
      if (logs.has(bell)) logs.remove(bell);
      logs.write(bell, `time=2027-01-01T00:00:00Z bell=${++rings}\n`);
      await run.until(`bell=${rings}\n`);
    },
    /** Gives the numbers that were printed. */
    async end() {
      ending.abort();
      await done;
      return [...text.matchAll(/n=(\d+)/g)].map(([, n]) => Number(n));
    },
  };
  onTestFinished(run.end);
  await run.until('bell: no such file');
  warnings.length = 0;
  await run.look();
  return run;
}
