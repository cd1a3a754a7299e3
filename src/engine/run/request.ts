// What the command, the viewer and the library ask of the engine, and its defaults.
import type { Newcomers, Source } from '../input/source.js';
import type { Context } from '../order/context.js';
import type { FollowOptions } from '../pass/pass.js';
import type { IndexFolder, Reading, Tuning } from '../plan/plan.js';
import type { ScriptOptions } from '../script/stages.js';
import { builtin } from '../vendor.js';
import type { Criteria } from './criteria.js';

/** All that decides which records a run has, and in what order. */
export interface Request {
  readonly sources: readonly Source[];
  readonly criteria: Criteria;
  readonly reading?: Partial<Reading>;
  readonly tuning?: Partial<Tuning>;
  /** The display zone, in which typed times are read too. */
  readonly zone?: string;
  readonly timeFormat?: string;
  readonly related?: string;
  readonly context?: Context;
  readonly maxCount?: number;
  readonly sort?: boolean;
  readonly follow?: Omit<FollowOptions, 'admit' | 'newcomers'> & { readonly syncMillis: number };
  /** For the viewer, which follows with or without `follow`. */
  readonly laterFiles?: FollowOptions['list'];
  /** Heeded under `follow`, and by the viewer. */
  readonly newcomers?: Newcomers;
  /** The names of the sources, if several sessions share a list that grows. */
  readonly inputNames?: string[];
  readonly jq?: string;
  readonly script?: ScriptOptions;
  /** Globs over the names of sources whose records are not shown. */
  readonly muted?: readonly string[];
  readonly maxMemory?: number;
  /** For filters from someone else: the file to read for `in @path`. It throws to refuse one. */
  readonly locateSetFile?: (path: string) => string;
  /** Set if the indexes in it are to be used. */
  readonly indexFolder?: IndexFolder;
  /** Every line must be parsed, because they are being counted. */
  readonly exhaustive?: boolean;
}

export const DEFAULT_READING: Reading = {
  format: 'auto',
  formats: [],
  strict: false,
  zone: 'UTC',
  roleKeys: {},
  levelNames: [],
  document: false,
  maxMessageSize: 64 * 2 ** 20,
};

/** Past this, memory bandwidth is the limit, and each thread only costs memory. */
const MAX_DEFAULT_THREADS = 8;
const DEFAULT_BUFFER_SIZE = 512 * 1024;
/** In bytes. For less input than this, even asking for the number of cores is not worth it. */
const SMALL_INPUT_SIZE = 64 * 1024;

function isSmall(sources: readonly Source[]): boolean {
  return sources.reduce((sum, source) => sum + (source.size ?? Infinity), 0) < SMALL_INPUT_SIZE;
}

function defaultThreads(sources: readonly Source[]): number {
  return isSmall(sources) ? 1 : Math.min(builtin.os().availableParallelism(), MAX_DEFAULT_THREADS);
}

export function tuningOf({ tuning = {}, sources }: Request): Tuning {
  const { scanner = 'auto', bufferSize = DEFAULT_BUFFER_SIZE } = tuning;
  const threads = scanner === 'plain' ? 1 : tuning.threads || defaultThreads(sources);
  return { scanner, bufferSize, threads, batches: scanner === 'tuned' || !isSmall(sources) };
}

/** Leaves out what is undefined, so that it does not hide a default. */
export const withDefaults = <Options extends object>(
  defaults: Options,
  given: Partial<Options> = {},
): Options => ({
  ...defaults,
  ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)),
});
