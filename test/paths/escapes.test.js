// The kernel spells strings, lists and escapes itself, and searches past escapes. Both must agree
// with the plain path however a text is written.
import { expect, test } from 'vitest';
import { streamSource } from '../../src/engine/input/source.ts';
import { answerOf } from '../support/answer.js';
import { escapedJson, randomOf } from '../support/messy-log.js';

const ROUNDS = Number(process.env.ROUNDS ?? 1);

const MARKS = [...' ="\'`\\/[]{},:<&'];
const NUMBER_PARTS = [...'0179+-.eE'];
const CONTROLS = [...'\0\b\t\n\f\r\x1b\x1f\x7f\x80\x9b\x9f\u2028\u202e\u2066\u2069'];
/** The neighbours of the controls, and the ends of each length of UTF-8. */
const OTHERS = [
  ...'~\xa0é\u07ff\u0800\u2027\u202f\u2065\u206a€東\ud7ff\ue000\uffff\u{10000}🙂\u{10ffff}',
];
const SURROGATES = ['\ud800', '\udbff', '\udc00', '\udfff'];
const WORDS = ['true', 'false', 'null', 'u0041', 'n', 'fifteen_letters', 'x'.repeat(31)];
const ALPHABETS = [MARKS, NUMBER_PARTS, CONTROLS, OTHERS, SURROGATES, WORDS, WORDS];
const SCALARS = ['0', '-0', '1.10', '-2E+5', '9007199254740993', 'true', 'false', 'null'];
const INNER_KEYS = ['a', 'a', 'Ok_1', '@b.c-d', '', 'k ey', 'é', 'a"b', '/x'];

function textOf(random) {
  const alphabets = [random.pick(ALPHABETS), ...random.times(2, () => random.pick(ALPHABETS))];
  return random.times(6, () => random.pick(random.pick(alphabets))).join('');
}

function jsonOf(random, depth) {
  const gap = () => random.pick(['', '', ' ', ' \t']);
  const members = (make) => random.times(3, () => gap() + make() + gap()).join(',') || gap();
  const inner = () => jsonOf(random, depth + 1);
  const key = () => escapedJson(random, random.pick(INNER_KEYS));
  const kind = random.below(depth > 3 ? 5 : 8);
  if (kind < 4) return escapedJson(random, textOf(random));
  if (kind < 5) return random.pick(SCALARS);
  if (kind < 7) return `[${members(inner)}]`;
  // Outside a list, the kernel takes no escaped or repeated key.
  if (depth === 0) return `{${gap()}}`;
  return `{${members(() => `${key()}${gap()}:${gap()}${inner()}`)}}`;
}

function lineOf(random) {
  const text = () => escapedJson(random, textOf(random));
  // A message that opens with a bracket or its escape may wrap a record, so it is not settled.
  const message = `"m${text().slice(1)}`;
  if (random.chance(0.1)) return `level=info msg=${message} a=${text()} b=x"y'€\n`;
  const roles = `"level": "info", "msg": ${message}, "logger": ${text()}, "caller": ${text()}`;
  return `{${roles}, "a": ${jsonOf(random, 0)}, "b": {"c": ${jsonOf(random, 0)}}}\r\n`;
}

/** Gives the tuned path's answer. */
async function compare(lines, flags) {
  const answer = (scanner) =>
    answerOf([streamSource('log', [lines.join('')])], [...flags, '-C', '1'], scanner);
  const plain = await answer('plain');
  const tuned = await answer('tuned');
  expect(tuned.output.split('\n')).toEqual(plain.output.split('\n'));
  return tuned;
}

const RENDERINGS = [[], ['-c'], ['-c', '-x', 'never'], ['-O', 'jsonl']];

test.each(RENDERINGS.map((flags, index) => [flags.join(' '), flags, index]))(
  'both paths spell every kind of text alike: lq %s',
  { timeout: 60_000 * ROUNDS },
  async (_, flags, index) => {
    for (let round = 0; round < ROUNDS; round++) {
      const random = randomOf(index * 100_000 + round);
      const lines = Array.from({ length: 1200 }, () => lineOf(random));
      const { tally } = await compare(lines, flags);
      expect(tally.tunedLines).toBeGreaterThan(1150);
    }
  },
);

test('a message that opens with an escape is settled, unless it may wrap a record', async () => {
  const random = randomOf(1);
  const wrapping = ['{"level":"error","msg":"é"}', '[é] {"level":"error","msg":"é"}'];
  const lines = Array.from({ length: 100 }, () => [
    `{"level": "info", "msg": ${escapedJson(random, random.pick(wrapping))}}\n`,
    '{"level": "info", "msg": "\\u00e9t\\u00e9"}\n',
    '{"level": "info", "msg": "[a] \\u6771"}\n',
  ]);
  const { tally } = await compare(lines.flat(), []);
  expect(tally.tunedLines).toBeGreaterThan(190);
});

test('values that fill the output area are spelled alike', async () => {
  const lines = [3000, 36_000, 38_000, 60_000].flatMap((length) => [
    `{"msg":"m${'\x7f'.repeat(length)}","a":"\\"${'\x7f'.repeat(length)}"}\n`,
    `{"a":[${'[],1,'.repeat(length / 4)}{"b":"\\u00e9"}],"c":[${'{},'.repeat(length / 4)}1]}\n`,
  ]);
  const { tally } = await compare(lines, ['-c']);
  expect(tally.tunedLines).toBeGreaterThan(4);
  await compare(lines, ['-O', 'jsonl']);
});

const NEEDLE = 'Need-le_7.x';
const NEEDLE_BYTES = `[${[...Buffer.from(NEEDLE)]}]`;

/** Docker's line with its keys in another order, which is not searched for as a split line. */
const wrapped = (json) => `{"time": "2026-03-04T10:00:00Z", "stream": "stdout", "log": ${json}}`;

/** Each makes a record that holds the needle, from a function that spells a JSON string. */
const HIDINGS = [
  (spell) => `{"msg": ${spell(`é ${NEEDLE}`)}}`,
  (spell) => `{"@t": "2026-03-04T10:00:00Z", ${spell('@mt')}: "Need-{X:l}", "X": "le_7.x"}`,
  (spell) => `{"PRIORITY": "3", ${spell('MESSAGE')}: ${NEEDLE_BYTES}}`,
  (spell) => wrapped(spell(`{"msg":${spell(NEEDLE)}}`)),
  (spell) => wrapped(spell('Need-\x1b[0mle_7.x')),
  (spell) => wrapped(spell(`{"PRIORITY":"3","MESSAGE":${NEEDLE_BYTES}}`)),
  () => wrapped(String.raw`"{\"msg\":\"Ne\u005Cu0065d-le_7.x\"}"`),
  () => 'level=info msg="Ne\\U00000065d-le_7.x"',
  () => 'level=info msg="Ne\\x65d-le_7.x"',
  () => 'level=info msg="Ne\\145d-le_7.x"',
];

test('the search finds a needle in any spelling, and skips other escapes', async () => {
  for (let round = 0; round < ROUNDS; round++) {
    const random = randomOf(round);
    const spell = (text) => escapedJson(random, text);
    const other = () =>
      `{"msg": "caf\\u00E9 \\ud83d\\ude42 \\u003c\\u0022 C:\\\\users${' '.repeat(random.below(16))}"}`;
    const lines = Array.from({ length: 5000 }, () =>
      random.chance(0.12) ? `${random.pick(HIDINGS)(spell)}\r\n` : `${other()}\r\n`,
    );
    const flags = ['-q', `message ~= "${NEEDLE}"`, '-O', 'csv', '--sql', 'select _line from logs'];
    const { tally } = await compare(lines, flags);
    expect(tally.matched).toBe(lines.filter((line) => !line.includes('users')).length);
    expect(tally.skippedLines).toBeGreaterThan(3500);
  }
});
