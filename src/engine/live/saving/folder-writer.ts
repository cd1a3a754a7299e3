// `--save`: writes one new folder of records.
import { mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { LqError } from '../../../grammar/errors.js';
import { identityAt, SAVED_BY_THIS_PROCESS } from '../../input/open-files.js';
import {
  COMBINED_FILE,
  METADATA_FILE,
  SAVED_FORMAT,
  SAVED_VERSION,
  type SavedMetadata,
  type SavedSource,
} from '../../input/saved-folder.js';
import { reasonOf } from '../../input/source.js';
import { builtin } from '../../vendor.js';
import { Appender } from './appender.js';
import { pointLatestAt } from './latest-link.js';
import { FileNamer, folderNameAt } from './names.js';

/** A record's JSON, and the name of the source that it is from. */
export interface SavedLine {
  readonly source: string;
  readonly json: string;
}

/** Senders can make up names without end. The sources that come after so many share one file. */
const MAX_LATE_SOURCES = 1000;
const OTHER_SOURCES = '<others>';

/** Gives the time that it is named after, in epoch milliseconds. */
function makeFolderIn(parent: string): number {
  mkdirSync(parent, { recursive: true });
  for (let millis = Date.now(); ; millis++) {
    try {
      mkdirSync(join(parent, folderNameAt(millis)));
      return millis;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    }
  }
}

function createFile(path: string, text: string): void {
  writeFileSync(path, text, { flag: 'wx' });
  SAVED_BY_THIS_PROCESS.add(identityAt(path) ?? '');
}

export class FolderWriter {
  readonly path: string;
  private readonly started: number;
  private readonly sources = new Map<string, SavedSource>();
  private readonly maxSources: number;
  private readonly namer = new FileNamer();
  private readonly appender = new Appender();

  /** Each of `sourceNames` gets its file at once, and any other source with its first record. */
  constructor(
    private readonly parent: string,
    private readonly command: readonly string[],
    sourceNames: readonly string[],
  ) {
    this.started = this.writing(() => makeFolderIn(parent));
    this.path = join(parent, folderNameAt(this.started));
    this.maxSources = sourceNames.length + MAX_LATE_SOURCES;
    this.writing(() => {
      createFile(join(this.path, COMBINED_FILE), '');
      this.addSources([...new Set(sourceNames)]);
    });
  }

  /** Gives a warning if it could not be done. */
  makeLatest(): string | undefined {
    return pointLatestAt(this.parent, folderNameAt(this.started));
  }

  write(lines: readonly SavedLine[]): void {
    if (lines.length === 0) return;
    this.writing(() => {
      const texts = new Map<SavedSource, string>();
      let combined = '';
      for (const { source: name, json } of lines) {
        const source = this.sourceNamed(name);
        source.records++;
        texts.set(source, `${texts.get(source) ?? ''}${json}\n`);
        combined += `${json}\n`;
      }
      this.appender.append(join(this.path, COMBINED_FILE), combined);
      for (const [{ file }, text] of texts) this.appender.append(join(this.path, file), text);
    });
  }

  /** `lines` are so many whole lines of one source. */
  writeLines(name: string, lines: Uint8Array, count: number): void {
    if (count === 0) return;
    this.writing(() => {
      const source = this.sourceNamed(name);
      source.records += count;
      for (const file of [COMBINED_FILE, source.file]) {
        this.appender.append(join(this.path, file), lines);
      }
    });
  }

  close(): void {
    this.writing(() => {
      this.appender.close();
      this.writeMetadata(new Date().toISOString());
    });
  }

  private sourceNamed(name: string): SavedSource {
    const isKept = this.sources.has(name) || this.sources.size < this.maxSources;
    const keptName = isKept ? name : OTHER_SOURCES;
    if (!this.sources.has(keptName)) this.addSources([keptName]);
    return this.sources.get(keptName) as SavedSource;
  }

  /** The metadata names a file before it exists, so that `--clean` knows every one. */
  private addSources(names: readonly string[]): void {
    const added = names.map((name) => ({ name, file: this.namer.nameFor(name), records: 0 }));
    for (const source of added) this.sources.set(source.name, source);
    this.writeMetadata(undefined);
    for (const { file } of added) createFile(join(this.path, file), '');
  }

  private writeMetadata(ended: string | undefined): void {
    const metadata: SavedMetadata = {
      format: SAVED_FORMAT,
      version: SAVED_VERSION,
      started: new Date(this.started).toISOString(),
      ended,
      command: this.command,
      host: builtin.os().hostname(),
      pid: process.pid,
      sources: [...this.sources.values()],
    };
    const path = join(this.path, METADATA_FILE);
    const replaced = identityAt(path);
    createFile(`${path}.new`, `${JSON.stringify(metadata, undefined, 2)}\n`);
    renameSync(`${path}.new`, path);
    if (replaced) SAVED_BY_THIS_PROCESS.delete(replaced);
  }

  private writing<Result>(action: () => Result): Result {
    try {
      return action();
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      const isFile = code === 'EEXIST' || code === 'ENOTDIR';
      const reason = isFile ? 'a file is in the way: name a folder' : reasonOf(error);
      throw new LqError(`--save: cannot write to ${this.parent}: ${reason}`);
    }
  }
}
