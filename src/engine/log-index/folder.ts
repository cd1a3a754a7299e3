// The folder of indexes: what each is named, and which must go to keep it within its limit. Only
// files with lq's own names are ever removed, since the user may name any folder.
import {
  type BigIntStats,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
} from 'node:fs';
import { join } from 'node:path';
import { isVouchedFor } from '../framing/find-columns.js';
import type { IndexFolder, Reading } from '../plan/plan.js';
import { builtFile } from '../vendor.js';

/** A device, an inode and the options; then what the file is, or the process that is writing it. */
const OWN_NAME = /^(\d+-\d+-[\da-f]{8})\.(?:(index)|stamp|(\d+)-[\da-z]+\.tmp)$/;
/**
 * A build that has written nothing for so long has died, though its process number may be in use.
 */
const ABANDONED_AFTER_MS = 60 * 60 * 1000;

/** All that decides what a log's bytes mean, beside the build of lq and the log's own time. */
function optionsOf(reading: Reading, name: string): string {
  const localZone =
    reading.zone === 'local' ? Intl.DateTimeFormat().resolvedOptions().timeZone : undefined;
  return JSON.stringify([reading, isVouchedFor(name, reading), localZone]);
}

let build: string | undefined;

/** An index is used only if it has just this text. Node's tables of zones are part of the build. */
export function editionOf(reading: Reading, name: string): string {
  build ??= `${readFileSync(builtFile('build-id'), 'latin1')} ${process.versions.tz}`;
  return `${build} ${optionsOf(reading, name)}`;
}

function shortHash(text: string): string {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return (hash >>> 0).toString(16).padStart(8, '0');
}

/** A log is known by its device and inode, so its index follows it when it is renamed. */
export const prefixOf = ({ dev, ino }: BigIntStats): string => `${dev}-${ino}-`;

/** The path of an index's files, without their endings. */
export function stemOf(
  folder: IndexFolder,
  log: BigIntStats,
  reading: Reading,
  name: string,
): string {
  return join(folder.path, prefixOf(log) + shortHash(optionsOf(reading, name)));
}

export const indexPathOf = (stem: string): string => `${stem}.index`;
export const stampPathOf = (stem: string): string => `${stem}.stamp`;
export const tempPathOf = (stem: string): string =>
  `${stem}.${process.pid}-${Math.random().toString(36).slice(2, 10).padEnd(8, '0')}.tmp`;

/** A guess, made without opening either file. */
export function mayHaveIndex(folder: IndexFolder, path: string, reading: Reading): boolean {
  try {
    return existsSync(indexPathOf(stemOf(folder, statSync(path, { bigint: true }), reading, path)));
  } catch {
    return false;
  }
}

export function makeFolder({ path }: IndexFolder): void {
  mkdirSync(path, { recursive: true, mode: 0o700 });
}

export function removeIndex(stem: string): void {
  rmSync(indexPathOf(stem), { force: true });
  rmSync(stampPathOf(stem), { force: true });
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

export interface ListedIndex {
  readonly stem: string;
  readonly size: number;
  /** Epoch milliseconds. */
  readonly usedAt: number;
}

/** On the way, it removes what killed builds have left, and stamps that have lost their index. */
export function listIndexes({ path }: IndexFolder): ListedIndex[] {
  if (!statSync(path, { throwIfNoEntry: false })) return [];
  const names = new Set(readdirSync(path));
  const listed: ListedIndex[] = [];
  for (const name of names) {
    const [, stem, isIndex, pid] = OWN_NAME.exec(name) ?? [];
    if (!stem) continue;
    const stats = statSync(join(path, name), { throwIfNoEntry: false });
    if (!stats?.isFile()) continue;
    if (isIndex) {
      listed.push({ stem: join(path, stem), size: stats.size, usedAt: stats.mtimeMs });
      continue;
    }
    const isLeftOver = pid
      ? !isRunning(Number(pid)) || Date.now() - stats.mtimeMs > ABANDONED_AFTER_MS
      : !names.has(indexPathOf(stem));
    if (isLeftOver) rmSync(join(path, name), { force: true });
  }
  return listed;
}

/** Removes the least recently used, but never `kept`, until the rest fit. Gives their stems. */
export function trimFolder(folder: IndexFolder, kept: string): string[] {
  const listed = listIndexes(folder).sort((a, b) => a.usedAt - b.usedAt);
  let excess = listed.reduce((sum, { size }) => sum + size, -folder.limit);
  const removed: string[] = [];
  for (const { stem, size } of listed) {
    if (excess <= 0 || stem === kept) continue;
    removeIndex(stem);
    removed.push(stem);
    excess -= size;
  }
  return removed;
}
