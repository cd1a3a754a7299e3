// Appends to any number of files, with few of them open, and has what was written put on the disk.
import { closeSync, fdatasync, fdatasyncSync, openSync, writeFileSync } from 'node:fs';

const MAX_OPEN = 64;
const SYNC_MS = 100;

export class Appender {
  /** By path, the least recently written first. */
  private readonly open = new Map<string, number>();
  private readonly unsynced = new Set<string>();
  private timer: NodeJS.Timeout | undefined;

  /** Other programs can read the text as soon as this returns. */
  append(path: string, text: string | Uint8Array): void {
    const fd = this.open.get(path) ?? openSync(path, 'a');
    this.open.delete(path);
    this.open.set(path, fd);
    writeFileSync(fd, text);
    this.unsynced.add(path);
    this.timer ??= setTimeout(() => this.sync(), SYNC_MS).unref();
    if (this.open.size <= MAX_OPEN) return;
    const [[oldest, itsFd]] = this.open;
    this.open.delete(oldest);
    closeSync(itsFd);
  }

  close(): void {
    clearTimeout(this.timer);
    for (const fd of this.open.values()) {
      fdatasyncSync(fd);
      closeSync(fd);
    }
    this.open.clear();
  }

  /** In the background, a file at a time. A failure here shows again at a write, or at the close. */
  private async sync(): Promise<void> {
    for (const path of [...this.unsynced]) {
      this.unsynced.delete(path);
      const fd = this.open.get(path);
      if (fd !== undefined) await new Promise((resolve) => fdatasync(fd, resolve));
    }
    this.timer = this.unsynced.size ? setTimeout(() => this.sync(), SYNC_MS).unref() : undefined;
  }
}
