// Removes the indexes of a log, whatever options they were built with.

import { closeSync, statSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import type { IndexFolder } from '../plan/plan.js';
import { listIndexes, prefixOf, removeIndex } from './folder.js';
import { openIndexFile } from './index-file.js';

function pathIndexedBy(stem: string): string | undefined {
  const file = openIndexFile(stem);
  if (typeof file !== 'object') return undefined;
  closeSync(file.fd);
  return file.manifest.path;
}

/**
 * Those go that are of the files now at these paths, and those that were built of any file that
 * once was. False if there were none. Throws the system's errors.
 */
export function dropIndexes(folder: IndexFolder, paths: readonly string[]): boolean {
  const listed = listIndexes(folder).map(({ stem }) => ({ stem, path: pathIndexedBy(stem) }));
  const dropped = paths.flatMap((path) => {
    const stats = statSync(path, { bigint: true, throwIfNoEntry: false });
    const whole = resolve(path);
    const own = listed.filter(
      (one) =>
        one.path === whole ||
        one.path?.startsWith(`${whole}/`) ||
        (stats && basename(one.stem).startsWith(prefixOf(stats))),
    );
    for (const { stem } of own) removeIndex(stem);
    return own;
  });
  return dropped.length > 0;
}
