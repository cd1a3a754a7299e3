// Turns the folders and globs among the arguments into files.
import { readdirSync, type Stats, statSync } from 'node:fs';
import { join, normalize } from 'node:path';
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

function globPattern(segment: string): RegExp {
  const source = segment.replace(/\[!?[^\]]+\]|\{[^{}]*,[^{}]*\}|./gs, pieceAsRegex);
  return new RegExp(`^${source}$`, 's');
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

const isGlob = (text: string): boolean => /[*?]|\[.+\]|\{.*,.*\}/.test(text);

/**
 * As in a shell, only a pattern that starts with a dot finds hidden names. `**` is any number of
 * folders.
 */
function matchesOf(folder: string, [segment, ...rest]: readonly string[]): string[] {
  if (segment === undefined) return statOf(folder) ? [folder] : [];
  if (!isGlob(segment)) return matchesOf(join(folder, segment), rest);
  const names = (namesIn(folder) ?? []).filter(
    (name) => !name.startsWith('.') || segment.startsWith('.'),
  );
  if (segment !== '**') {
    return names
      .filter((name) => globPattern(segment).test(name))
      .flatMap((name) => matchesOf(join(folder, name), rest));
  }
  const deeper =
    folder.split('/').length > 32
      ? []
      : names.flatMap((name) => matchesOf(join(folder, name), [segment, ...rest]));
  if (rest.length) return [...matchesOf(folder, rest), ...deeper];
  return statOf(folder)?.isFile() ? [folder, ...deeper] : deeper;
}

/** None if the path is no glob, or is the very name of a file. */
function globMatches(path: string): string[] {
  if (statOf(path) || !isGlob(path)) return [];
  const root = path.startsWith('/') ? '/' : '';
  return matchesOf(root, normalize(path).split(/[\\/]/).filter(Boolean));
}

/**
 * The files that some arguments stand for. What matches nothing is kept, so that opening it names
 * it.
 */
export function expandInputs(paths: readonly string[], warn: (message: string) => void): Source[] {
  const filesIn = (folder: string): string[] => {
    const entries = namesIn(folder)?.map((name) => join(folder, name));
    const inner = entries?.filter((path) => statOf(path)?.isDirectory()) ?? [];
    if (inner.length) {
      warn(
        `the folders inside ${folder} are not read: to read them too, name '${join(folder, '**')}'`,
      );
    }
    // A broken link stays, so that it is named.
    return entries?.filter((path) => statOf(path)?.isFile() ?? true) ?? [folder];
  };
  return paths.flatMap((path) => {
    if (path === '-') return [stdinSource()];
    const matches = globMatches(path);
    return (matches.length ? matches : [path])
      .flatMap((found) => (statOf(found)?.isDirectory() ? filesIn(found) : [found]))
      .map(fileSource);
  });
}

/**
 * If a folder or a glob is among the arguments, a way to list the files that they stand for at a
 * later time.
 */
export function laterInputs(paths: readonly string[]): (() => string[]) | undefined {
  const open = paths.filter((path) => statOf(path)?.isDirectory() ?? isGlob(path));
  return open.length ? () => expandInputs(open, () => {}).map(({ name }) => name) : undefined;
}
