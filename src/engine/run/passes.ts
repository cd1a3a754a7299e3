// Chooses the pass that runs a plan. Another way to run one is another line here.

import { existsSync } from 'node:fs';
import type { Source } from '../input/source.js';
import { Follow } from '../live/follow.js';
import { mayHaveIndex } from '../log-index/folder.js';
import type { Pass, PassRequest } from '../pass/pass.js';
import type { IndexFolder } from '../plan/plan.js';
import { Scan } from '../scan/scan.js';
import { prepareScan } from '../scan/workload.js';
import { DEFAULT_READING, type Request, tuningOf, withDefaults } from './request.js';
import { openSink } from './tasks/index.js';

export function openPass<State>(request: PassRequest<State>): Pass<State> {
  if (request.follow) return new Follow(request, request.follow, openSink);
  return new Scan(request, openSink);
}

/** Starts, before the query is even parsed, what the request's first pass would wait for. */
export function preparePass(request: Request): void {
  const { follow, sources, indexFolder } = request;
  if (follow) return;
  const reading = withDefaults(DEFAULT_READING, request.reading);
  const isIndexed = ({ path }: Source): boolean =>
    path !== undefined && mayHaveIndex(indexFolder as IndexFolder, path, reading);
  const hasIndexes = indexFolder !== undefined && existsSync(indexFolder.path);
  prepareScan(
    hasIndexes ? sources.filter((source) => !isIndexed(source)) : sources,
    tuningOf(request),
  );
}
