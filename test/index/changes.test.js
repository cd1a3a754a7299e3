// Whatever happens to a log or to its index, a query gets the answer that it would with no index.
import {
  appendFileSync,
  closeSync,
  existsSync,
  openSync,
  readFileSync,
  renameSync,
  statSync,
  truncateSync,
  utimesSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { w3cLogOf } from '../support/messy-columns.js';
import { randomOf } from '../support/messy-log.js';
import { messyText } from '../support/messy-text.js';
import { steadyLog, steadyQuestion } from '../support/steady-log.js';
import { bytesSaved, IndexedLog, ROUNDS } from './harness.js';

/** A whole second, so that it can be put back exactly. */
const MODIFIED = new Date('2026-03-05T00:00:00Z');
const EVERY_RECORD = [
  '-O',
  'csv',
  '--sql',
  'select _line, time, level, message, service, n from logs',
];

function overwrite(path, at, bytes) {
  const fd = openSync(path, 'r+');
  writeSync(fd, Buffer.from(bytes), 0, undefined, at);
  closeSync(fd);
}

/** Each takes the log, a source of chance, and the bytes that its writer has yet to write. */
const CHANGES = {
  append: (log, random, unwritten) => appendFileSync(log.path, unwritten(random.below(30_000))),
  appendLittle: (log, random, unwritten) => appendFileSync(log.path, unwritten(random.below(40))),
  edit(log, random) {
    const at = random.below(statSync(log.path).size);
    overwrite(
      log.path,
      at,
      random.pick(['\n', ' ', '7', 'fatal']).slice(0, statSync(log.path).size - at),
    );
  },
  editAndAppend(...given) {
    CHANGES.edit(...given);
    CHANGES.append(...given);
  },
  truncate: (log, random) => truncateSync(log.path, random.below(statSync(log.path).size)),
  truncateAndRegrow(log, _, unwritten) {
    writeFileSync(log.path, unwritten(statSync(log.path).size));
  },
  replace(log) {
    writeFileSync(
      `${log.path}.new`,
      readFileSync(log.path, 'latin1').replace(/info/g, 'warn'),
      'latin1',
    );
    renameSync(`${log.path}.new`, log.path);
  },
  rename(log) {
    renameSync(log.path, `${log.path}.1`);
    log.path += '.1';
  },
  damageIndex(log, random) {
    for (const path of log.files(random.pick(['.index', '.index', '.stamp']))) {
      const { size } = statSync(path);
      const harm = random.pick([Buffer.of(random.below(256)), Buffer.alloc(random.below(9000))]);
      if (random.chance(0.2)) truncateSync(path, random.below(size));
      else overwrite(path, random.below(size), harm);
    }
  },
};
const KINDS = [...Object.keys(CHANGES), 'append', 'append', 'appendLittle', 'damageIndex'];
const WRITERS = [
  (seed) => steadyLog(seed, 1200),
  (seed) => steadyLog(seed, 1200),
  (seed) => messyText(seed, 1500),
  (seed) => Buffer.from(w3cLogOf(seed, 3000).text),
];

test('random appends, edits and damage between random queries', {
  timeout: 60_000 * ROUNDS,
}, async () => {
  let helped = 0;
  let asked = 0;
  for (let seed = 0; seed < 5 * ROUNDS; seed++) {
    const random = randomOf(seed);
    const all = WRITERS[seed % WRITERS.length](seed);
    let written = 0;
    const unwritten = (size) => {
      written += size;
      return Buffer.concat([all, all])
        .subarray((written - size) % all.length)
        .subarray(0, size);
    };
    const log = new IndexedLog(unwritten(50_000));
    utimesSync(log.path, MODIFIED, MODIFIED);
    await log.build();
    const story = [];
    for (let step = 0; step < 8; step++) {
      const kind = random.pick(KINDS);
      story.push(kind);
      if (existsSync(log.folder)) CHANGES[kind](log, random, unwritten);
      if (kind !== 'damageIndex') utimesSync(log.path, MODIFIED, MODIFIED);
      // A query stamps only a log that has been still for a moment.
      if (random.chance(0.2)) await sleep(30);
      for (const flags of [steadyQuestion(random), EVERY_RECORD]) {
        helped += Number(bytesSaved(await log.compare(flags, `seed ${seed}, ${story}:`)) > 0);
        asked++;
      }
      if (random.chance(0.6)) story.push((await log.build()).kind);
    }
  }
  expect(helped / asked).toBeGreaterThan(0.2);
});

test('a log that has grown keeps the index of its old part, which is then extended', async () => {
  const old = steadyLog(1, 900);
  const log = new IndexedLog(old);
  await log.build();
  appendFileSync(log.path, steadyLog(1, 900, 900));
  const { size } = statSync(log.path);
  const saved = bytesSaved(await log.compare(['--count']));
  expect(saved).toBeGreaterThan(0.8 * old.length);
  expect(saved).toBeLessThan(old.length);
  expect((await log.build()).kind).toBe('built');
  expect(bytesSaved(await log.compare(['--count']))).toBe(size);
  expect((await log.build()).kind).toBe('current');
});

test('an edit right after the build is seen, with the size and the time kept', async () => {
  const log = new IndexedLog('level=info n=1\n'.repeat(3000));
  for (const [round, level] of ['warn', 'info', 'warn'].entries()) {
    utimesSync(log.path, MODIFIED, MODIFIED);
    await log.build();
    overwrite(log.path, 15 * 1000 + 6, level);
    utimesSync(log.path, MODIFIED, MODIFIED);
    const { output, tally } = await log.answer(['-l', 'warn', '--count']);
    expect([output, bytesSaved(tally)]).toEqual([`${1 - (round % 2)}\n`, 0]);
  }
});

test('an archive with one more member is read in full', async () => {
  const log = new IndexedLog(gzipSync(steadyLog(1, 900)), { name: 'a.gz' });
  await log.build();
  expect(bytesSaved(await log.compare(['--count']))).toBeGreaterThan(0);
  appendFileSync(log.path, gzipSync('level=fatal\n'));
  expect((await log.answer(['-l', 'fatal', '--count'])).output).toBe('1\n');
});

test.each([
  ['year', 'Mar  4 10:00:00 host app: up', '2026-09-01', '2027-03-10'],
  ['date', '10:00:00.000 INFO app up', '2026-03-05T09:00:00Z', '2026-03-05T11:00:00Z'],
  ['order of its date', '26/03/27 10:00:00 INFO app: up', '2026-03-20', '2027-04-01'],
])('times that lack a sure %s follow the modification time', async (_, line, near, far) => {
  const log = new IndexedLog(`${line}\n`.repeat(2000));
  const savedIfModified = async (time) => {
    utimesSync(log.path, new Date(time), new Date(time));
    return bytesSaved(await log.compare(['--sql', 'select min(time) from logs']));
  };
  utimesSync(log.path, MODIFIED, MODIFIED);
  await log.build();
  expect(await savedIfModified(near)).toBeGreaterThan(0);
  expect(await savedIfModified(far)).toBe(0);
});

test('damage is mended by the next build', async () => {
  const bytes = steadyLog(1, 900);
  const log = new IndexedLog(bytes);
  await log.build();
  overwrite(log.files('.index')[0], 3000, Buffer.alloc(50));
  expect((await log.build()).kind).toBe('built');
  expect(bytesSaved(await log.compare(['--count-by', 'id']))).toBe(bytes.length);
});
