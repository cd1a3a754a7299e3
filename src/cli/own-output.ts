// Keeps a run from reading the files that its own output goes to.
import { type BigIntStats, fstatSync } from 'node:fs';
import {
  filesDownstream,
  identityAt,
  identityOf,
  SAVED_BY_THIS_PROCESS,
} from '../engine/input/open-files.js';
import type { Opened, Source } from '../engine/input/source.js';
import { LqError } from '../grammar/errors.js';
import type { Settings } from './settings.js';
import { STDERR, STDOUT } from './terminal.js';

function statsOf(fd: number): BigIntStats | undefined {
  try {
    return fstatSync(fd, { bigint: true });
  } catch {
    return undefined;
  }
}

function filesBehind(fd: number, looksDownstream: boolean): string[] {
  const stats = statsOf(fd);
  if (stats?.isFile()) return [identityOf(stats)];
  return stats?.isFIFO() && looksDownstream ? filesDownstream(fd) : [];
}

/** A file that the output is appended to is read as far as it went before the run. */
function cutOff(source: Source): Source {
  const open = async (): Promise<Opened> => {
    const opened = await source.open();
    if ('fd' in opened) return { ...opened, size: Math.min(opened.size, source.size ?? 0) };
    return opened;
  };
  return { ...source, open };
}

export class OwnOutput {
  private readonly path: string | undefined;
  private readonly follows: boolean;

  /** `named` are the command's arguments. */
  constructor(
    private readonly named: readonly string[],
    settings: Settings,
  ) {
    const path = settings.text('output');
    this.path = path === '-' ? undefined : path;
    this.follows = settings.has('follow');
  }

  /** The identities of the files that are written to now. */
  readonly identities = (): Set<string> => {
    const file = this.path === undefined ? undefined : identityAt(this.path);
    const named = file === undefined ? [] : [file];
    return new Set([...this.redirected(true), ...named, ...SAVED_BY_THIS_PROCESS]);
  };

  /** An input that `-o` names is left in, to be refused before it is overwritten. */
  leaveOut(sources: readonly Source[], warn: (message: string) => void): Source[] {
    const own = new Set(this.redirected(this.follows || sources.length > 1));
    if (own.size === 0) return [...sources];
    return sources.flatMap((source) => {
      const { path, size } = source;
      if (path === undefined || !own.has(identityAt(path) ?? '')) return [source];
      const isNamed = this.named.includes(path);
      if (isNamed && size && !this.follows) return [cutOff(source)];
      if (isNamed && sources.length === 1 && this.follows) {
        throw new LqError(`${path} is both the input and the output: write to another file`);
      }
      warn(`${path} is where the output goes, and is not read`);
      return [];
    });
  }

  private redirected(looksDownstream: boolean): string[] {
    const output = this.path === undefined ? filesBehind(STDOUT, looksDownstream) : [];
    if (!this.follows) return output;
    // A script's errors may go to the very log that it asks about.
    const isNamed = (file: string): boolean => this.named.some((path) => identityAt(path) === file);
    return [...output, ...filesBehind(STDERR, false).filter((file) => !isNamed(file))];
  }
}
