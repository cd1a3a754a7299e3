// `--clean`: removes old saved folders. Whatever lq did not write, it leaves.
import { type Dirent, readdirSync, rmdirSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';
import { LqError } from '../../../grammar/errors.js';
import {
  COMBINED_FILE,
  METADATA_FILE,
  SAVED_VERSION,
  type SavedMetadata,
  savedMetadataIn,
} from '../../input/saved-folder.js';
import { type InputObserver, reasonOf } from '../../input/source.js';
import { builtin } from '../../vendor.js';
import { pointLatestAt, targetOfLatest } from './latest-link.js';
import { isFolderName } from './names.js';

interface CleanObserver extends InputObserver {
  removed(path: string): void;
}

function isBeingWritten({ ended, host, pid }: SavedMetadata): boolean {
  if (ended !== undefined || host !== builtin.os().hostname() || !(pid > 0)) return false;
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

function reasonToKeep(metadata: SavedMetadata, entries: readonly Dirent[]): string | undefined {
  if (metadata.version !== SAVED_VERSION) return 'a newer lq wrote it';
  if (isBeingWritten(metadata)) return `lq is still writing to it, as process ${metadata.pid}`;
  const files = Array.isArray(metadata.sources) ? metadata.sources.map((one) => one?.file) : [];
  const own = new Set([COMBINED_FILE, METADATA_FILE, `${METADATA_FILE}.new`, ...files]);
  const other = entries.find((entry) => !entry.isFile() || !own.has(entry.name));
  return other && `it holds ${other.name}, which lq did not write`;
}

function remove(path: string, observer: CleanObserver): boolean {
  try {
    const entries = readdirSync(path, { withFileTypes: true });
    const reason = reasonToKeep(savedMetadataIn(path) as SavedMetadata, entries);
    if (reason) {
      observer.warn(`${path} is kept: ${reason}`);
      return false;
    }
    // The metadata goes last, so that a clean-up that was cut short can be run again.
    for (const { name } of entries) if (name !== METADATA_FILE) unlinkSync(join(path, name));
    unlinkSync(join(path, METADATA_FILE));
    rmdirSync(path);
    observer.removed(path);
    return true;
  } catch (error) {
    observer.fail(`cannot remove ${path}: ${reasonOf(error)}`);
    return false;
  }
}

function savedFoldersIn(parent: string): string[] {
  try {
    return readdirSync(parent, { withFileTypes: true })
      .filter((entry) => entry.isDirectory() && isFolderName(entry.name))
      .map(({ name }) => name)
      .filter((name) => savedMetadataIn(join(parent, name)))
      .sort();
  } catch (error) {
    throw new LqError(
      `--clean: ${parent}: ${reasonOf(error)}: name the folder that --save was given`,
    );
  }
}

/** Keeps the newest `retained`. */
export function cleanSaved(parent: string, retained: number, observer: CleanObserver): void {
  const names = savedFoldersIn(parent);
  if (names.length === 0) observer.warn(`${parent} holds no folder that --save wrote`);
  const old = names.slice(0, Math.max(0, names.length - retained));
  const removed = old.filter((name) => remove(join(parent, name), observer));
  if (!removed.includes(targetOfLatest(parent) ?? '')) return;
  const newest = names.findLast((name) => !removed.includes(name));
  const warning = pointLatestAt(parent, newest);
  if (warning) observer.warn(warning);
}
