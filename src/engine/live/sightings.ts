// What following knows of each name and each file.
import type { Fingerprint } from './fingerprint.js';
import type { LogReader } from './generation.js';
import type { GrowingLog } from './growing-log.js';
import type { HeldFile } from './held-file.js';

export interface FollowedName {
  readonly path: string;
  /** Where its links led when it last stood for a file. */
  realPath?: string;
  /** Set once it is an input. */
  reader?: LogReader;
  /** Whether it was there at the start, or has had a log of its own since. */
  isEstablished: boolean;
  file?: FoundFile;
  /** The latest log that was written under it. */
  log?: GrowingLog;
  /** The folder to which its last file was moved. */
  movedTo?: string;
  /** Epoch milliseconds: no rotation before this has been missed. */
  calmAt: number;
  /** When a folder or a glob last had it. This and the next are on the clock of `elapsedMillis`. */
  listedAt?: number;
  /** Since when it cannot be opened; Infinity once that has been said. */
  refusedAt?: number;
}

export interface FoundFile {
  readonly content: HeldFile;
  /** Where it was last seen. */
  path: string;
  /** The followed name under which it began. */
  home?: FollowedName;
  /** The name that was rotated just when this file appeared beside it. */
  rotatedFrom?: FollowedName;
  /** The log that grows in it. */
  log?: GrowingLog;
  /** The logs that have all that it holds. */
  copyOf: GrowingLog[];
  /** The logs that it held until it was truncated, and whose copies have been looked for. */
  readonly truncated: GrowingLog[];
  /** Of a file that has no log of its own. Undefined while it is blank. */
  print?: Fingerprint;
  /** The content's version when it was last examined. */
  version: number;
  /** Whether it has changed since it was last told to be a log or a copy. */
  isUndecided: boolean;
  isOwnOutput: boolean;
  /** Whether the user has been told why it is not read. */
  isExplained: boolean;
}

export const followedName = (path: string, calmAt: number): FollowedName => ({
  path,
  isEstablished: false,
  calmAt,
});

export const foundFile = (path: string, content: HeldFile): FoundFile => ({
  content,
  path,
  copyOf: [],
  truncated: [],
  version: -1,
  isUndecided: true,
  isOwnOutput: false,
  isExplained: false,
});
