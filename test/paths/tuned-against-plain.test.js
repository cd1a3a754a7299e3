import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { fileSource, streamSource } from '../../src/engine/input/source.ts';
import { answerOf } from '../support/answer.js';
import { messyLog, randomOf } from '../support/messy-log.js';

/** To search further: ROUNDS=50 npx vitest run test/paths */
const ROUNDS = Number(process.env.ROUNDS ?? 1);

const sql = (query) => ['-O', 'jsonl', '--sql', query];
const QUERIES = [
  [],
  ['-c'],
  ['-c', '-x', 'never', '-Z', '+05:30', '-t', '%T.%6N %z'],
  ['-t', '%s%.f', '--input-info', 'full'],
  ['-r'],
  ['-O', 'jsonl'],
  ['-p', '/service', '-p', '/http/status', '-p', '/tags/0', '-p', '/stream'],
  ['-p', '/msg', '-p', '/n', '-p', '/', '-O', 'csv'],
  ['-p', '/a', '-p', '/log', '-O', 'json'],
  ['-q', 'needle', '-r'],
  ['-q', 'service = needle', '-p', '/service'],
  ['-q', 'message ~= needle', ...sql('select _line, message from logs')],
  ['-q', '"ö" or stderr or "web-1"', '--count'],
  [
    '-q',
    'level >= warn and (http.status >= 200 or user_id in (cart, 200) or tags[] = 7 or a.b? != 1.5)',
    '-r',
  ],
  ['-q', 'exists(a.a) or n > 200ms or service like "*e*" or b ~~= "^.{3}$"', '-r'],
  ['--since', '2026-03-04 10:00:01', '--until', '2026-03-04 10:00:08', '-r'],
  ['-l', 'error', '-A', '1', '-B', '2', '-r'],
  ['--sort', '-r'],
  ['--elide', '-m', '150'],
  ['--input-format', 'json', '-O', 'jsonl'],
  ['--input-format', 'logfmt', '--delimiter', 'lf', '--normalize'],
  ['--time-key', 'n', '--message-key', 'a', '--unix-timestamp-unit', 'ms'],
  ['--max-message-size', '150', '-r'],
  sql(
    'select _line, time, level, message, logger, caller, service, "user-id", tags[1], http, prefix from logs',
  ),
  sql(
    'select service, level, count(*), sum(n), avg(a), stddev(n), p90(n), min(b), first(a), last(time), count(distinct n), string_agg(n) from logs group by 1, 2',
  ),
  sql("select n, a from logs where msg like '%needle%' order by n desc, a limit 7"),
  ['--fields', '-O', 'jsonl'],
  ['--patterns', '-O', 'jsonl'],
  ['--histogram', '-O', 'csv'],
  ['-l', 'error', '--contrast', '-O', 'csv'],
  ['-q', 'service = cartt and n > 1e9 and level = info', '--why', '-O', 'csv'],
  [
    '-q',
    'time = "2026-03-04 10:00:03" or time in (2026-03-04T10:00:05Z, 7) or time ~= ":07"',
    '-r',
  ],
  ['-Z', '+01:00', '-q', 'ts >= "2026-03-04 11:00:04" or n < 2026-03-05 or a > "1"', '-r'],
  ['-q', 'user_id in (200, cart, 2026-03-04) or USER-ID = 7 or a.B != 1 or n > "1s"', '-r'],
  ['-q', 'nowhere = needle and service = needle and not absent = 1', '--count'],
  ['-l', 'info', '--since', '2100-01-01', '--count'],
  ['-p', '/msg', '-O', 'csv'],
];

const folder = mkdtempSync(join(tmpdir(), 'lq-paths-'));
afterAll(() => rmSync(folder, { recursive: true }));

function* inPieces(bytes, random) {
  for (let at = 0, size = 0; at < bytes.length; at += size) {
    size = 1 + random.below(3000);
    yield bytes.subarray(at, at + size);
  }
}

async function compare(seed, flags, threads) {
  const random = randomOf(seed);
  const bytes = messyLog(seed, threads > 1 ? 900 : 250);
  const path = join(folder, 'messy.log');
  writeFileSync(path, bytes);
  const piped = random.chance(0.3);
  const source = () => (piped ? streamSource(path, inPieces(bytes, random)) : fileSource(path));
  const tuning = [
    '-C',
    String(threads),
    '--buffer-size',
    String(random.pick(threads > 1 ? [97, 700, 2500] : [97, 1000, 65_536])),
  ];
  const plain = await answerOf([source()], flags, 'plain');
  const tuned = await answerOf([source()], [...flags, ...tuning], 'tuned');
  const about = `seed ${seed}: ${[...flags, ...tuning].join(' ')}`;
  expect(tuned.output.split('\n'), about).toEqual(plain.output.split('\n'));
  // A line that the literal search skips is not parsed, so its flaws go unseen.
  const seenByBoth = (message) =>
    tuned.tally.skippedLines === 0 || !message.includes('not valid JSON');
  // A run that stops early has read further on one path than on the other.
  if (!flags.includes('-m'))
    expect(tuned.messages.filter(seenByBoth), about).toEqual(plain.messages.filter(seenByBoth));
  return tuned.tally;
}

test.each(QUERIES.map((flags, index) => [flags.join(' '), flags, index]))(
  'both paths agree on: lq %s',
  { timeout: 60_000 * ROUNDS },
  async (_, flags, index) => {
    let tunedLines = 0;
    for (let round = 0; round < 7 * ROUNDS; round++)
      tunedLines += (
        await compare(index * 100_000 + round, flags, round % 7 === 6 ? 2 + (round % 2) : 1)
      ).tunedLines;
    expect(tunedLines).toBeGreaterThan(0);
  },
);

test('the literal search skips lines, and the kernel settles clean ones', async () => {
  const lines = Array.from({ length: 2000 }, (_, n) =>
    `{"level": 30, "time": 1772618400000, "id": "id-${n}", "user": {"name": "caf\\u00e9"}}\r\n`.replace(
      n % 100 ? '\\u00e9' : '#',
      'é',
    ),
  );
  const all = await answerOf([streamSource('clean', lines)], ['--count'], 'tuned');
  const one = await answerOf(
    [streamSource('clean', lines)],
    ['-q', 'id = id-1234', '--count'],
    'tuned',
  );
  expect([all.output, all.tally.plainLines, one.output]).toEqual(['2000\n', 0, '1\n']);
  expect(one.tally.skippedLines).toBeGreaterThan(1900);
});

test('keys that never repeat fill the node table again and again', async () => {
  const lines = Array.from(
    { length: 9000 },
    (_, n) => `{"level":"info","msg":"m${n}","by":{"id${n}":${n}},"n":${n}}\n`,
  );
  const [plain, tuned] = await Promise.all(
    ['plain', 'tuned'].map((scanner) =>
      answerOf([streamSource('ids', lines)], ['-q', 'n > 5', '-C', '1'], scanner),
    ),
  );
  expect(tuned.output).toBe(plain.output);
  expect(tuned.tally.tunedLines).toBeGreaterThan(8900);
});
