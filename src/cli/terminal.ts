// The standard streams: which are terminals, blocking writes, and messages with a progress bar.

import { fstatSync, statSync, writeSync } from 'node:fs';
import { escapeControls } from '../engine/output/escape.js';
import { printSize } from '../engine/reports/figures.js';
import { elapsedMillis } from '../engine/time/clock.js';
import { builtin } from '../engine/vendor.js';

export const STDIN = 0;
export const STDOUT = 1;
export const STDERR = 2;

/**
 * A file, a pipe or /dev/null is told apart without the tty module, which takes milliseconds to
 * load.
 */
export function isTerminal(fd: number): boolean {
  try {
    const stats = fstatSync(fd);
    return (
      stats.isCharacterDevice() &&
      stats.rdev !== statSync('/dev/null', { throwIfNoEntry: false })?.rdev &&
      builtin.tty().isatty(fd)
    );
  } catch {
    return false;
  }
}

export function screenAt(fd: typeof STDOUT | typeof STDERR): ScreenSize | undefined {
  if (!isTerminal(fd)) return undefined;
  const stream = fd === STDOUT ? process.stdout : process.stderr;
  return { columns: stream.columns || 80, rows: stream.rows || 24 };
}

const pause = new Int32Array(new SharedArrayBuffer(4));

/**
 * Blocks until all is written, which is how a slow reader slows lq. Node's own streams would queue
 * it in memory.
 */
export function writeAll(fd: number, data: Uint8Array | string): void {
  const bytes = typeof data === 'string' ? Buffer.from(data) : data;
  for (let done = 0; done < bytes.length; ) {
    try {
      done += writeSync(fd, bytes, done);
    } catch (error) {
      // Another process may have made a shared pipe non-blocking.
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw error;
      Atomics.wait(pause, 0, 0, 1);
    }
  }
}

const PROGRESS_AFTER_MS = 1000;
const PROGRESS_EVERY_MS = 100;
const CLEAR_LINE = '\r\x1b[K';

/** Standard error: messages, and the progress bar that they must not run into. */
export class Messages {
  private barShown = false;
  private barAllowed = true;
  private nextBarAt = PROGRESS_AFTER_MS;
  /** While a pager has the screen, messages wait for it. */
  private held: string[] | undefined;

  /** Names and values from logs may be in it, so control characters are escaped. */
  say(message: string): void {
    this.write(`lq: ${escapeControls(message, '\n')}\n`);
  }

  /** `work` says what is being done, unless it is the answering of a query. */
  progress(done: number, total: number, ascii: boolean, work?: string): void {
    if (!this.barAllowed || total === 0 || elapsedMillis() < this.nextBarAt) return;
    this.nextBarAt = elapsedMillis() + PROGRESS_EVERY_MS;
    const screen = screenAt(STDERR);
    this.barAllowed = screen !== undefined;
    if (!screen) return;
    const share = Math.min(1, done / total);
    const figures = ` ${Math.floor(100 * share)}% of ${printSize(total)}${work ? `, ${work}` : ''}`;
    const width = Math.max(0, Math.min(40, screen.columns - figures.length - 2));
    const [full, empty] = ascii ? '#.' : '█░';
    this.barShown = false;
    this.write(CLEAR_LINE + full.repeat(Math.round(share * width)).padEnd(width, empty) + figures);
    this.barShown = true;
  }

  /** For work that follows the run's answer. */
  beginProgress(): void {
    this.barAllowed = true;
  }

  /** No more bar: the run is over, or records are printing where it stood. */
  endProgress(): void {
    this.barAllowed = false;
    if (this.barShown) this.write('');
  }

  hold(): void {
    if (isTerminal(STDERR)) this.held ??= [];
  }

  /** Messages wait for this write, since they may share its pipe and would tear a line. */
  after(writing: Promise<void>): Promise<void> {
    this.held ??= [];
    return writing.finally(() => this.release());
  }

  release(): void {
    const text = this.held?.join('');
    this.held = undefined;
    if (text) this.write(text);
  }

  private write(text: string): void {
    if (this.held) {
      this.held.push(text);
      return;
    }
    try {
      writeAll(STDERR, (this.barShown ? CLEAR_LINE : '') + text);
    } catch {
      // With standard error gone there is nobody to tell.
    }
    this.barShown = false;
  }
}

/** The terminal that the output goes to. */
export interface ScreenSize {
  readonly columns: number;
  readonly rows: number;
}
