// Finds and holds open the files that followed names stand for, and those that rotation has made.
import { type BigIntStats, statSync } from 'node:fs';
import { basename, dirname, join, normalize } from 'node:path';
import { hasWriter, identityOf, pathOfDescriptor } from '../input/open-files.js';
import { reasonOf } from '../input/source.js';
import { elapsedMillis } from '../time/clock.js';
import { Fingerprint } from './fingerprint.js';
import type { LogReader } from './generation.js';
import { HeldFile } from './held-file.js';
import { mayBePeer, namesBefore, RotationFinder, realPathOf } from './rotated-names.js';
import { type FollowedName, type FoundFile, followedName, foundFile } from './sightings.js';

export interface SurveyOptions {
  readonly readers: readonly LogReader[];
  /** The files that folders and globs stand for now. */
  readonly list?: () => string[];
  /** Told of a name whose file cannot be opened. */
  unreadable(message: string): void;
  warn(message: string): void;
}

interface Candidate {
  readonly path: string;
  readonly stats: BigIntStats;
  /** Epoch milliseconds. */
  readonly modified: number;
}

/** A rotation takes several steps, so a look is repeated until it finds nothing new. */
const MAX_LOOKS = 6;
/** How far the times of files may lag behind the clock. */
const SLACK_MS = 1000;
/** How long a file or a name that nothing needs is kept in sight. */
export const MEMORY_MS = 60_000;
/** How many of a name's earlier rotations are learnt at the start, newest first. */
const MAX_PAST_FILES = 32;
/** A new log may be closed to others for a moment, until its owner is set. */
const REFUSAL_MS = 1000;

function statOf(path: string): BigIntStats | undefined {
  try {
    return statSync(path, { bigint: true, throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export class Survey {
  /** By identity. */
  readonly files = new Map<string, FoundFile>();
  /** The names that are looked at: those that were given, and those that were listed lately. */
  readonly watched = new Set<FollowedName>();
  private readonly names = new Map<string, FollowedName>();
  private isFirst = true;
  /** Epoch milliseconds. */
  private listedAt = Date.now();
  /** Counts what calls for another look. */
  private finds = 0;

  constructor(private readonly options: SurveyOptions) {
    for (const reader of options.readers) {
      const name = this.nameAt(reader.path);
      name.reader ??= reader;
      name.isEstablished = true;
    }
  }

  /** The followed name of which this one is a rotation, by its spelling. */
  baseOf({ path }: FollowedName): FollowedName | undefined {
    const bases = namesBefore(basename(path)).map((name) => join(dirname(path), name));
    return bases.map((base) => this.names.get(base)).find((name) => name !== undefined);
  }

  /** Whether a writer puts its own lines there, so that a new file of that name is no copy. */
  isWritten(name: FollowedName | undefined): name is FollowedName {
    return name?.isEstablished === true && this.baseOf(name) === undefined;
  }

  /** Brings every name and file up to date. Folders are listed if `lists`, or after a rotation. */
  run(lists: boolean): void {
    const startedAt = Date.now();
    const stirred = new Set<FollowedName>();
    let hasListed = false;
    for (let looks = 0, finds = -1; looks < MAX_LOOKS && finds !== this.finds; looks++) {
      finds = this.finds;
      hasListed = lists || looks > 0;
      if (hasListed) this.list();
      this.look(stirred);
      const vacant = hasListed ? [...this.watched].filter(({ file }) => !file) : [];
      this.findRotations(new Set([...stirred, ...vacant]));
    }
    for (const name of this.watched) {
      if (name.file || hasListed) name.calmAt = startedAt;
    }
    if (hasListed) this.listedAt = startedAt;
    this.isFirst = false;
  }

  private nameAt(path: string): FollowedName {
    const name = this.names.get(normalize(path)) ?? followedName(path, this.listedAt);
    this.names.set(normalize(path), name);
    this.watched.add(name);
    return name;
  }

  private list(): void {
    const now = elapsedMillis();
    for (const path of this.options.list?.() ?? []) this.nameAt(path).listedAt = now;
    for (const name of this.watched) {
      const hasGone = !name.file && now - (name.listedAt ?? now) > MEMORY_MS;
      if (hasGone) this.watched.delete(name);
    }
  }

  /** Adds the names that may have been rotated. */
  private look(stirred: Set<FollowedName>): void {
    const stir = (name: FollowedName | undefined): void => {
      this.finds++;
      if (name) stirred.add(name);
    };
    for (const name of this.watched) {
      if (this.visit(name)) stir(name);
    }
    // Copies come first: whatever they hold by then is found in their originals afterwards.
    const files = [...this.files.values()];
    const isOriginal = ({ log, home }: FoundFile): boolean => !!log || this.isWritten(home);
    for (const file of [...files.filter((one) => !isOriginal(one)), ...files.filter(isOriginal)]) {
      if (this.examine(file)) stir(file.home);
    }
  }

  /** Whether the name stands for another file than before. */
  private visit(name: FollowedName): boolean {
    const before = name.file;
    name.file = this.fileOf(name);
    const { file } = name;
    if (file === before) return false;
    const movedTo = before && pathOfDescriptor(before.content.fd);
    if (movedTo) name.movedTo = dirname(movedTo);
    if (!file) return true;
    name.realPath = realPathOf(name.path);
    file.home ??= name;
    file.path = name.path;
    if (!this.isWritten(name) || file.isOwnOutput) return true;
    if (file.log?.reader) {
      name.log = file.log;
    } else if (!this.isFirst || !this.isWritten(file.home)) {
      if (file.log) file.log.carrier = undefined;
      Object.assign(file, { home: name, log: undefined, print: undefined, version: -1 });
    }
    return true;
  }

  private fileOf(name: FollowedName): FoundFile | undefined {
    try {
      const stats = statSync(name.path, { bigint: true, throwIfNoEntry: this.isFirst });
      const file = stats?.isFile() ? this.hold(name.path, stats) : undefined;
      name.refusedAt = undefined;
      return file;
    } catch (error) {
      const reason = reasonOf(error);
      const hasGone = (error as NodeJS.ErrnoException).code === 'ENOENT';
      if (hasGone && !this.isFirst) return undefined;
      name.refusedAt ??= this.isFirst ? -Infinity : elapsedMillis();
      if (elapsedMillis() - name.refusedAt > REFUSAL_MS) {
        this.options.unreadable(`${name.path}: ${reason}; waiting for it`);
        name.refusedAt = Infinity;
      }
      return undefined;
    }
  }

  private hold(path: string, stats: BigIntStats): FoundFile {
    const known = this.files.get(identityOf(stats));
    if (known) return known;
    this.finds++;
    const content = new HeldFile(path);
    // The name may have passed to another file since it was asked about.
    const other = this.files.get(content.identity);
    if (other) content.close();
    const file = other ?? foundFile(path, content);
    this.files.set(content.identity, file);
    return file;
  }

  /** Whether the file has been truncated, or may have been while it was blank. */
  private examine(file: FoundFile): boolean {
    const { content, log } = file;
    if (log) {
      log.refresh();
      if (log.carrier === content) return false;
      const home = [...this.watched].find((name) => name.file === file) ?? file.home;
      Object.assign(file, { home, log: undefined, print: undefined, version: -1 });
      file.truncated.push(log);
    }
    content.look();
    if (file.version === content.version) return false;
    file.version = content.version;
    file.isUndecided = true;
    if (content.isArchive) return log !== undefined;
    if (file.print?.extend(content)) return false;
    file.print = Fingerprint.of(content);
    return true;
  }

  private findRotations(names: ReadonlySet<FollowedName>): void {
    const finder = new RotationFinder();
    for (const name of names) {
      if (this.baseOf(name)) continue;
      for (const found of this.rotationsOf(name, finder)) this.holdRotation(name, found);
    }
    // A followed file may have been packed and deleted since it was opened.
    for (const file of this.files.values()) {
      const base = file.isUndecided && file.home && this.baseOf(file.home);
      if (base && names.has(base)) this.tie(file, base);
    }
  }

  private rotationsOf(name: FollowedName, finder: RotationFinder): Candidate[] {
    name.realPath ??= realPathOf(name.path);
    const found = finder.rotationsOf(name.realPath, name.movedTo).flatMap((path) => {
      const stats = statOf(path);
      if (!stats) this.finds++;
      return stats?.isFile() ? [{ path, stats, modified: Number(stats.mtimeMs) }] : [];
    });
    if (this.isFirst) return found.sort((a, b) => b.modified - a.modified).slice(0, MAX_PAST_FILES);
    return found.filter(({ modified }) => modified > name.calmAt - MEMORY_MS);
  }

  private holdRotation(name: FollowedName, { path, stats }: Candidate): void {
    try {
      this.tie(this.hold(path, stats), name);
    } catch (error) {
      const reason = reasonOf(error);
      const isMissed = !this.isFirst && (error as NodeJS.ErrnoException).code !== 'ENOENT';
      const isAccountedFor = name.log !== undefined && !name.log.isTruncated;
      if (isMissed && !isAccountedFor) this.options.warn(`${path}: ${reason}`);
    }
  }

  /** Takes a file for the product of this name's rotation, if it has only just been made. */
  private tie(file: FoundFile, name: FollowedName): void {
    const { born, modified, identity } = file.content;
    const isFresh = !this.isFirst && Math.min(born, modified) > name.calmAt - SLACK_MS;
    if (!isFresh || !file.isUndecided || file.rotatedFrom) return;
    const isPeer = mayBePeer(file.path) && (!name.log || hasWriter(identity));
    if (!isPeer) file.rotatedFrom = name;
  }
}
