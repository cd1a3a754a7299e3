// Where a run's inputs come from: its arguments, the flags that name inputs, or else standard
// input.
import { expandInputs } from '../engine/input/expand.js';
import { type Source, stdinSource } from '../engine/input/source.js';
import { readLines } from '../engine/input/text-file.js';
import type { Settings } from './settings.js';

type Warn = (message: string) => void;
type SourceFinder = (value: string, warn: Warn) => Promise<Source[]>;

async function listedSources(list: string, warn: Warn): Promise<Source[]> {
  const lines = await readLines(list, 'the list of files');
  const paths = lines.flatMap((line) => line.split('\0')).filter(Boolean);
  return expandInputs(paths, warn);
}

/** By flag. Their sources come after those of the arguments. */
const FINDERS: ReadonlyMap<string, SourceFinder> = new Map([['files-from', listedSources]]);

export const namesNoInput = (paths: readonly string[], settings: Settings): boolean =>
  paths.length === 0 && ![...FINDERS.keys()].some((flag) => settings.has(flag));

export async function sourcesOf(
  paths: readonly string[],
  settings: Settings,
  warn: Warn,
): Promise<Source[]> {
  if (namesNoInput(paths, settings)) return [stdinSource()];
  let sources = expandInputs(paths, warn);
  for (const [flag, find] of FINDERS) {
    if (settings.has(flag)) sources = sources.concat(await find(settings.text(flag) ?? '', warn));
  }
  return sources;
}
