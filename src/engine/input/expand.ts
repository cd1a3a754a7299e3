// Turns the folders and globs among the arguments into files.
import { readdirSync, type Stats, statSync } from 'node:fs';
import { join, normalize } from 'node:path';
import { LqError } from '../../grammar/errors.js';
import {
  COMBINED_FILE,
  LATEST_LINK,
  METADATA_FILE,
  type SavedMetadata,
  savedMetadataIn,
  withoutSavedCopies,
} from './saved-folder.js';
import { fileSource, type Source, stdinSource } from './source.js';

function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

function namesIn(folder: string): string[] | undefined {
  try {
    return readdirSync(folder || '.').sort();
  } catch {
    return undefined;
  }
}

/** For one name, or one part of a path. */
export function globPattern(segment: string): RegExp {
  const source = segment.replace(/\[!?[^\]]+\]|\{[^{}]*,[^{}]*\}|./gs, pieceAsRegex);
  try {
    return new RegExp(`^${source}$`, 's');
  } catch {
    throw new LqError(`"${segment}" is not a valid glob: check what stands between [ and ]`);
  }
}

/** A piece is one character, a `[class]` or a `{choice,choice}`. */
function pieceAsRegex(piece: string): string {
  if (piece === '*') return '.*';
  if (piece === '?') return '.';
  if (piece.length === 1) return piece.replace(/[^\w\s\u0080-\uffff]/, '\\$&');
  if (piece[0] === '[') return piece.replace('[!', '[^');
  const choices = piece.slice(1, -1).split(',');
  const unanchored = choices.map((choice) => globPattern(choice).source.slice(1, -1));
  return `(?:${unanchored.join('|')})`;
}

/** Those of a list such as `a,b*`. A comma within braces is the glob's own. */
export const globsIn = (list: string): string[] =>
  (list.match(/(?:\{[^{}]*\}|[^,])+/g) ?? []).map((glob) => glob.trim());

const isGlob = (text: string): boolean => /[*?]|\[.+\]|\{.*,.*\}/.test(text);

/** Whether a path may be looked at. One that may not is treated as if it were not there. */
export type Visibility = (path: string) => boolean;

/**
 * As in a shell, only a pattern that starts with a dot finds hidden names. `**` is any number of
 * folders.
 */
function matchesOf(folder: string, segments: readonly string[], isVisible: Visibility): string[] {
  const [segment, ...rest] = segments;
  if (!isVisible(folder || '.')) return [];
  if (segment === undefined) return statOf(folder) ? [folder] : [];
  if (!isGlob(segment)) return matchesOf(join(folder, segment), rest, isVisible);
  const names = (namesIn(folder) ?? []).filter(
    (name) => !name.startsWith('.') || segment.startsWith('.'),
  );
  if (segment !== '**') {
    return names
      .filter((name) => globPattern(segment).test(name))
      .flatMap((name) => matchesOf(join(folder, name), rest, isVisible));
  }
  const deeper =
    folder.split('/').length > 32
      ? []
      : names.flatMap((name) => matchesOf(join(folder, name), segments, isVisible));
  if (rest.length) return [...matchesOf(folder, rest, isVisible), ...deeper];
  return statOf(folder)?.isFile() ? [folder, ...deeper] : deeper;
}

/** None if the path is no glob, or is the very name of a file. */
function globMatches(path: string, isVisible: Visibility): string[] {
  if (statOf(path) || !isGlob(path)) return [];
  const root = path.startsWith('/') ? '/' : '';
  return matchesOf(root, normalize(path).split(/[\\/]/).filter(Boolean), isVisible);
}

/** What may not be looked at is not opened to tell whether a folder is a saved one. */
const visibleMetadataIn = (folder: string, isVisible: Visibility): SavedMetadata | undefined =>
  isVisible(join(folder, METADATA_FILE)) ? savedMetadataIn(folder) : undefined;

function filesIn(folder: string, warn: (message: string) => void, isVisible: Visibility): string[] {
  const entries = namesIn(folder)
    ?.map((name) => join(folder, name))
    .filter(isVisible);
  if (!entries) return [folder];
  const holds = (name: string): boolean => entries.includes(join(folder, name));
  // The other files of a saved folder hold the same records again.
  const maybeSaved = holds(COMBINED_FILE) && holds(METADATA_FILE);
  if (maybeSaved && savedMetadataIn(folder)) return [join(folder, COMBINED_FILE)];
  if (entries.some((path) => statOf(path)?.isDirectory())) {
    const latest = join(folder, LATEST_LINK);
    const mend =
      holds(LATEST_LINK) && visibleMetadataIn(latest, isVisible)
        ? `for the logs that were saved last, name ${latest}`
        : `to read them too, name '${join(folder, '**')}'`;
    warn(`the folders inside ${folder} are not read: ${mend}`);
  }
  // A broken link stays, so that it is named.
  return entries.filter((path) => statOf(path)?.isFile() ?? true);
}

/**
 * The files that some arguments stand for. What matches nothing is kept, so that opening it names
 * it.
 */
export function expandInputs(
  paths: readonly string[],
  warn: (message: string) => void,
  isVisible: Visibility = () => true,
): Source[] {
  const isFolder = (path: string): boolean =>
    statOf(path)?.isDirectory() === true && isVisible(path);
  const files = paths.flatMap((path) => {
    if (path === '-') return [path];
    const matches = globMatches(path, isVisible);
    return (matches.length ? matches : [path]).flatMap((found) => {
      if (isFolder(found)) return filesIn(found, warn, isVisible);
      // A glob may find a file of this name.
      return found === '-' ? './-' : found;
    });
  });
  const metadataIn = (folder: string): SavedMetadata | undefined =>
    visibleMetadataIn(folder, isVisible);
  return withoutSavedCopies(files, metadataIn, warn).map((path) =>
    path === '-' ? stdinSource() : fileSource(path),
  );
}

/**
 * If a folder or a glob is among the arguments, a way to list the files that they stand for at a
 * later time.
 */
export function laterInputs(paths: readonly string[]): (() => string[]) | undefined {
  const open = paths.filter((path) => statOf(path)?.isDirectory() ?? isGlob(path));
  return open.length ? () => expandInputs(open, () => {}).map(({ name }) => name) : undefined;
}
