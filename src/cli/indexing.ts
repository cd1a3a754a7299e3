// The command's side of the index: `--index`, `--drop-index` and `--auto-index`.

import { knownSize, reasonOf, type Source } from '../engine/input/source.js';
import { dropIndexes } from '../engine/log-index/drop.js';
import { MAX_SHARE } from '../engine/log-index/format.js';
import { type Observer, SILENT } from '../engine/pass/observer.js';
import type { IndexFolder } from '../engine/plan/plan.js';
import { plural, printSize } from '../engine/reports/figures.js';
import { type Indexed, indexLog } from '../engine/run/indexing.js';
import { Session } from '../engine/run/session.js';
import { LqError } from '../grammar/errors.js';
import { drawsInAscii } from './presentation.js';
import { indexFolderOf } from './request.js';
import { EXIT, type Invocation } from './run.js';
import { isTerminal, STDERR } from './terminal.js';

/** In bytes: what `--auto-index` wants a file to have, or its index to lack. */
const AUTO_SIZE = 64e6;

interface Outcome {
  readonly source: Source;
  readonly indexed: Indexed;
}

/** Indexes each source in turn, under one progress bar. One that fails is told to the observer. */
async function indexAll(
  { request, settings, env, messages }: Invocation,
  sources: readonly Source[],
  options: { folder: IndexFolder; observer: Observer; leastMissing?: number },
  onFault: (source: Source, reason: string) => void,
): Promise<Outcome[]> {
  const { reading, tuning } = request;
  const session = await Session.open({ sources, criteria: {}, reading, tuning }, options.observer);
  const ascii = drawsInAscii(settings, true, env);
  const outcomes: Outcome[] = [];
  const total = knownSize(sources);
  let before = 0;
  const progress = (done: number): void =>
    messages.progress(before + done, total, ascii, 'indexing');
  const observer = { ...options.observer, progress };
  messages.beginProgress();
  try {
    for (const source of sources) {
      try {
        outcomes.push({
          source,
          indexed: await indexLog(session, source, { ...options, observer }),
        });
      } catch (error) {
        onFault(source, reasonOf(error));
      }
      before += source.size ?? 0;
      progress(0);
    }
  } finally {
    messages.endProgress();
  }
  return outcomes;
}

function summaryOf(outcomes: readonly Outcome[], folder: IndexFolder): string {
  const of = (kind: Indexed['kind']): Outcome[] =>
    outcomes.filter(({ indexed }) => indexed.kind === kind);
  const built = of('built');
  const size = built.reduce((sum, { indexed }) => sum + ('size' in indexed ? indexed.size : 0), 0);
  const logs = `${plural(built.length, 'file')}, ${printSize(knownSize(built.map((one) => one.source)))}`;
  return [
    built.length > 0 && `indexed ${logs}, into ${printSize(size)} in ${folder.path}`,
    of('current').length > 0 && `${plural(of('current').length, 'file')} indexed already`,
    of('too-small').length > 0 && `${plural(of('too-small').length, 'file')} too small to need it`,
  ]
    .filter(Boolean)
    .join('; ');
}

/** How many of the indexes that were just built had to make room for later ones. */
function countDisplaced(outcomes: readonly Outcome[]): number {
  const built = outcomes.flatMap(({ indexed }) => (indexed.kind === 'built' ? [indexed] : []));
  const displaced = new Set(built.flatMap((one) => one.displaced));
  return built.filter(({ stem }) => displaced.has(stem)).length;
}

/** `--index`. Gives the exit status. */
export async function buildIndexes(invocation: Invocation): Promise<number> {
  const { request, settings, messages } = invocation;
  const folder = requiredFolder(invocation);
  let hasFailed = false;
  const fail = (message: string): void => {
    hasFailed = true;
    messages.say(message);
  };
  const isFile = ({ path, size }: Source): boolean => path !== undefined && size !== undefined;
  for (const { name } of request.sources.filter((source) => !isFile(source))) {
    fail(`${name}: only a file can be indexed: save it to one first`);
  }
  const observer = { warn: (message: string) => messages.say(message), fail };
  const outcomes = await indexAll(
    invocation,
    request.sources.filter(isFile),
    { folder, observer },
    ({ name }, reason) => fail(reason.startsWith(`${name}:`) ? reason : `${name}: ${reason}`),
  );
  for (const { source, indexed } of outcomes) {
    if (indexed.kind === 'unreadable')
      fail(`${source.name}: not indexed, since it cannot be read whole`);
  }
  const displaced = countDisplaced(outcomes);
  if (displaced > 0) {
    const lost = `the indexes of ${plural(displaced, 'file')} had to go again`;
    fail(`the folder holds ${printSize(folder.limit)}, so ${lost}: raise --index-limit`);
  }
  const summary = summaryOf(outcomes, folder);
  if (summary && (isTerminal(STDERR) || settings.has('debug'))) messages.say(summary);
  return hasFailed ? EXIT.failed : EXIT.ran;
}

function requiredFolder({ settings, env }: Pick<Invocation, 'settings' | 'env'>): IndexFolder {
  const folder = indexFolderOf(settings, env);
  if (folder) return folder;
  throw new LqError('there is no home folder to keep the index in: name one with --index-dir');
}

/** `--drop-index`. `paths` are as typed, since a log that has gone may still have an index. */
export function dropIndexesOf(invocation: Invocation, paths: readonly string[]): number {
  const { request, messages } = invocation;
  const folder = requiredFolder(invocation);
  const files = request.sources.flatMap(({ path }) => path ?? []);
  const all = [...new Set([...paths, ...files])];
  try {
    const hadNone = !dropIndexes(folder, all);
    if (hadNone) messages.say(`there was no such index in ${folder.path}`);
  } catch (error) {
    throw new LqError(`cannot drop the index from ${folder.path}: ${reasonOf(error)}`);
  }
  return EXIT.ran;
}

/** `--auto-index`, once a run has given its answer. That run has told of the logs' own faults. */
export async function indexLargeInputs(invocation: Invocation): Promise<void> {
  const { request, messages } = invocation;
  const { indexFolder: folder, sources } = request;
  if (!folder || request.follow || request.reading?.document) return;
  const isLarge = ({ path, size = 0 }: Source): boolean => path !== undefined && size >= AUTO_SIZE;
  const tell = ({ name }: Source, reason: string): void =>
    messages.say(`--auto-index left out ${name}: ${reason}`);
  const fitting: Source[] = [];
  for (const source of sources.filter(isLarge)) {
    // Each query would build it only to throw it away.
    if (MAX_SHARE * (source.size ?? 0) <= folder.limit) fitting.push(source);
    else tell(source, 'its index may not fit in the folder: raise --index-limit');
  }
  if (fitting.length === 0) return;
  await indexAll(invocation, fitting, { folder, observer: SILENT, leastMissing: AUTO_SIZE }, tell);
}
