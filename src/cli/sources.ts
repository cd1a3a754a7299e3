// Where a run's inputs come from: its arguments, the flags that name inputs, or else standard
// input.
import { existsSync } from 'node:fs';
import { expandInputs } from '../engine/input/expand.js';
import { stdinSource } from '../engine/input/source.js';
import { readLines } from '../engine/input/text-file.js';
import { builtin } from '../engine/vendor.js';
import { LqError } from '../grammar/errors.js';
import type { Finder, FinderContext, FoundInputs } from './finder.js';
import type { Settings } from './settings.js';

export const CONTAINER_FLAGS = ['docker', 'compose'];
/** Their inputs are no files: lq itself writes the lines that it then reads. */
export const SERVICE_FLAGS = [...CONTAINER_FLAGS, 'otlp'];

async function listedFiles({ settings, warn }: FinderContext): Promise<FoundInputs> {
  const lines = await readLines(settings.text('files-from') ?? '', 'the list of files');
  const paths = lines.flatMap((line) => line.split('\0')).filter(Boolean);
  return { sources: expandInputs(paths, warn) };
}

async function receiver({ settings, reading }: FinderContext): Promise<FoundInputs> {
  const { openReceiver, parseListenAddress } = await import('../engine/live/otlp/receiver.js');
  const address = settings.read('otlp', parseListenAddress) ?? parseListenAddress('');
  const threads = settings.count('concurrency') || builtin.os().availableParallelism();
  return { sources: [await openReceiver(address, reading, threads)] };
}

/** Their sources come after those of the arguments. The receiver never ends, and so is last. */
const FINDERS: readonly Finder[] = [
  { flags: ['files-from'], find: listedFiles },
  {
    flags: CONTAINER_FLAGS,
    find: async (context) => (await import('./containers.js')).containersOf(context),
  },
  { flags: ['otlp'], find: receiver },
];

export const namesNoInput = (paths: readonly string[], settings: Settings): boolean =>
  paths.length === 0 && !FINDERS.some(({ flags }) => settings.hasAny(flags));

/** In `--docker web`, web is a file. */
export function checkStrayValue(paths: readonly string[], settings: Settings): void {
  const flag = SERVICE_FLAGS.find((name) => settings.typed(name) && settings.text(name) === '');
  const isStray = (path: string): boolean =>
    path !== '-' && !path.includes('/') && !existsSync(path);
  const stray = flag && paths.find((path) => isStray(path) && !/\.[a-z]\w*$/.test(path));
  if (!stray) return;
  throw new LqError(`there is no file ${stray}: to give it to --${flag}, write --${flag}=${stray}`);
}

export async function inputsOf(
  paths: readonly string[],
  context: FinderContext,
): Promise<FoundInputs> {
  const { settings, warn } = context;
  if (namesNoInput(paths, settings)) return { sources: [stdinSource()] };
  let inputs: FoundInputs = { sources: expandInputs(paths, warn) };
  for (const { flags, find } of FINDERS) {
    if (!settings.hasAny(flags)) continue;
    const found = await find(context);
    inputs = { ...inputs, ...found, sources: inputs.sources.concat(found.sources) };
  }
  return inputs;
}
