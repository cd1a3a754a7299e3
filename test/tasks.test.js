// What holds for every task and report, so that a new one is checked by being in its table.

import { expect, test } from 'vitest';
import { parseArguments } from '../src/cli/arguments.ts';
import { checkConflicts } from '../src/cli/conflicts.ts';
import { FLAGS } from '../src/cli/flags.ts';
import { Settings } from '../src/cli/settings.ts';
import { streamSource } from '../src/engine/input/source.ts';
import { REPORTS } from '../src/engine/reports/index.ts';
import { Pipeline } from '../src/engine/run/pipeline.ts';
import { prepareReport } from '../src/engine/run/question.ts';
import { Session } from '../src/engine/run/session.ts';
import { openSink, TASK_KINDS } from '../src/engine/run/tasks/index.ts';
import { Scanner } from '../src/engine/scan/scanner.ts';
import { fileWith, open, recordLines } from './viewer/harness.js';

const named = (kinds) => kinds.map((kind) => [kind.name, kind]);
const repeatedIn = (names) => names.filter((name, index) => names.indexOf(name) !== index);
const wordsOf = ({ name, value }) => [value === undefined ? `--${name}` : `--${name}=x`];
const check = (words) => () => checkConflicts(new Settings(parseArguments(words).given));
const SILENT = { warn() {}, fail() {} };

function sessionOver(text) {
  const source = { name: 'log', size: text.length, open: () => streamSource('log', [text]).open() };
  return Session.open({ sources: [source], criteria: { level: 'warn' } }, SILENT);
}

async function tasksOf(sql) {
  const session = await sessionOver(recordLines(1, 10));
  const kind = REPORTS.find(({ name }) => name === 'sql');
  const prepared = await prepareReport(await Pipeline.open(session), { kind, values: [sql] });
  const tasks = [];
  await prepared.answer((task) => {
    tasks.push(task);
    return session.gather(task);
  });
  return tasks;
}

test('no two tasks, flags or keys have one name', () => {
  expect(repeatedIn(TASK_KINDS.map(({ name }) => name))).toEqual([]);
  expect(repeatedIn(FLAGS.map(({ name }) => name).filter(Boolean))).toEqual([]);
  expect(repeatedIn(REPORTS.flatMap(({ viewer }) => viewer?.key ?? []))).toEqual([]);
});

test.each(named(REPORTS))('--%s goes with no other report, nor with the viewer', (_, kind) => {
  expect(check(wordsOf(kind))).not.toThrow();
  expect(check([...wordsOf(kind), '-i'])).toThrow('cannot go with');
  const isRival = (one) => one !== kind && one.borrows !== kind.name && kind.borrows !== one.name;
  for (const other of REPORTS.filter(isRival)) {
    expect(check([...wordsOf(kind), ...wordsOf(other)])).toThrow('cannot go with');
  }
  for (const flag of kind.extraFlags ?? []) {
    expect(check(wordsOf(flag))).toThrow(`goes only with --${kind.name}`);
  }
});

const WITH_OWN_TASK = named(REPORTS.filter(({ task }) => task));

test.each(WITH_OWN_TASK)('--%s declares whether it sees unmatched records', async (_, kind) => {
  const session = await sessionOver(recordLines(1, 20));
  const prepared = await prepareReport(await Pipeline.open(session), { kind, values: [] });
  let sink;
  await prepared.answer((task) => {
    sink = new Scanner(session.planOf(task), openSink, undefined).sink;
    return session.gather(task);
  });
  expect(sink.miss !== undefined).toBe(kind.seesUnmatched === true);
});

test.each(WITH_OWN_TASK)(
  'the states of --%s cross threads, and merge in any order',
  async (_, kind) => {
    const whole = await sessionOver(recordLines(1, 300));
    const prepared = await prepareReport(await Pipeline.open(whole), { kind, values: [] });
    const rowsOf = async (gather) => {
      const { columns, rows } = await prepared.answer(gather);
      // These count from the start of each part.
      const isPlace = (index) => /_line$|^example$/.test(columns[index].name);
      return rows.map((row) => row.filter((_, index) => !isPlace(index)));
    };
    const inParts = (texts) => async (task) => {
      const sessions = await Promise.all(texts.map(sessionOver));
      const states = await Promise.all(sessions.map((one) => one.gather(structuredClone(task))));
      return structuredClone(states.flat());
    };
    const parts = [recordLines(1, 100), '', recordLines(101, 300)];
    const expected = await rowsOf((task) => whole.gather(task));
    expect(expected.length).toBeGreaterThan(0);
    expect(await rowsOf(inParts(parts))).toEqual(expected);
    expect(await rowsOf(inParts(parts.toReversed()))).toEqual(expected);
  },
);

test.each(named(REPORTS.filter(({ viewer }) => viewer)))(
  'the viewer opens %s',
  async (name, kind) => {
    const viewer = await open(['-l', 'error', fileWith(recordLines(1, 100))]);
    await viewer.press(kind.viewer.key);
    await viewer.until(new RegExp(`^${name} .* \\d+ rows?$`, 'm'));
    expect((await viewer.quit()).command).toContain(` --${name} `);
  },
);

test.each([
  ['select service from logs order by 1', false],
  ['select \'"kind":"_line"\' from logs order by 1', false],
  ['select _line from logs order by 1', true],
  ['select * from logs order by 1', true],
  ['select count(*) from logs where _line > 3', true],
  ['select count(*) from logs group by _line', true],
  ['select max(_line) from logs', true],
  ['select count(*) filter (where _line > 3) from logs', true],
  ['select count(*) from logs join (select 5 as n) t on t.n = logs._line', true],
])('whether `%s` needs line numbers', async (sql, expected) => {
  expect((await tasksOf(sql)).at(-1).needs.lineNumbers).toBe(expected);
});

test.each([
  ['select count(*), max(service) from logs', false],
  ['select first(service) from logs', true],
  ['select last(service) from logs', true],
  ['select string_agg(service) from logs', true],
])('whether `%s` needs its input in order', async (sql, expected) => {
  expect((await tasksOf(sql))[0].needs.inputOrder).toBe(expected);
});
