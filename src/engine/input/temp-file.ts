// A private file that has no name from the moment it is open, so no exit of any kind leaves it
// behind.
import { closeSync, openSync, unlinkSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { LqError } from '../../grammar/errors.js';
import { builtin } from '../vendor.js';

export class TempFile {
  readonly fd: number;
  size = 0;
  private readonly folder = builtin.os().tmpdir();
  private closed = false;

  constructor() {
    const path = join(this.folder, `lq-${process.pid}-${Math.random().toString(36).slice(2)}`);
    this.fd = this.attempt(() => openSync(path, 'wx+', 0o600));
    unlinkSync(path);
  }

  append(bytes: Uint8Array): void {
    for (let done = 0; done < bytes.length; ) {
      done += this.attempt(() =>
        writeSync(this.fd, bytes, done, bytes.length - done, this.size + done),
      );
    }
    this.size += bytes.length;
  }

  close(): void {
    if (!this.closed) closeSync(this.fd);
    this.closed = true;
  }

  private attempt(action: () => number): number {
    try {
      return action();
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      throw new LqError(
        `cannot write a temporary file in ${this.folder} (${code}): ` +
          'set TMPDIR to a folder with room',
      );
    }
  }
}
