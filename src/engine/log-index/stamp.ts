// A stamp says that a log, with just this size and these times, was seen to start with the bytes of
// one index. Every write moves a file's change time, which no user can set, so while the stamp
// holds the log need not be read.
import { type BigIntStats, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { stampPathOf, tempPathOf } from './folder.js';

/** How long two writes may share one time: a few of the kernel's ticks, or FAT's two seconds. */
const TICK_MS = 25;
const COARSE_TICK_MS = 2000;

export const stateOf = ({ size, mtimeNs, ctimeNs }: BigIntStats): string =>
  `${size} ${mtimeNs} ${ctimeNs}`;

/** In milliseconds: how long until any write to the log is sure to change its state. */
export function unsettledFor({ ctimeNs, ctimeMs }: BigIntStats): number {
  const isCoarse = ctimeNs % 1_000_000_000n === 0n;
  return Math.max(0, Number(ctimeMs) + (isCoarse ? COARSE_TICK_MS : TICK_MS) - Date.now());
}

export function hasStamp(stem: string, digest: number, log: BigIntStats): boolean {
  try {
    return readFileSync(stampPathOf(stem), 'latin1') === `${digest} ${stateOf(log)}`;
  } catch {
    return false;
  }
}

/**
 * `log` must have been settled before its bytes were read. A stamp only saves time, so it may fail.
 */
export function putStamp(stem: string, digest: number, log: BigIntStats): void {
  const path = tempPathOf(stem);
  try {
    writeFileSync(path, `${digest} ${stateOf(log)}`, { flag: 'wx', mode: 0o600 });
    renameSync(path, stampPathOf(stem));
  } catch {
    attempt(() => rmSync(path, { force: true }));
  }
}

/** For housekeeping, which a folder that is read-only or full must not turn into a failed query. */
export function attempt(action: () => void): void {
  try {
    action();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === undefined) throw error;
  }
}
