import { serveScans } from '../scan/pool.js';
import { makeSink } from './sinks.js';

/** What a worker thread runs. */
export const serveWorker = (): void => serveScans(makeSink);
