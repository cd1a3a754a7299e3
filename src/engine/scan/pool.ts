import type { Worker } from 'node:worker_threads';
import { LqError } from '../../grammar/errors.js';
import type { Plan } from '../plan/plan.js';
import { builtFile, builtin } from '../vendor.js';
import { Scanner, type SinkMaker } from './scanner.js';
import type { Tally, Unit, UnitResult } from './unit.js';

/** What one thread has gathered. */
export interface Harvest {
  readonly state: unknown;
  readonly tally: Tally;
}

type Request = Unit | 'ready' | 'harvest';
type Reply = { readonly value: unknown } | { readonly error: string };

interface Setup {
  readonly plan: Plan;
  readonly module: WebAssembly.Module | undefined;
}

export const harvestOf = (scanner: Scanner): Harvest => ({ state: scanner.sink.state?.(), tally: scanner.tally });

/** A scanner on a thread of its own. It answers requests in the order they were made. */
export class ScanWorker {
  private readonly worker: Worker;
  private readonly waiting: { resolve(value: unknown): void; reject(error: unknown): void }[] = [];
  private failure: unknown;
  readonly started: Promise<unknown>;
  ready = false;
  used = false;

  constructor(setup: Setup) {
    // Its own stdout and stderr keep Node from opening the process's, which would make them non-blocking.
    const options = { workerData: setup, stdout: true, stderr: true, execArgv: [], trackUnmanagedFds: false };
    this.worker = new (builtin.workers().Worker)(builtFile('worker.cjs'), options);
    this.worker.on('message', (reply: Reply) => {
      const asker = this.waiting.shift();
      if ('error' in reply) asker?.reject(new LqError(reply.error));
      else asker?.resolve(reply.value);
    });
    this.worker.on('error', (error: NodeJS.ErrnoException) => {
      this.failure =
        error.code === 'ERR_WORKER_OUT_OF_MEMORY'
          ? new LqError('the query ran out of memory: narrow it, or set a lower --max-memory')
          : error;
      for (const asker of this.waiting.splice(0)) asker.reject(this.failure);
    });
    // One that cannot start is never ready, and the other threads do its share.
    this.started = this.ask('ready').then(
      () => (this.ready = true),
      () => {},
    );
  }

  /** The requests that it has not answered. */
  get load(): number {
    return this.waiting.length;
  }

  scan(unit: Unit): Promise<UnitResult> {
    this.used = true;
    return this.ask(unit) as Promise<UnitResult>;
  }

  harvest(): Promise<Harvest> {
    return this.ask('harvest') as Promise<Harvest>;
  }

  async stop(): Promise<void> {
    await this.worker.terminate();
  }

  private ask(request: Request): Promise<unknown> {
    if (this.failure) return Promise.reject(this.failure);
    this.worker.postMessage(request);
    return new Promise((resolve, reject) => this.waiting.push({ resolve, reject }));
  }
}

/** The worker's side. */
export function serveScans(makeSink: SinkMaker): void {
  const { parentPort, workerData } = builtin.workers();
  const { plan, module } = workerData as Setup;
  const scanner = new Scanner(plan, makeSink, module);
  parentPort?.on('message', (request: Request) => {
    try {
      const value = request === 'ready' ? undefined : request === 'harvest' ? harvestOf(scanner) : scanner.scan(request);
      const output = value && 'batch' in value ? value.batch?.bytes.buffer : undefined;
      parentPort.postMessage({ value }, output ? [output as ArrayBuffer] : []);
    } catch (error) {
      if (!(error instanceof LqError)) throw error;
      parentPort.postMessage({ error: error.message });
    }
  });
}
