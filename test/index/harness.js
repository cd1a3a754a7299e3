// Builds indexes in this process, and asks a log the same question with and without one.
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { parseArguments } from '../../src/cli/arguments.ts';
import { loadConfig } from '../../src/cli/config/config.ts';
import { requestOf } from '../../src/cli/request.ts';
import { Settings } from '../../src/cli/settings.ts';
import { fileSource } from '../../src/engine/input/source.ts';
import { SILENT } from '../../src/engine/pass/observer.ts';
import { indexLog } from '../../src/engine/run/indexing.ts';
import { Session } from '../../src/engine/run/session.ts';
import { answerOf } from '../support/answer.js';
import { expectSameAnswer } from '../support/same-answer.js';

/** To search further: ROUNDS=50 npx vitest run test/index */
export const ROUNDS = Number(process.env.ROUNDS ?? 1);

const root = mkdtempSync(join(tmpdir(), 'lq-index-'));
afterAll(() => rmSync(root, { recursive: true }));

/** A log in a folder of its own, beside the folder of its index. */
export class IndexedLog {
  /** `reading` are the flags that say how it is read. */
  constructor(bytes, { name = 'a.log', reading = [] } = {}) {
    const home = mkdtempSync(join(root, 'log-'));
    this.path = join(home, name);
    this.folder = join(home, 'index');
    this.reading = reading;
    writeFileSync(this.path, bytes);
  }

  /** The paths of the index's files that end so. */
  files(ending) {
    const names = readdirSync(this.folder).filter((name) => name.endsWith(ending));
    return names.map((name) => join(this.folder, name));
  }

  /** A block is eight buffers. Small blocks keep their columns only with a larger `share`. */
  async build({ buffer = '2k', share = 5, threads = 1 } = {}) {
    const flags = ['--index-dir', this.folder, '--buffer-size', buffer, '-C', String(threads)];
    const settings = new Settings(parseArguments([...flags, ...this.reading]).given);
    const env = { LQ_SCANNER: 'tuned' };
    const config = await loadConfig(['-'], env);
    const request = await requestOf([this.path], settings, config, env, () => {});
    const session = await Session.open(request, SILENT);
    const options = { folder: request.indexFolder, observer: SILENT, share };
    return indexLog(session, fileSource(this.path), options);
  }

  answer(flags) {
    const all = ['--index-dir', this.folder, '-C', '1', ...this.reading, ...flags];
    return answerOf([fileSource(this.path)], all, 'tuned');
  }

  /** Gives the tally of the run that had the index. */
  async compare(flags, about = '') {
    const without = await this.answer([...flags, '--no-index']);
    const indexed = await this.answer(flags);
    expectSameAnswer(indexed, without, `${about} ${[...this.reading, ...flags].join(' ')} `);
    return indexed.tally;
  }
}

export const bytesSaved = (tally) => tally.bytesRuledOut + tally.bytesFromColumns;
