// Where rotation may have put a log. A name only says where to look; the content decides.
import { type Dirent, readdirSync, realpathSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';

const PACKED_SUFFIX = /\.(?:gz|zst|zstd|xz|bz2|zip|lz4|lzma|lzo|lz|Z|7z)$/;
/** Where a count, a date or a word such as `old` begins. */
const ROTATION_MARK = /[._-](?:\d|(?:tmp|old|bak|backup|prev|orig|saved?|rotated)\b)|(?<!\d)\d{6}/g;
const OLD_FOLDER = /old|archiv|rotat|backup/i;
/** In a folder with more subfolders, only those that are named like an `olddir` are searched. */
const MAX_SUBFOLDERS = 32;
/** A larger number in a name is a date. */
const MAX_COUNT = 9999;

/** The names that this one may be a rotation of, such as `app.log` for `app.1.log.gz`. */
export function namesBefore(name: string): string[] {
  const plain = name.replace(PACKED_SUFFIX, '');
  const stems = [...plain.matchAll(ROTATION_MARK)].map(({ index }) => plain.slice(0, index));
  const names = [...stems.flatMap((stem) => [stem, stem + extname(plain)]), plain];
  return [...new Set(names)].filter((other) => other !== name && other !== '');
}

/** A name such as `app-2.log` is as likely to be another instance's as a rotation. */
export const mayBePeer = (path: string): boolean =>
  /[^\d][_-]\d{1,5}(?:\.[a-z]+)?$/i.test(basename(path));

/** The same for the files of a logger that numbers or dates them. */
export const seriesOf = (path: string): string =>
  join(dirname(path), basename(path).replace(/\d+/g, '#'));

export const byNumbers = (a: string, b: string): number =>
  a.localeCompare(b, 'en', { numeric: true });

/** Orders the rotations of one name: a higher count is older, and so is an earlier date. */
export function olderFirst(a: string, b: string): number {
  const hasDate = basename(a)
    .match(/\d+(?:-\d+)*/g)
    ?.some((digits) => Number(digits.replaceAll('-', '')) > MAX_COUNT);
  const [first, second] = [basename(a), basename(b)];
  return hasDate ? byNumbers(first, second) : byNumbers(second, first);
}

/** Where the links in a path lead, even if the file itself has gone. */
export function realPathOf(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return dirname(path) === path ? path : join(realPathOf(dirname(path)), basename(path));
  }
}

interface Listing {
  readonly names: ReadonlySet<string>;
  readonly subfolders: readonly string[];
  /** By the name that they may have had. */
  readonly rotations: ReadonlyMap<string, readonly string[]>;
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

function listingOf(folder: string): Listing {
  const entries = entriesOf(folder);
  const rotations = new Map<string, string[]>();
  for (const { name } of entries.filter((entry) => entry.isFile())) {
    for (const before of namesBefore(name)) {
      const paths = rotations.get(before) ?? [];
      paths.push(join(folder, name));
      rotations.set(before, paths);
    }
  }
  const folders = entries.filter((entry) => entry.isDirectory() || entry.isSymbolicLink());
  return {
    names: new Set(entries.map(({ name }) => name)),
    subfolders: folders.map(({ name }) => join(folder, name)),
    rotations,
  };
}

const isOldFolder = (folder: string): boolean => OLD_FOLDER.test(basename(folder));

/** It lists each folder once, so it is made anew for each look. */
export class RotationFinder {
  private readonly listings = new Map<string, Listing>();

  /** `movedTo` is a folder to which this log is known to have been rotated before. */
  rotationsOf(realPath: string, movedTo: string | undefined): string[] {
    const folder = dirname(realPath);
    const name = basename(realPath);
    const { subfolders } = this.listing(folder);
    const below = subfolders.length > MAX_SUBFOLDERS ? subfolders.filter(isOldFolder) : subfolders;
    const beside = this.listing(dirname(folder)).subfolders.filter(isOldFolder);
    // A folder with a log of the same name holds that log's rotations.
    const others = [...below, ...beside, movedTo ?? folder].filter(
      (other) => !this.listing(other).names.has(name),
    );
    const folders = [...new Set([folder, ...others])];
    return folders.flatMap((one) => this.listing(one).rotations.get(name) ?? []);
  }

  private listing(folder: string): Listing {
    const listing = this.listings.get(folder) ?? listingOf(folder);
    this.listings.set(folder, listing);
    return listing;
  }
}
