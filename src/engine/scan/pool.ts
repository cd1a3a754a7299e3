// Scanners on worker threads: the main thread's handle on one, and the worker's own side.

import type { MessagePort, Worker } from 'node:worker_threads';
import { LqError } from '../../grammar/errors.js';
import type { PartialResult, SinkOpener } from '../pass/pass.js';
import type { Exchange } from '../plan/cursor.js';
import type { Plan } from '../plan/plan.js';
import { builtFile, builtin } from '../vendor.js';
import { Exchanger, type Party, type Ports } from './exchange.js';
import { Scanner } from './scanner.js';
import { recycle } from './spare-buffers.js';
import type { Unit, UnitResult } from './unit.js';

/** The setup comes first. All are answered, in order, but for a spare buffer. */
type Message =
  | { readonly kind: 'setup'; readonly plan: Plan; readonly module: WebAssembly.Module | undefined }
  | { readonly kind: 'scan'; readonly unit: Unit }
  | { readonly kind: 'give'; readonly ports: Ports }
  | { readonly kind: 'take' | 'partial-result' }
  | { readonly kind: 'spare'; readonly buffer: ArrayBuffer };

type Reply = { readonly value: unknown } | { readonly error: string };

function startThread(): Worker {
  // Its own stdout and stderr keep Node from opening the process's, which would make them
  // non-blocking.
  const options = { stdout: true, stderr: true, execArgv: [], trackUnmanagedFds: false };
  return new (builtin.workers().Worker)(builtFile('worker.cjs'), options);
}

let early: Worker | undefined;

/**
 * Starts the next worker's thread now, so that it boots while this one parses the query. It keeps
 * no process alive.
 */
export function startThreadEarly(): void {
  early ??= startThread().on('error', () => {
    early = undefined;
  });
  early.unref();
}

export class ScanWorker<State> implements Party {
  private readonly worker: Worker;
  private readonly waiting: { resolve(value: unknown): void; reject(error: unknown): void }[] = [];
  private failure: unknown;
  readonly started: Promise<void>;
  ready = false;
  used = false;

  constructor(plan: Plan<State>, module: WebAssembly.Module | undefined) {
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
    this.started = this.ask({ kind: 'setup', plan, module }).then(
      () => {
        this.ready = true;
      },
      () => {
        // One that cannot start is never ready, and the other threads do its share.
      },
    );
  }

  /** The messages that it has not answered. */
  get load(): number {
    return this.waiting.length;
  }

  scan(unit: Unit): Promise<UnitResult> {
    this.used = true;
    return this.ask({ kind: 'scan', unit }) as Promise<UnitResult>;
  }

  partialResult(): Promise<PartialResult<State>> {
    return this.ask({ kind: 'partial-result' }) as Promise<PartialResult<State>>;
  }

  give(ports: Ports): Promise<unknown> {
    return this.ask(
      { kind: 'give', ports },
      ports.filter((port) => port !== undefined),
    );
  }

  take(): Promise<unknown> {
    return this.ask({ kind: 'take' });
  }

  giveBack(buffer: ArrayBuffer): void {
    this.worker.postMessage({ kind: 'spare', buffer } satisfies Message, [buffer]);
  }

  async stop(): Promise<void> {
    await this.worker.terminate();
  }

  private ask(message: Message, moved: readonly MessagePort[] = []): Promise<unknown> {
    if (this.failure) return Promise.reject(this.failure);
    this.worker.postMessage(message, moved);
    return new Promise((resolve, reject) => this.waiting.push({ resolve, reject }));
  }
}

/** The worker's side. `loadTask` gives what must be waited for before a plan's sink is opened. */
export function serveScans(
  openSink: SinkOpener<unknown>,
  loadTask: (plan: Plan) => Promise<void> | undefined,
): void {
  const { parentPort } = builtin.workers();
  const reply = (answer: Reply, output?: ArrayBufferLike): void =>
    parentPort?.postMessage(answer, output ? [output as ArrayBuffer] : []);
  let scanner: Scanner;
  let exchanger: Exchanger;
  const serve = (message: Message): void => {
    if (message.kind === 'scan') {
      const result = scanner.scan(message.unit);
      reply({ value: result }, result.batch?.bytes.buffer);
    } else if (message.kind === 'spare') {
      recycle(message.buffer);
    } else if (message.kind === 'setup') {
      scanner = new Scanner(message.plan, openSink, message.module);
      reply({ value: undefined });
    } else if (message.kind === 'give') {
      exchanger = new Exchanger(scanner.sink.exchange?.() as Exchange);
      reply({ value: exchanger.give(message.ports) });
    } else if (message.kind === 'take') {
      reply({ value: exchanger.take() });
    } else {
      reply({ value: scanner.partialResult() });
    }
  };
  const answer = (message: Message): void => {
    try {
      serve(message);
    } catch (error) {
      if (!(error instanceof LqError)) throw error;
      reply({ error: error.message });
    }
  };
  // Callbacks on one promise run in the order they were added, so messages keep theirs.
  let loading: Promise<void> | undefined;
  parentPort?.on('message', (message: Message) => {
    if (message.kind === 'setup') loading = loadTask(message.plan);
    if (loading) void loading.then(() => answer(message));
    else answer(message);
  });
}
