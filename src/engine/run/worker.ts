// What a worker thread runs.
import { serveScans } from '../scan/pool.js';
import { openSink } from './tasks/index.js';

export const serveWorker = (): void => serveScans(openSink);
