// Chooses the pass that runs a plan. Another way to run one is another line here.
import { Follow } from '../live/follow.js';
import type { Pass, PassRequest } from '../pass/pass.js';
import { Scan } from '../scan/scan.js';
import { openSink } from './tasks.js';

export function openPass<State>(request: PassRequest<State>): Pass<State> {
  if (request.follow) return new Follow(request, request.follow, openSink);
  return new Scan(request, openSink);
}
