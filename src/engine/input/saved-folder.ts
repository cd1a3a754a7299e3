// The format of the folders that `--save` writes. Every later lq must go on reading version 1.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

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
  try {
    const metadata = JSON.parse(readFileSync(join(folder, METADATA_FILE), 'utf8'));
    return metadata.format === SAVED_FORMAT ? metadata : undefined;
  } catch {
    return undefined;
  }
}
