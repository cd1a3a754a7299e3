// Every built-in layout reads its own example, on both paths.
import { expect, test } from 'vitest';
import { LAYOUTS } from '../src/engine/formats/layouts/index.ts';
import { streamSource } from '../src/engine/input/source.ts';
import { answerOf } from './support/answer.js';

const ALL = Object.values(LAYOUTS).flat();

test('no two layouts have one name', () => {
  expect(new Set(ALL.map(({ name }) => name)).size).toBe(ALL.length);
});

test.each(ALL.map((layout) => [layout.name, layout]))(
  'the example of %s is one record with its fields',
  async (_, { example, gives }) => {
    const names = Object.keys(gives);
    const flags = ['-O', 'jsonl', ...names.flatMap((name) => ['-p', `/${name}`])];
    // The second record lets the kernel see where the first one ends.
    const lines = [`${example}\n`, '2026-03-04 10:00:09 INFO next\n'];
    for (const scanner of ['plain', 'tuned']) {
      const answer = async (more) =>
        (await answerOf([streamSource('example', lines)], more, scanner)).output;
      expect(await answer(['--count'])).toBe('2\n');
      const found = JSON.parse((await answer([...flags, '-m', '1'])) || '{}');
      expect(
        Object.fromEntries(names.map((name) => [name, found[`/${name}`] ?? undefined])),
      ).toEqual(gives);
    }
  },
);
