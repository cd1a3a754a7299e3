// Unpacks gzip, and saves all that can be read from damaged data.
import type { Transform } from 'node:stream';
import { LqError } from '../../grammar/errors.js';
import { builtin } from '../vendor.js';
import type { Chunks } from './chunks.js';

const OUTPUT_CHUNK = 2 ** 20;
/** How much of a pipe is kept, in case it has to be read again. */
const KEPT_BYTES = 16 * 2 ** 20;

/** One chunk waits behind the one at work, so that the stream need not wait for this thread. */
async function feed(
  stream: Transform,
  chunks: Chunks,
  write: (chunk: Buffer) => Promise<void>,
  isSettled: () => boolean,
): Promise<void> {
  let earlier: Promise<void> | undefined;
  try {
    for await (const chunk of chunks) {
      if (isSettled()) return;
      const written = write(chunk);
      await earlier;
      earlier = written;
    }
  } finally {
    // If the input fails, what it gave before still comes out.
    await earlier;
  }
  stream.end();
}

/**
 * Runs chunks through a stream. Unlike piping, it gives all the output that came before an error.
 */
export async function* pump(
  stream: Transform,
  chunks: Chunks,
  onWritten?: (chunk: Buffer) => void,
): AsyncGenerator<Buffer> {
  const queue: Buffer[] = [];
  let outcome: { error?: unknown } | undefined;
  let wake = (): void => {};
  const woken = (): Promise<void> =>
    new Promise((resolve) => {
      wake = resolve;
    });
  const settle = (error?: unknown): void => {
    outcome ??= { error };
    wake();
  };
  stream.on('data', (chunk: Buffer) => {
    queue.push(chunk);
    if (queue.length >= 4) stream.pause();
    wake();
  });
  stream.on('error', settle).on('end', settle);
  const write = (chunk: Buffer): Promise<void> =>
    new Promise((resolve) => {
      stream.write(chunk, (error) => {
        if (error) return settle(error);
        onWritten?.(chunk);
        resolve();
      });
    });
  const fed = feed(stream, chunks, write, () => outcome !== undefined).catch(settle);
  try {
    while (queue.length || !outcome) {
      const chunk = queue.shift();
      stream.resume();
      if (chunk) yield chunk;
      else await woken();
    }
    stream.removeAllListeners('data');
    for (let rest = stream.read(); rest; rest = stream.read()) yield rest;
    if (outcome.error) throw outcome.error;
    await fed;
  } finally {
    stream.destroy();
  }
}

/** The chunks again, but in pieces of `step` bytes from `offset` on. */
async function* slowFrom(
  chunks: Chunks | Iterable<Buffer>,
  offset: number,
  step: number,
): AsyncGenerator<Buffer> {
  let position = 0;
  for await (const chunk of chunks) {
    const whole = Math.max(0, Math.min(chunk.length, offset - position));
    if (whole) yield chunk.subarray(0, whole);
    for (let at = whole; at < chunk.length; at += step) yield chunk.subarray(at, at + step);
    position += chunk.length;
  }
}

/**
 * zlib drops the output of the write that fails, and for a bad checksum that can be the whole file.
 * So after such an error the input is read again, in ever smaller writes near the fault.
 */
export async function* gunzip(chunks: Chunks, again?: () => Chunks): AsyncGenerator<Buffer> {
  let kept: Buffer[] | undefined = again ? undefined : [];
  let keptSize = 0;
  let delivered = 0;
  let sound = 0;
  async function* keeping(): AsyncGenerator<Buffer> {
    for await (const chunk of chunks) {
      keptSize += chunk.length;
      if (keptSize > KEPT_BYTES) kept = undefined;
      kept?.push(Buffer.from(chunk));
      yield chunk;
    }
  }
  async function* attempt(input: Chunks): AsyncGenerator<Buffer> {
    const stream = builtin.zlib().createGunzip({ chunkSize: OUTPUT_CHUNK });
    let written = 0;
    let produced = 0;
    let trailing = false;
    const onWritten = (chunk: Buffer): void => {
      const unread = chunk.subarray(Math.max(0, stream.bytesWritten - written));
      trailing ||= unread.some((byte) => byte !== 0);
      written += chunk.length;
      sound = written;
    };
    for await (const chunk of pump(stream, input, onWritten)) {
      produced += chunk.length;
      if (produced > delivered) {
        yield chunk.subarray(Math.max(0, chunk.length - (produced - delivered)));
      }
      delivered = Math.max(delivered, produced);
    }
    if (trailing) {
      throw new LqError('what follows the end of the gzip data is not gzip, and was not read');
    }
  }
  let failure: NodeJS.ErrnoException | undefined;
  for (const step of [0, 512, 1]) {
    const input = step ? (again?.() ?? kept) : undefined;
    if (step && !input) break;
    try {
      yield* attempt(input ? slowFrom(input, sound, step) : keeping());
      break;
    } catch (error) {
      failure = error as NodeJS.ErrnoException;
      if (!failure.code?.startsWith('Z_')) throw error;
      if (failure.code === 'Z_BUF_ERROR') break;
    }
  }
  if (failure) {
    throw archiveError('gzip', failure.code === 'Z_BUF_ERROR' ? undefined : failure.message);
  }
}

/** With no `fault`, the archive was cut short. */
export function archiveError(format: string, fault?: string): LqError {
  if (fault) {
    return new LqError(
      `the ${format} data is corrupt (${fault}); ` +
        'what could be read was read, and may itself be damaged',
    );
  }
  return new LqError(`the ${format} data ends too soon; all that is there was read`);
}
