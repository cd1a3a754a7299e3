// Writes to the pipe of a run that may never end, and notices when nobody reads it any more.
import { constants, fstatSync, openSync, type Stats, write, writeSync } from 'node:fs';
import type { SocketConstructorOpts } from 'node:net';
import { builtin } from '../engine/vendor.js';

/** A run that is over sooner is spared the watch. */
const WATCH_EVERY_MS = 250;
const RETRY_MS = 2;

const codeOf = (error: unknown): string | undefined => (error as NodeJS.ErrnoException).code;

export const meansReaderLeft = (error: unknown): boolean =>
  ['EPIPE', 'ECONNRESET'].includes(codeOf(error) ?? '');

function statsOf(fd: number): Stats | undefined {
  try {
    return fstatSync(fd);
  } catch {
    return undefined;
  }
}

export function isPipe(fd: number): boolean {
  const stats = statsOf(fd);
  return stats !== undefined && (stats.isFIFO() || stats.isSocket());
}

/** While a slow reader holds this up, signals are still taken and rotations are still seen. */
export async function writeInBackground(fd: number, bytes: Uint8Array): Promise<void> {
  for (let done = 0; done < bytes.length; ) {
    done += await new Promise<number>((resolve, reject) =>
      write(fd, bytes, done, bytes.length - done, null, (error, count) => {
        // Another process may have made a shared pipe non-blocking.
        if (error?.code === 'EAGAIN') setTimeout(resolve, RETRY_MS, 0);
        else if (error) reject(error);
        else resolve(count);
      }),
    );
  }
}

interface TcpBinding {
  TCP: new (type: number) => { open(fd: number): number };
  constants: { SOCKET: number };
}

/**
 * Linux tells that a pipe has lost its reader only to one who polls it, and Node polls a descriptor
 * that is open for writing only through a TCP handle. The poll then wakes a read, which fails. The
 * pipe is opened anew, since the handle makes it non-blocking.
 */
function watchPipe(fd: number, left: () => void): void {
  try {
    const own = openSync(`/proc/self/fd/${fd}`, constants.O_WRONLY | constants.O_NONBLOCK);
    const tcp = (process as unknown as { binding(name: string): TcpBinding }).binding('tcp_wrap');
    const handle = new tcp.TCP(tcp.constants.SOCKET);
    if (handle.open(own) !== 0) return;
    const options = { handle, readable: true, writable: false } as SocketConstructorOpts;
    const socket = new (builtin.net().Socket)(options);
    socket.on('error', (error) => codeOf(error) === 'EBADF' && left());
    socket.resume().unref();
  } catch (error) {
    // ENXIO is from a named pipe with no reader. After any other failure, the next write will tell.
    if (codeOf(error) === 'ENXIO') left();
  }
}

/** A socket refuses even an empty write once its peer has closed. */
function probeSocket(fd: number, left: () => void): void {
  try {
    writeSync(fd, Buffer.alloc(0));
  } catch (error) {
    if (meansReaderLeft(error)) left();
  }
}

/** Calls `left` when the reader has gone, even if there is nothing to write. */
export function watchReader(fd: number, left: () => void): void {
  const stats = statsOf(fd);
  if (stats?.isFIFO()) setTimeout(() => watchPipe(fd, left), WATCH_EVERY_MS).unref();
  if (stats?.isSocket()) setInterval(() => probeSocket(fd, left), WATCH_EVERY_MS).unref();
}
