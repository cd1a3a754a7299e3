// The command's side of `--save` and `--clean`.
import { realpathSync } from 'node:fs';
import { resolve, sep } from 'node:path';
import { LATEST_LINK } from '../engine/input/saved-folder.js';
import { fileSource, type Source } from '../engine/input/source.js';
import { cleanSaved } from '../engine/live/saving/clean.js';
import { escapeControls } from '../engine/output/escape.js';
import type { Settings } from './settings.js';
import { type Messages, STDOUT, writeAll } from './terminal.js';

const DEFAULT_RETAINED = 5;

/** An input behind the link that this run is to move must stay the file that it is now. */
export function pinnedBeforeSaving(sources: readonly Source[], parent: string): Source[] {
  const behindLink = resolve(parent, LATEST_LINK) + sep;
  return sources.map((source) => {
    const { path, size } = source;
    const isBehindLink = path !== undefined && resolve(path).startsWith(behindLink);
    return isBehindLink && size ? fileSource(realpathSync(path)) : source;
  });
}

/** False if something could not be removed. */
export function clean(parent: string, settings: Settings, messages: Messages): boolean {
  let hasFailed = false;
  cleanSaved(parent, settings.count('retain') ?? DEFAULT_RETAINED, {
    removed: (path) => writeAll(STDOUT, `removed ${escapeControls(path)}\n`),
    warn: (message) => messages.say(message),
    fail(message) {
      hasFailed = true;
      messages.say(message);
    },
  });
  return !hasFailed;
}
