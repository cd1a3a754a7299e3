// `--save` on seeded input. ROUNDS=50 searches further.
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { FolderWriter } from '../../src/engine/live/saving/folder-writer.ts';
import { messyLog } from '../support/messy-log.js';
import { messyText } from '../support/messy-text.js';
import { runLq } from '../support/running-lq.js';

const ROUNDS = Number(process.env.ROUNDS ?? 1);

function newFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'lq-saving-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

test(
  'the pass on all threads and the tap on one save what --normalize prints',
  async () => {
    const cwd = newFolder();
    const saved = (name) => readFileSync(join(cwd, 'logs/latest', name), 'utf8');
    for (let seed = 0; seed < ROUNDS; seed++) {
      writeFileSync(join(cwd, 'a'), messyLog(seed, 600));
      writeFileSync(join(cwd, 'b'), messyText(seed, 600));
      const { out } = await runLq(['--normalize', 'a', 'b'], { cwd });
      for (const [LQ_SCANNER, ...more] of [['tuned'], ['plain'], ['tuned', '-']]) {
        const args = [
          '--save',
          'logs',
          '--count',
          '--buffer-size',
          '4096',
          '-C2',
          'a',
          'b',
          ...more,
        ];
        await runLq(args, { cwd, env: { LQ_SCANNER } });
        expect(saved('combined.jsonl')).toBe(out);
        expect(saved('a.jsonl') + saved('b.jsonl')).toBe(out);
      }
    }
  },
  60_000 * ROUNDS,
);

test("no source's name leads out of the folder, or to another's file", () => {
  const parent = newFolder();
  const names = [
    '..',
    '../../x',
    '/etc/x',
    'a\\..\\x',
    'X',
    'combined',
    'Combined.JSONL',
    'metadata.json',
  ];
  names.push('', '.', '\0', 'nul', '\u00e9', 'e\u0301', '𠮷'.repeat(300), '-rf', 'x-2', 'a\nb');
  names.push(...Array.from({ length: 70 }, (_, index) => `s${index}`));
  const writer = new FolderWriter(parent, [], []);
  for (const _ of [1, 2]) writer.write(names.map((source, json) => ({ source, json })));
  writer.close();
  const read = (file) => readFileSync(join(writer.path, file), 'utf8');
  const { sources } = JSON.parse(read('metadata.json'));
  expect(sources.map(({ name }) => name)).toEqual(names);
  expect(sources.map(({ file }) => read(file))).toEqual(names.map((_, at) => `${at}\n${at}\n`));
  expect(new Set(readdirSync(writer.path).map((file) => file.toLowerCase())).size).toBe(
    names.length + 2,
  );
  expect(readdirSync(parent)).toEqual([basename(writer.path)]);
});
