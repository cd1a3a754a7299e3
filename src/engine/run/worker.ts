// What a worker thread runs.
import { serveScans } from '../scan/pool.js';
import { loadTask, openSink } from './tasks/index.js';

export const serveWorker = (): void => serveScans(openSink, loadTask);
