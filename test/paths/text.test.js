// Text on the tuned path against the plain one, and no line of it lost.
import { describe, expect, test } from 'vitest';
import { CutFinder } from '../../src/engine/framing/cuts.ts';
import { streamSource } from '../../src/engine/input/source.ts';
import { answerOf } from '../support/answer.js';
import { randomOf } from '../support/messy-log.js';
import { messyText, messyTextLines } from '../support/messy-text.js';

/** To search further: ROUNDS=50 npx vitest run test/paths/text.test.js */
const ROUNDS = Number(process.env.ROUNDS ?? 1);

const sql = (query) => ['-O', 'jsonl', '--sql', query];
const each = (...names) => names.map((name) => sql(`select _line, ${name} from logs`));
const QUERIES = [
  [],
  ['-c', '--input-info', 'full'],
  ['-c'],
  ['-r'],
  sql('select _line, time, level, message from logs'),
  ...each(
    'logger',
    'caller',
    'n',
    'pid',
    'host',
    'status',
    'client',
    'path',
    'stack',
    'prefix',
    'stream',
    'user_id',
    'duration',
    'a.b',
  ),
  ...each(
    '"took time"',
    '_message',
    'log',
    'extra',
    'method, bytes, agent, thread, app, user, statement, Query_time',
  ),
  ...['/time', '/level', '/message', '/N', '/n/a'].map((pointer) => ['-p', pointer, '-O', 'jsonl']),
  ['-l', 'error', '-r'],
  ['-q', 'level in (debug, warning) and n? != 7', '--count', '--summary'],
  ['-q', 'n = 8 or pid = 9 or host = h or status >= 500', '-r'],
  ['-q', 'needle', '-r'],
  ['-q', '"info" or "] d" or größe', '-r'],
  ['-q', 'path = "/needle"', ...sql('select _line from logs')],
  ['--since', '2026-03-04 10:00:05', '--until', '2026-03-04 10:00:12', '-r'],
  [
    '--parse',
    'took <n>ms',
    '--parse',
    '<_> <level> <word> ',
    ...sql('select _line, n, level, word from logs'),
  ],
  [
    '--parse',
    'at <time>',
    '--parse',
    '(?<n>\\d+)ms',
    '-q',
    'n > 5 or time < 2026-03-04T10:00:00Z',
    '-O',
    'jsonl',
  ],
  ['--parse', '/<name>', '--parse-from', 'path', ...sql('select _line, name from logs')],
  ['--input-format', 'text', ...sql('select _line, time, level, message, n from logs')],
  ['--delimiter', 'lf', ...sql('select _line, level, prefix from logs')],
  ...[
    'n > 7',
    'n <= 7.5',
    'status >= 500',
    'pid in (9, 812)',
    'duration < 100 and level >= info',
  ].map((query) => ['-q', query, '-r']),
  ['--parse', 'took <n>ms', '-q', 'n > 7', ...sql('select _line, n from logs')],
  ['--parse', '<word> <_>', '-l', 'error', '-q', 'n < 8', ...sql('select _line, word from logs')],
];

/**
 * A doubt is told at the first line that raises it, which on the tuned path may be one whose time
 * is asked for. The names in a hint come from a sample, which each thread takes for itself.
 */
const comparable = (messages) =>
  messages
    .filter((message) => !/this time|this date|not valid JSON/.test(message))
    .map((message) => message.split('did you mean')[0]);

test.each(QUERIES.map((flags, index) => [flags.join(' '), flags, index]))(
  'both paths read text alike: lq %s',
  { timeout: 60_000 * ROUNDS },
  async (_, flags, index) => {
    let tunedLines = 0;
    for (let round = 0; round < 4 * ROUNDS; round++) {
      const seed = index * 100_000 + round;
      const threads = (index + round) % 16 === 0 ? 2 : 1;
      const bytes = messyText(seed, threads > 1 ? 1500 : 200);
      const tuning = [
        '-C',
        String(threads),
        '--buffer-size',
        String(randomOf(seed).pick(threads > 1 ? [900, 4000] : [700, 65_536, 65_536])),
      ];
      const source = () => ({ ...streamSource('text', [bytes]), size: undefined });
      const plain = await answerOf([source()], flags, 'plain');
      const tuned = await answerOf([source()], [...flags, ...tuning], 'tuned');
      expect(tuned.output.split('\n'), `seed ${seed}`).toEqual(plain.output.split('\n'));
      expect(comparable(tuned.messages), `seed ${seed}`).toEqual(comparable(plain.messages));
      if (tuned.tally.skippedLines === 0)
        expect(tuned.tally.records, `seed ${seed}`).toBe(plain.tally.records);
      tunedLines += tuned.tally.tunedLines;
    }
    expect(tunedLines).toBeGreaterThan(100);
  },
);

test('both paths join the same traces among many interleaved sources', {
  timeout: 60_000 * ROUNDS,
}, async () => {
  const sequels = [
    '\tat shop.Oven.bake(Oven.java:9)',
    'java.io.IOException: closed',
    'SEVERE: no oven',
    'and so on',
    '',
  ];
  const heads = [
    '2026-03-04 10:00:00 ERROR failed',
    '2026-03-04 10:00:01 INFO ready',
    'Mar 04, 2026 10:00:00 AM org.shop.Cart pay',
  ];
  const flags = sql('select _line, prefix, level, message, stack from logs');
  for (let seed = 0; seed < 12 * ROUNDS; seed++) {
    const random = randomOf(seed);
    const [sources, sequelShare] = [random.pick([3, 40, 90]), random.pick([0.005, 0.03])];
    const line = () =>
      random.chance(sequelShare)
        ? random.pick(sequels)
        : heads[random.chance(0.01) ? 2 : random.below(2)];
    const bytes = Buffer.from(
      random.times(1500, () => `web-${random.below(sources)}  | ${line()}\n`).join(''),
    );
    const plain = await answerOf([streamSource('text', [bytes])], flags, 'plain');
    const tuned = await answerOf([streamSource('text', [bytes])], flags, 'tuned');
    expect(tuned.output.split('\n'), `seed ${seed}`).toEqual(plain.output.split('\n'));
  }
});

describe('a line that Docker has split, with many long lines of another stream between its pieces', () => {
  const docker = (log, stream) =>
    `${JSON.stringify({ log, stream, time: '2026-03-04T10:00:00.123456789Z' })}\n`;
  const others = (count) =>
    docker(`${JSON.stringify({ level: 'info', msg: 'x'.repeat(400) })}\n`, 'stdout').repeat(count);
  const pieces =
    docker('{"level":"error","msg":"torn\\n', 'stderr') +
    others(200) +
    docker('apart"}\n', 'stderr');
  const errorsIn = async (text, ...flags) => {
    const source = { ...streamSource('docker', [Buffer.from(text)]), size: undefined };
    return (
      await answerOf([source], ['-l', 'error', '-p', '/msg', '-O', 'jsonl', ...flags], 'tuned')
    ).output;
  };

  test('is joined wherever the input is cut', async () => {
    const whole = await errorsIn(others(1) + pieces, '-C', '1');
    expect(whole).toContain('torn\\napart');
    expect(
      await errorsIn((others(333) + pieces).repeat(20), '-C', '2', '--buffer-size', '100000'),
    ).toBe(whole.repeat(20));
  });

  test('does not keep the lines after it from being cut for threads', () => {
    const cuts = new CutFinder({ options: { format: 'auto' } }, true);
    const lastCut = (text) => cuts.lastCut(Buffer.from(text), 0, text.length);
    expect(lastCut(others(480))).toBeGreaterThan(0);
    expect(lastCut(others(280) + pieces)).toBe(-1);
  });
});

test('every line of text that is not blank is in the raw output exactly once', {
  timeout: 60_000 * ROUNDS,
}, async () => {
  for (let seed = 0; seed < 100 * ROUNDS; seed++) {
    // A top-level array prints an element at a time.
    const lines = messyTextLines(seed, 150).map((line) =>
      line.replace(/^[\s\0\ufeff]*\[(?=\s*(\{|$))/, 'x'),
    );
    const { output } = await answerOf(
      [streamSource('fuzz', [`first=1\n${lines.join('\n')}`])],
      ['-r', '-C', '1'],
      seed % 2 ? 'plain' : 'tuned',
    );
    const filled = (all) => all.filter((line) => /[^ \t\r\0\ufeff]/.test(line)).sort();
    expect(filled(Buffer.from(output, 'latin1').toString().split('\n')), `seed ${seed}`).toEqual(
      filled(['first=1', ...lines]),
    );
  }
});
