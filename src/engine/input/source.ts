// Opens files, standard input and streams, as bytes to read at any offset or only once.
import {
  closeSync,
  constants,
  createReadStream,
  fstatSync,
  openSync,
  read,
  readSync,
  statSync,
} from 'node:fs';
import { LqError } from '../../grammar/errors.js';
import type { Columns } from '../framing/columns.js';
import { builtin } from '../vendor.js';
import { type Chunks, until } from './chunks.js';
import { readPipe } from './pipe.js';
import { TempFile } from './temp-file.js';

interface OpenedBase {
  /** Epoch seconds: when the input was last written. */
  readonly modified: number;
  close(): void;
}

/** Bytes that any thread may read at any offset. */
export interface OpenedFile extends OpenedBase {
  readonly fd: number;
  readonly size: number;
}

export interface OpenedStream extends OpenedBase {
  readonly chunks: Chunks;
  /** All of it has been written, so a pause in it ends no entry. */
  readonly isBacklog?: boolean;
  /** It ends by itself when the input is ended, after the chunks that it has read ahead. */
  readonly heedsEndOfInput?: boolean;
  /** Each chunk is whole entries. */
  readonly chunksEndAtCuts?: boolean;
}

export type Opened = OpenedFile | OpenedStream;

/** How an input tells of a trouble that does not end it. */
export interface InputObserver {
  warn(message: string): void;
  /** Some input could not be read. The run goes on. */
  fail(message: string): void;
}

/** Where bytes come from. */
export interface Source {
  readonly name: string;
  /** Set for a file, which can be followed. */
  readonly path?: string;
  /** The bytes to expect; undefined for what can be read only once. */
  readonly size: number | undefined;
  /** Set where it is known already whether the input is in columns. */
  readonly known?: { readonly columns: Columns | undefined };
  /** For what is no file: the flag that names it alone, such as `--docker=web`. */
  readonly flag?: string;
  /** Set if it carries the logs of many programs: the field that names a record's program. */
  readonly senderKey?: string;
  open(observer?: InputObserver): Opened | Promise<Opened>;
}

/** Gives `admit` each source that appears later, such as a new container, until `signal` fires. */
export type Newcomers = (
  admit: (source: Source) => void,
  observer: InputObserver,
  signal: AbortSignal,
) => Promise<void>;

/** In bytes, of those that have a size. */
export const knownSize = (sources: readonly Source[]): number =>
  sources.reduce((sum, { size }) => sum + (size ?? 0), 0);

export const STDIN_NAME = '<stdin>';
const CHUNK_SIZE = 256 * 1024;

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: 'no such file',
  EACCES: 'permission denied',
  EISDIR: 'it is a folder',
  ENOSPC: 'no space left on the device',
  EMFILE: 'too many open files',
};

/**
 * A system error in plain words. Anything that is not one, nor an `LqError`, is a bug and is thrown
 * on.
 */
export function reasonOf(error: unknown): string {
  if (error instanceof LqError) return error.message;
  const { code, message } = error as NodeJS.ErrnoException;
  if (typeof code !== 'string' || !/^E[A-Z]+$/.test(code)) throw error;
  return REASONS[code] ?? message.replace(/^\w+: |, \w+(?: '.*')?$/g, '');
}

/** Fills `into` from `position` on, as far as the file goes. */
export function readAt(fd: number, into: Buffer, position: number): Buffer {
  let filled = 0;
  while (filled < into.length) {
    const count = readSync(fd, into, filled, into.length - filled, position + filled);
    if (count === 0) break;
    filled += count;
  }
  return into.subarray(0, filled);
}

export async function* fileChunks(fd: number, start: number, end: number): AsyncGenerator<Buffer> {
  for (let at = start; at < end; ) {
    const chunk = readAt(fd, Buffer.allocUnsafe(Math.min(CHUNK_SIZE, end - at)), at);
    if (chunk.length === 0) return;
    at += chunk.length;
    yield chunk;
  }
}

export const chunksOf = (opened: Opened): Chunks =>
  'fd' in opened ? fileChunks(opened.fd, 0, opened.size) : opened.chunks;

function streamOf(stream: NodeJS.ReadableStream & { destroy(): void }): OpenedStream {
  return { chunks: stream as Chunks, modified: Date.now() / 1000, close: () => stream.destroy() };
}

function openDescriptor(fd: number): Opened {
  const stats = fstatSync(fd);
  if (stats.isDirectory()) throw new LqError(REASONS.EISDIR);
  // The files of /proc and /sys do not tell their true size.
  const hasTrueSize = stats.size > 0 && (stats.blocks > 0 || stats.size !== 4096);
  if (stats.isFile() && hasTrueSize) {
    return { fd, size: stats.size, modified: stats.mtimeMs / 1000, close: () => closeSync(fd) };
  }
  if (stats.isFIFO() || stats.isSocket()) return { ...readPipe(fd), modified: Date.now() / 1000 };
  if (builtin.tty().isatty(fd)) return streamOf(new (builtin.tty().ReadStream)(fd));
  return streamOf(createReadStream('', { fd, highWaterMark: CHUNK_SIZE }));
}

export function fileSource(path: string): Source {
  let size: number | undefined = 0;
  try {
    const stats = statSync(path);
    size = stats.isFile() ? stats.size : undefined;
  } catch {
    // Opening it will tell why.
  }
  // Without O_NONBLOCK, opening a named pipe would hold up the whole process until a writer came.
  const flags = constants.O_RDONLY | (size === undefined ? constants.O_NONBLOCK : 0);
  return { name: path, path, size, open: () => openDescriptor(openSync(path, flags)) };
}

/**
 * Standard input may be a file that an earlier command has read a part of; only then is it read as
 * a stream.
 */
async function openStdin(): Promise<Opened> {
  const opened = openDescriptor(0);
  if (!('fd' in opened)) return opened;
  const head = Buffer.allocUnsafe(Math.min(opened.size, 4096));
  const count = await new Promise<number>((resolve, reject) =>
    read(0, head, 0, head.length, null, (error, n) => (error ? reject(error) : resolve(n))),
  );
  const wasAtStart = count === head.length && head.equals(readAt(0, Buffer.allocUnsafe(count), 0));
  if (wasAtStart) return { ...opened, close: () => {} };
  async function* rest(): AsyncGenerator<Buffer> {
    yield head.subarray(0, count);
    yield* createReadStream('', { fd: 0, highWaterMark: CHUNK_SIZE, autoClose: false });
  }
  return { chunks: rest(), modified: opened.modified, close: () => {} };
}

export const stdinSource = (): Source => ({ name: STDIN_NAME, size: undefined, open: openStdin });

export const isStandardInput = ({ name, path }: Source): boolean =>
  name === STDIN_NAME && path === undefined;

export function streamSource(
  name: string,
  stream: AsyncIterable<Uint8Array | string> | Iterable<string>,
): Source {
  async function* chunks(): AsyncGenerator<Buffer> {
    // Text may be cut between the halves of a surrogate pair.
    let half = '';
    for await (const chunk of stream) {
      if (typeof chunk !== 'string') {
        yield Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
      } else {
        const text = half + chunk;
        half = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : '';
        yield Buffer.from(half ? text.slice(0, -1) : text);
      }
    }
  }
  const open = (): Opened => {
    const iterator = chunks();
    const close = (): void => {
      (stream as { destroy?(): void }).destroy?.();
      iterator.return(undefined).catch(() => {});
    };
    return { chunks: iterator, modified: Date.now() / 1000, close };
  };
  return { name, size: undefined, open };
}

/**
 * A source that gives the same bytes each time that it is opened: a pipe is spooled, and a growing
 * file is cut off. When `endOfInput` fires, a pipe counts as ended.
 */
export function replayable(source: Source, endOfInput?: AbortSignal): Source & { dispose(): void } {
  let spooled: Promise<OpenedFile> | undefined;
  let spool: TempFile | undefined;
  let firstSize: number | undefined;
  const keep = async (opened: Opened): Promise<OpenedFile> => {
    if ('fd' in opened) return opened;
    spool = new TempFile();
    const chunks = endOfInput ? until(endOfInput, opened.chunks) : opened.chunks;
    for await (const chunk of chunks) spool.append(chunk);
    opened.close();
    return { fd: spool.fd, size: spool.size, modified: opened.modified, close: () => {} };
  };
  return {
    name: source.name,
    known: source.known,
    size: source.size,
    dispose: () => spool?.close(),
    async open(observer) {
      if (source.size === undefined) {
        spooled ??= Promise.resolve(source.open(observer)).then(keep);
        return spooled;
      }
      const opened = await source.open();
      if (!('fd' in opened)) return opened;
      firstSize ??= opened.size;
      return { ...opened, size: Math.min(firstSize, opened.size) };
    },
  };
}
