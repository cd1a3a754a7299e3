// The names of saved folders, and of the files in them.
import { COMBINED_FILE } from '../../input/saved-folder.js';

/** In UTC, so that their order as text is their order in time, such as 2026-03-04T10-00-00.000Z. */
export const folderNameAt = (millis: number): string =>
  new Date(millis).toISOString().replaceAll(':', '-');

export const isFolderName = (name: string): boolean =>
  /^\d{4}-\d\d-\d\dT\d\d-\d\d-\d\d\.\d{3}Z$/.test(name);

/** In characters, each of at most four bytes; a file's name may have 255 bytes. */
const MAX_STEM = 60;
/** Windows takes these for devices, whatever follows the dot. */
const DEVICE = /^(?:con|prn|aux|nul|com\d|lpt\d)(?=\.|$)/i;

function stemOf(source: string): string {
  const last = source.split(/[\\/]/).findLast(Boolean) ?? '';
  const plain = last
    .normalize('NFKC')
    .replace(/\.jsonl$/i, '')
    .replace(/[^\p{L}\p{N}_.-]+/gu, '_')
    .replace(/^[_.-]+|[_.]+$/g, '');
  return [...plain.replace(DEVICE, '$&_')].slice(0, MAX_STEM).join('') || 'source';
}

/** Gives each source a file of its own, even where the file system ignores case. */
export class FileNamer {
  private readonly taken = new Set([COMBINED_FILE.toUpperCase()]);

  nameFor(source: string): string {
    const stem = stemOf(source);
    for (let number = 1; ; number++) {
      const name = number === 1 ? `${stem}.jsonl` : `${stem}-${number}.jsonl`;
      const folded = name.toLowerCase().toUpperCase();
      if (this.taken.has(folded)) continue;
      this.taken.add(folded);
      return name;
    }
  }
}
