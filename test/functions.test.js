// The functions on text, numbers, lists and JSON, under each of their names.
import { Readable } from 'node:stream';
import { describe, expect, test } from 'vitest';
import { LqError, runSql } from '../src/engine/index.js';
import { ENCODING_FUNCTIONS } from '../src/engine/sql/functions/encodings.js';
import { GENERIC_FUNCTIONS } from '../src/engine/sql/functions/generic.js';
import { JSON_FUNCTIONS } from '../src/engine/sql/functions/json.js';
import { LIST_FUNCTIONS } from '../src/engine/sql/functions/lists.js';
import { NUMBER_FUNCTIONS } from '../src/engine/sql/functions/numbers.js';
import { TEMPLATE_FUNCTIONS } from '../src/engine/sql/functions/printf.js';
import { REGEX_FUNCTIONS } from '../src/engine/sql/functions/regexes.js';
import { scalarFunctions } from '../src/engine/sql/functions/scalars.js';
import { TEXT_FUNCTIONS } from '../src/engine/sql/functions/text.js';
import { settingOf } from '../src/engine/sql/setting.js';
import { levelCell } from '../src/engine/value/cell.js';
import { parseJson } from '../src/engine/value/json.js';
import { AS_DUCKDB, OWN, RECORD, REFUSED } from './support/function-cases.js';

const ENTRIES = [
  ENCODING_FUNCTIONS,
  GENERIC_FUNCTIONS,
  JSON_FUNCTIONS,
  LIST_FUNCTIONS,
  NUMBER_FUNCTIONS,
  REGEX_FUNCTIONS,
  TEMPLATE_FUNCTIONS,
  TEXT_FUNCTIONS,
]
  .flatMap(Object.entries)
  .map(([key, scalar]) => ({ names: key.split(' '), scalar }));

function underEachName([call, expected]) {
  const [typed] = call.split('(');
  const { names } = ENTRIES.find((entry) => entry.names[0] === typed.toLowerCase());
  return names.map((name) => [name + call.slice(typed.length), expected]);
}

const CASES = [...AS_DUCKDB, ...OWN].flatMap(underEachName);

async function evaluate(call) {
  const log = Readable.from([`${JSON.stringify(RECORD)}\n`]);
  const { rows } = await runSql(`select ${call} from logs`, log);
  return rows[0][0];
}

describe('a call gives its value', () => {
  for (const [call, expected] of CASES) {
    test(call, async () => expect(await evaluate(call)).toEqual(JSON.parse(expected)));
  }
});

describe('a bad constant is refused with its mend', () => {
  for (const [call, words] of REFUSED) {
    test(call, async () => {
      const error = await evaluate(call).catch((thrown) => thrown);
      expect(error).toBeInstanceOf(LqError);
      expect(error.message).toContain(words);
    });
  }
});

test('every name has a case', () => {
  const called = new Set(CASES.flatMap(([call]) => call.match(/\w+(?=\()/g)));
  expect(ENTRIES.flatMap(({ names }) => names).filter((name) => !called.has(name))).toEqual([]);
});

test('no name is taken twice', () => {
  const hidden = ENTRIES.flatMap(({ names, scalar }) =>
    names.filter((name) => scalarFunctions().get(name) !== scalar),
  );
  expect(hidden).toEqual([]);
});

test('whatever a record holds, a function gives a cell', () => {
  const setting = settingOf({ zone: 'UTC', now: 0, reading: { zone: 'UTC' } });
  const logged = parseJson('["", "%(\\ud800{", "$[", 0, -1.5, 1e400, 1e18, true, [null, [1]], {}]');
  const cells = [...logged.items, levelCell(0), { kind: 'instant', sec: 0, nano: 0 }];
  const isCell = (cell) =>
    cell !== undefined && (typeof cell !== 'number' || Number.isFinite(cell));
  const faults = [];
  for (const { names, scalar } of ENTRIES) {
    const [least, most] = scalar.arity;
    const choices = scalar.takesNull ? [...cells, null] : cells;
    let lists = [[]];
    for (let count = 0; count <= Math.min(most, 3); count++) {
      const isOddObject = names[0] === 'json_object' && count % 2 === 1;
      if (count >= least && !isOddObject) {
        const apply = scalar.prepare(setting, Array(count).fill(undefined));
        const bad = lists.find((list) => !isCell(apply(...list)));
        if (bad) faults.push([names[0], bad]);
      }
      lists = lists.flatMap((list) => choices.map((cell) => [...list, cell]));
    }
  }
  expect(faults).toEqual([]);
});
