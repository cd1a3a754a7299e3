// A layout for the commonest case of another is there for speed alone. Both paths use it, so its
// twin is lq without it.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { LAYOUTS } from '../../src/engine/formats/layouts/index.ts';
import { USUAL_SYSLOG_LINE } from '../../src/engine/formats/layouts/syslog.ts';
import { USUAL_ACCESS_LINE } from '../../src/engine/formats/layouts/web.ts';
import { buildTables } from '../../src/engine/formats/program/build-tables.ts';
import { streamSource } from '../../src/engine/input/source.ts';
import { answerOf } from '../support/answer.js';
import { randomOf } from '../support/messy-log.js';
import { damaged, messyTextLines } from '../support/messy-text.js';

const ROUNDS = Number(process.env.ROUNDS ?? 1);
const SHORTCUTS = [USUAL_ACCESS_LINE, USUAL_SYSLOG_LINE];
const SYSLOG_HEAD = 'Mar  4 10:00:00 web1 sshd[812]: ';

/** `answerOf` of a second copy of the engine, whose tables lack the shortcuts. */
async function answerWithoutShortcuts() {
  const folder = mkdtempSync(join(tmpdir(), 'lq-shortcuts-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const tablesFile = join(folder, 'layouts.bin');
  const { firstLines } = LAYOUTS;
  LAYOUTS.firstLines = firstLines.filter((layout) => !SHORTCUTS.includes(layout));
  writeFileSync(tablesFile, buildTables().tables);
  LAYOUTS.firstLines = firstLines;
  vi.resetModules();
  vi.doMock('../../src/engine/vendor.ts', async (importOriginal) => {
    const vendor = await importOriginal();
    return {
      ...vendor,
      builtFile: (name) => (name === 'layouts.bin' ? tablesFile : vendor.builtFile(name)),
    };
  });
  return (await import('../support/answer.js')).answerOf;
}

/** Lines that fit a shortcut or nearly do, among lines of every other kind. */
function nearMisses(seed) {
  const random = randomOf(seed);
  return messyTextLines(seed, 200).flatMap((line) => {
    const usual = random.chance(0.3) ? SYSLOG_HEAD + line : random.pick(SHORTCUTS).example;
    return [line, random.chance(0.7) ? damaged(random, usual) : usual];
  });
}

test('a shortcut changes no record', { timeout: 60_000 * ROUNDS }, async () => {
  const generalAnswerOf = await answerWithoutShortcuts();
  for (let seed = 0; seed < 20 * ROUNDS; seed++) {
    const text = ['first=1', ...nearMisses(seed), ''].join('\n');
    const records = async (answer) =>
      (await answer([streamSource('text', [text])], ['-O', 'jsonl'], 'plain')).output.split('\n');
    expect(await records(answerOf), `seed ${seed}`).toEqual(await records(generalAnswerOf));
  }
});
