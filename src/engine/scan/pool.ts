import type { Worker } from 'node:worker_threads';
import { LqError } from '../../grammar/errors.js';
import type { Plan } from '../plan/plan.js';
import { builtFile, builtin } from '../vendor.js';
import { Scanner, type SinkMaker } from './scanner.js';
import { recycle } from './spare-buffers.js';
import type { Tally, Unit, UnitResult } from './unit.js';

/** What one thread has gathered. */
export interface PartialResult {
  readonly state: unknown;
  readonly tally: Tally;
}

/** The setup comes first. A buffer is one to use again, and is not answered. */
type Request = Setup | Unit | 'harvest' | ArrayBuffer;
type Reply = { readonly value: unknown } | { readonly error: string };

interface Setup {
  readonly plan: Plan;
  readonly module: WebAssembly.Module | undefined;
}

export const partialResultOf = (scanner: Scanner): PartialResult => ({
  state: scanner.sink.state?.(),
  tally: scanner.tally,
});

function startThread(): Worker {
  // Its own stdout and stderr keep Node from opening the process's, which would make them
  // non-blocking.
  return new (builtin.workers().Worker)(builtFile('worker.cjs'), {
    stdout: true,
    stderr: true,
    execArgv: [],
    trackUnmanagedFds: false,
  });
}

let early: Worker | undefined;

/**
 * Starts the next worker's thread now, so that it boots while this one parses the query. It keeps
 * no process alive.
 */
export function startThreadEarly(): void {
  early ??= startThread().on('error', () => (early = undefined));
  early.unref();
}

/** A scanner on a thread of its own. It answers requests in the order they were made. */
export class ScanWorker {
  private readonly worker: Worker;
  private readonly waiting: { resolve(value: unknown): void; reject(error: unknown): void }[] = [];
  private failure: unknown;
  readonly started: Promise<unknown>;
  ready = false;
  used = false;

  constructor(setup: Setup) {
    this.worker = early ?? startThread();
    early = undefined;
    this.worker.ref();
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
    this.started = this.ask(setup).then(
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

  partialResults(): Promise<PartialResult> {
    return this.ask('harvest') as Promise<PartialResult>;
  }

  giveBack(buffer: ArrayBuffer): void {
    this.worker.postMessage(buffer, [buffer]);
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
  const { parentPort } = builtin.workers();
  let scanner: Scanner;
  parentPort?.on('message', (request: Request) => {
    if (request instanceof ArrayBuffer) return recycle(request);
    try {
      const isSetup = request !== 'harvest' && 'plan' in request;
      if (isSetup) scanner = new Scanner(request.plan, makeSink, request.module);
      const value = isSetup
        ? undefined
        : request === 'harvest'
          ? partialResultOf(scanner)
          : scanner.scan(request);
      const output = value && 'batch' in value ? value.batch?.bytes.buffer : undefined;
      parentPort.postMessage({ value }, output ? [output as ArrayBuffer] : []);
    } catch (error) {
      if (!(error instanceof LqError)) throw error;
      parentPort.postMessage({ error: error.message });
    }
  });
}
