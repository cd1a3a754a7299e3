// Chooses the pass that runs a plan. Another way to run one is another line here.

import { existsSync } from 'node:fs';
import type { Source } from '../input/source.js';
import { Follow } from '../live/follow.js';
import { mayHaveIndex } from '../log-index/folder.js';
import type { Pass, PassRequest } from '../pass/pass.js';
import { Scan, type ScanHooks } from '../scan/scan.js';
import { prepareScan } from '../scan/workload.js';
import { DEFAULT_READING, type Request, tuningOf, withDefaults } from './request.js';
import { openSink } from './tasks/index.js';

export function openPass<State>(request: PassRequest<State>): Pass<State> {
  if (request.follow) return new Follow(request, request.follow, openSink);
  return new Scan(request, openSink);
}

/** The pass that builds an index, which must know how each unit was cut and read. */
export const openScan = <State>(request: PassRequest<State>, hooks: ScanHooks): Scan<State> =>
  new Scan(request, openSink, hooks);

/** Starts, before the query is even parsed, what the request's first pass would wait for. */
export function preparePass(request: Request): void {
  const { follow, sources, indexFolder } = request;
  if (follow) return;
  const hasIndexes = indexFolder !== undefined && existsSync(indexFolder.path);
  const reading = withDefaults(DEFAULT_READING, request.reading);
  const needsReading = ({ path }: Source): boolean =>
    !hasIndexes || path === undefined || !mayHaveIndex(indexFolder, path, reading);
  prepareScan(sources.filter(needsReading), tuningOf(request));
}
