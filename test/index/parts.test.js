// The encodings of a block's parts give back what they were given.

import { expect, test } from 'vitest';
import { Arenas } from '../../src/engine/kernel/arena.ts';
import { Kernel, kernelModule } from '../../src/engine/kernel/kernel.ts';
import * as m from '../../src/engine/kernel/memory-map.ts';
import { Dictionary, encodeDictionary } from '../../src/engine/log-index/dictionary.ts';
import { digestOf } from '../../src/engine/log-index/digests.ts';
import { joinedRuns, PartReader, packedInts } from '../../src/engine/log-index/packing.ts';
import { randomOf } from '../support/messy-log.js';

const kernel = new Kernel(kernelModule(), 0, 2 ** 20);
const arena = new Arenas(kernel, kernel.workspace, 2 ** 20);

function intsOf(values) {
  const ints = arena.lasting.ints(values.length);
  ints.set(values);
  return ints;
}

test('numbers of every width', () => {
  const random = randomOf(1);
  for (let bits = 0; bits <= 31; bits++) {
    const runs = [0, 1, 7, 100].map((length) => {
      const least = -random.below(2 ** 20);
      const extremes = [least, least + 2 ** bits - 1];
      return Int32Array.from({ length }, () =>
        random.chance(0.3) ? random.pick(extremes) : least + random.below(2 ** bits),
      );
    });
    const reader = new PartReader(
      joinedRuns(
        runs.map((run) => packedInts(intsOf(run), arena)),
        arena,
      ),
      arena,
    );
    for (const run of runs) expect([...reader.ints()]).toEqual([...run]);
  }
});

const hex = (random, length) =>
  Array.from({ length }, () => random.below(16).toString(16)).join('');

test.each([
  ['ids', (random) => hex(random, 33), true],
  ['UUIDs', (random) => `é${hex(random, 8)}-${hex(random, 4)}`, true],
  ['ids in capitals', (random) => hex(random, 32).toUpperCase(), false],
  [
    'messages',
    (random) => `${random.pick(['', 'took ', 'ü'.repeat(50)])}${random.below(999)} ms`,
    false,
  ],
  ['words of any length', (random) => `ü${hex(random, random.below(9))}`, false],
])('a dictionary of %s', (_, make, isDense) => {
  const random = randomOf(2);
  const texts = Array.from({ length: 101 }, () => make(random));
  const entries = {
    types: intsOf(texts.map(() => m.STRING)),
    lengths: intsOf(texts.map((text) => Buffer.byteLength(text))),
    texts: arena.lasting.copyOf(Buffer.from(texts.join(''))),
  };
  const encoded = encodeDictionary(entries, arena);
  const dictionary = new Dictionary(encoded.bytes, arena);
  expect(texts.map((_, entry) => dictionary.valueAt(2 + entry))).toEqual(texts);
  expect(encoded.isDense).toBe(isDense);
});

test('a digest changes with any bit, and with the length', () => {
  const bytes = Buffer.alloc(101);
  const digests = new Set([digestOf(bytes), digestOf(bytes.subarray(1))]);
  for (let bit = 0; bit < 8 * bytes.length; bit++) {
    bytes[bit >> 3] ^= 1 << (bit & 7);
    digests.add(digestOf(bytes));
    bytes.fill(0);
  }
  expect(digests.size).toBe(2 + 8 * bytes.length);
});
