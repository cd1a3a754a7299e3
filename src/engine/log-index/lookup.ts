// Finds the index of an open log, and makes sure that it still tells the truth about it.

import { type BigIntStats, closeSync, existsSync, fstatSync, futimesSync } from 'node:fs';
import { columnsOfFile } from '../input/columns.js';
import { plainFile } from '../input/decode.js';
import type { OpenedFile } from '../input/source.js';
import type { IndexFolder, Reading } from '../plan/plan.js';
import { startsAsBefore } from './digests.js';
import { editionOf, removeIndex, stemOf } from './folder.js';
import type { Block, Manifest } from './format.js';
import { type IndexFile, openIndexFile } from './index-file.js';
import { attempt, hasStamp, putStamp, unsettledFor } from './stamp.js';

export interface Log {
  readonly name: string;
  readonly opened: OpenedFile;
  readonly reading: Reading;
}

export interface LogIndex extends IndexFile {
  /** Those that stand for the log as it was opened. They end at a cut, or at its end. */
  readonly blocks: readonly Block[];
  /** The block that starts where the log must be read on, unless the blocks cover it all. */
  readonly resumesAt: Block | undefined;
  /** Removes it, since it has proved to be damaged. It can still be read. True the first time. */
  discard(): boolean;
  close(): void;
}

/**
 * A last entry may go on in what follows it, so only the blocks before a cut stand by themselves.
 */
function blocksFor({ size, blocks }: Manifest, openedSize: number): readonly Block[] {
  if (openedSize === size) return blocks;
  const next = blocks.findLastIndex(({ opens, end }) => opens && end <= openedSize);
  return blocks.slice(0, Math.max(0, next));
}

/** The start of a log decides how all of it is read, and a short one may grow into another kind. */
function isReadAsBefore({ name, opened, reading }: Log, manifest: Manifest): boolean {
  if (manifest.isStream) return opened.size === manifest.size;
  const plain = plainFile(opened.fd, opened.size, reading);
  if (plain?.syntax !== manifest.syntax || plain.start !== manifest.blocks[0].start) return false;
  const columns = columnsOfFile(plain, name, reading);
  return JSON.stringify(columns) === JSON.stringify(manifest.headers[0]);
}

/** Undefined if it can be used. */
async function faultOf(
  { manifest, digest }: IndexFile,
  stem: string,
  log: Log,
  stats: BigIntStats,
): Promise<string | undefined> {
  const { opened, reading, name } = log;
  if (manifest.edition !== editionOf(reading, name)) return 'another version of lq built it';
  const [from, before] = manifest.modified ?? [-Infinity, Infinity];
  if (opened.modified < from || opened.modified >= before) {
    return "the log's modification time has moved the year or the date of its times";
  }
  if (!hasStamp(stem, digest, stats)) {
    const wasSettled = unsettledFor(stats) === 0;
    const isSame = stats.size >= manifest.size && (await startsAsBefore(opened.fd, manifest));
    if (!isSame) {
      attempt(() => removeIndex(stem));
      return 'the log has changed';
    }
    if (wasSettled) putStamp(stem, digest, stats);
  }
  if (isReadAsBefore(log, manifest)) return undefined;
  return manifest.isStream
    ? 'the log has grown, and is packed or transcoded: run --index again'
    : 'the log has grown into another format or encoding: run --index again';
}

/** `passOver` is told why an index that is there is not used. */
export async function findIndex(
  folder: IndexFolder,
  log: Log,
  passOver: (why: string) => void,
): Promise<LogIndex | undefined> {
  if (!existsSync(folder.path)) return undefined;
  const stats = fstatSync(log.opened.fd, { bigint: true });
  const stem = stemOf(folder, stats, log.reading, log.name);
  const file = openIndexFile(stem);
  if (typeof file === 'string') passOver(file);
  if (typeof file !== 'object') return undefined;
  const close = (): void => closeSync(file.fd);
  const fault = await faultOf(file, stem, log, stats).catch((error) => {
    close();
    throw error;
  });
  if (fault !== undefined) {
    close();
    passOver(fault);
    return undefined;
  }
  // Its modification time tells when it was used last.
  attempt(() => futimesSync(file.fd, new Date(), new Date()));
  const blocks = blocksFor(file.manifest, log.opened.size);
  let isKept = true;
  const discard = (): boolean => {
    const wasKept = isKept;
    isKept = false;
    if (wasKept) attempt(() => removeIndex(stem));
    return wasKept;
  };
  return { ...file, blocks, resumesAt: file.manifest.blocks[blocks.length], discard, close };
}
