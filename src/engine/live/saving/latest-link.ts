// The link from `latest` to a saved folder beside it.
import { lstatSync, readlinkSync, renameSync, symlinkSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';
import { LATEST_LINK } from '../../input/saved-folder.js';
import { reasonOf } from '../../input/source.js';

/** Undefined if there is no such link. */
export function targetOfLatest(parent: string): string | undefined {
  const link = join(parent, LATEST_LINK);
  const isLink = lstatSync(link, { throwIfNoEntry: false })?.isSymbolicLink();
  return isLink ? readlinkSync(link) : undefined;
}

/** With no `name` the link is removed. Gives a warning if it could not be done. */
export function pointLatestAt(parent: string, name: string | undefined): string | undefined {
  const link = join(parent, LATEST_LINK);
  try {
    const stats = lstatSync(link, { throwIfNoEntry: false });
    if (stats && !stats.isSymbolicLink()) return `${link} is no link, and is left as it is`;
    if (name === undefined) {
      unlinkSync(link);
      return undefined;
    }
    // A reader finds the old link or the new one, and never none.
    const fresh = join(parent, `.${LATEST_LINK}-${name}-${process.pid}`);
    symlinkSync(name, fresh, 'dir');
    renameSync(fresh, link);
    return undefined;
  } catch (error) {
    return `cannot link ${link}: ${reasonOf(error)}`;
  }
}
