// Chooses the pass that runs a plan. Another way to run one is another line here.

import { Follow } from '../live/follow.js';
import type { Pass, PassRequest } from '../pass/pass.js';
import { prepareScan, Scan } from '../scan/scan.js';
import { type Request, tuningOf } from './request.js';
import { openSink } from './tasks/index.js';

export function openPass<State>(request: PassRequest<State>): Pass<State> {
  if (request.follow) return new Follow(request, request.follow, openSink);
  return new Scan(request, openSink);
}

/** Starts, before the query is even parsed, what the request's first pass would wait for. */
export function preparePass(request: Request): void {
  if (!request.follow) prepareScan(request.sources, tuningOf(request));
}
