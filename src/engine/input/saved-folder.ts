// The format of the folders that `--save` writes, and how they are read. Every later lq must go on
// reading version 1.
import { readFileSync, realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { attempt } from '../value/attempt.js';

export const SAVED_FORMAT = 'lq-saved-logs';
export const SAVED_VERSION = 1;
export const COMBINED_FILE = 'combined.jsonl';
export const METADATA_FILE = 'metadata.json';
export const LATEST_LINK = 'latest';

export interface SavedSource {
  readonly name: string;
  /** Within the folder. */
  readonly file: string;
  /** It is final once the run has `ended`. */
  records: number;
}

export interface SavedMetadata {
  readonly format: typeof SAVED_FORMAT;
  readonly version: number;
  /** RFC 3339, as is the next. */
  readonly started: string;
  /** Missing while the run goes on, and if it was killed. */
  readonly ended?: string;
  readonly command: readonly string[];
  readonly host: string;
  readonly pid: number;
  readonly sources: readonly SavedSource[];
}

/** Undefined unless lq saved this folder. Beyond `format`, trust it only for a known `version`. */
export function savedMetadataIn(folder: string): SavedMetadata | undefined {
  const metadata = attempt(() => JSON.parse(readFileSync(join(folder, METADATA_FILE), 'utf8')));
  return metadata?.format === SAVED_FORMAT ? metadata : undefined;
}

/**
 * `logs/*` has the newest folder twice, by its name and as `latest`, and `logs/latest/*` has each
 * record in two files. Where a folder's combined file is read, no other copy is.
 */
export function withoutSavedCopies(
  paths: string[],
  metadataIn: typeof savedMetadataIn,
  warn: (message: string) => void,
): string[] {
  /** By the real path of its folder: the combined file that is read, and the folder's other files. */
  const saved = new Map<string, { combined: string; others: string[] }>();
  const realFolders = new Map<string, string>();
  for (const combined of paths.filter((path) => basename(path) === COMBINED_FILE)) {
    const folder = dirname(combined);
    const sources = metadataIn(folder)?.sources;
    if (!Array.isArray(sources)) continue;
    const real = realpathSync(folder);
    const others = [COMBINED_FILE, METADATA_FILE, ...sources.map((source) => source?.file)];
    realFolders.set(folder, real);
    if (!saved.has(real)) saved.set(real, { combined, others });
  }
  if (saved.size === 0) return paths;
  const isCopy = (path: string): boolean => {
    const folder = saved.get(realFolders.get(dirname(path)) ?? '');
    return (
      folder !== undefined && path !== folder.combined && folder.others.includes(basename(path))
    );
  };
  const [first, ...more] = paths.filter(isCopy);
  const rest = more.length ? ` and ${more.length} more` : '';
  if (first)
    warn(`left out ${first}${rest}: a saved folder's records are read once, from ${COMBINED_FILE}`);
  return paths.filter((path) => !isCopy(path));
}
