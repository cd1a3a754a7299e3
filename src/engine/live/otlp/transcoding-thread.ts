// A second thread for the transcoder, for when requests queue up. It only saves time: whatever it
// does not finish, such as a bad request, is left for the main thread.
import type { Worker } from 'node:worker_threads';
import type { Reading } from '../../plan/plan.js';
import { builtFile, builtin } from '../../vendor.js';
import { type Payload, Transcoder } from './transcoder.js';

export interface Transcoded {
  readonly chunks: readonly Uint8Array[];
  readonly rejected: number;
}

/** In bytes. A small request can stand for any amount of lines, and these are all held at once. */
const MAX_SIZE = 8 * 2 ** 20;
/** In bytes: until so much has queued up, a thread would not pay for its start. */
const SIZE_WORTH_A_THREAD = 2 ** 19;

function transcode(transcoder: Transcoder, payload: Payload): Transcoded | undefined {
  const chunks: Buffer[] = [];
  const steps = transcoder.chunksOf(payload);
  try {
    for (let size = 0; size <= MAX_SIZE; ) {
      const step = steps.next();
      if (step.done) return { chunks, rejected: step.value };
      chunks.push(step.value);
      size += step.value.length;
    }
  } catch {
    // The main thread meets the same fault, and tells the sender.
  }
  return undefined;
}

/** What the thread runs. */
export function serveTranscoding(): void {
  const { parentPort, workerData } = builtin.workers();
  const transcoder = new Transcoder(workerData);
  parentPort?.on('message', (payload: Payload) => {
    const result = transcode(transcoder, payload);
    // A small buffer is a part of Node's pool, and cannot be given away.
    const own = result?.chunks.filter(({ length, buffer }) => length === buffer.byteLength) ?? [];
    parentPort.postMessage(
      result,
      own.map(({ buffer }) => buffer as ArrayBuffer),
    );
  });
  parentPort?.postMessage('ready');
}

export class TranscodingThread {
  private worker: Worker | undefined;
  private isReady = false;
  private sizeOffered = 0;
  private readonly awaited: ((result: Transcoded | undefined) => void)[] = [];

  constructor(private readonly reading: Reading) {}

  /** Undefined if it does not take the payload. */
  offer(payload: Payload): Promise<Transcoded | undefined> | undefined {
    this.sizeOffered += payload.bytes.length;
    if (this.sizeOffered >= SIZE_WORTH_A_THREAD) this.worker ??= this.start();
    if (!this.isReady || payload.bytes.length > MAX_SIZE) return undefined;
    this.worker?.postMessage(payload);
    return new Promise((resolve) => this.awaited.push(resolve));
  }

  close(): void {
    void this.worker?.terminate();
  }

  private start(): Worker {
    const { Worker } = builtin.workers();
    const giveUp = (): void => {
      this.isReady = false;
      for (const resolve of this.awaited.splice(0)) resolve(undefined);
    };
    return new Worker(builtFile('otlp-worker.cjs'), { workerData: this.reading })
      .on('message', (result: Transcoded | undefined | 'ready') => {
        if (result === 'ready') this.isReady = true;
        else this.awaited.shift()?.(result);
      })
      .on('error', giveUp)
      .on('exit', giveUp);
  }
}
