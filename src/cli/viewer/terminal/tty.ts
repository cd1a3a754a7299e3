// Takes over the terminal for the viewer, and gives it back however the process stops or ends.
import { openSync } from 'node:fs';
import { builtin } from '../../../engine/vendor.js';
import { LqError } from '../../../grammar/errors.js';
import { isTerminal, STDIN, STDOUT, writeAll } from '../../terminal.js';

export interface TerminalListener {
  input(text: string): void;
  /** The size has changed, or the screen has been given back: what was drawn is gone. */
  invalidated(): void;
}

/** What the viewer needs of a terminal. */
export interface Terminal {
  readonly columns: number;
  readonly rows: number;
  /** Takes over the screen and the keyboard. */
  open(listener: TerminalListener): void;
  write(text: string): void;
  /** Stops the process, as Ctrl-Z does in a shell. */
  suspend(): void;
  /** Leaves the terminal as it was found. */
  close(): void;
}

/** The other screen, no wrapping, no cursor, the mouse, and marked pastes. */
const ENTER = '\x1b[?1049h\x1b[?7l\x1b[?25l\x1b[?1000h\x1b[?1006h\x1b[?2004h';
const LEAVE = '\x1b[0m\x1b[?2004l\x1b[?1006l\x1b[?1000l\x1b[?25h\x1b[?7h\x1b[?1049l';
const ENDING_SIGNALS = ['SIGHUP', 'SIGINT', 'SIGQUIT', 'SIGTERM', 'SIGUSR2', 'SIGALRM'] as const;

/** Standard input may be the log, so keys then come from the terminal's own device. */
function openKeyboard(): import('node:tty').ReadStream {
  const device = process.platform === 'win32' ? '\\\\.\\CONIN$' : '/dev/tty';
  try {
    return new (builtin.tty().ReadStream)(isTerminal(STDIN) ? STDIN : openSync(device, 'r+'));
  } catch {
    throw new LqError(
      '-i needs a terminal to read keys from, and this process has none: ' +
        'leave -i out to print the records',
    );
  }
}

/** The terminal that the process runs in. */
export class ProcessTerminal implements Terminal {
  private readonly keyboard: import('node:tty').ReadStream;
  private entered = false;
  private closed = false;

  constructor(env: NodeJS.ProcessEnv) {
    if (!isTerminal(STDOUT)) {
      throw new LqError(
        '-i needs a terminal, and standard output is not one: leave -i out to print the records',
      );
    }
    if (env.TERM === 'dumb') {
      throw new LqError('-i needs a terminal that can move its cursor, and TERM is "dumb"');
    }
    this.keyboard = openKeyboard();
  }

  get columns(): number {
    return process.stdout.columns || 80;
  }

  get rows(): number {
    return process.stdout.rows || 24;
  }

  open(listener: TerminalListener): void {
    const { signals } = builtin.os().constants;
    const hangUp = (): never => process.exit(128 + signals.SIGHUP);
    process.on('exit', () => this.close());
    // Before the handler that reports it, whose message would vanish with the other screen.
    process.prependListener('uncaughtException', () => this.close());
    for (const signal of ENDING_SIGNALS) {
      if (signal in signals) process.on(signal, () => process.exit(128 + signals[signal]));
    }
    process.on('SIGTSTP', () => this.stop(process.pid));
    process.on('SIGCONT', () => {
      this.enter();
      listener.invalidated();
    });
    process.stdout.on('resize', listener.invalidated);
    this.keyboard
      .setEncoding('utf8')
      .on('data', listener.input)
      .on('end', hangUp)
      .on('error', hangUp);
    this.enter();
  }

  write(text: string): void {
    if (this.entered) writeAll(STDOUT, text);
  }

  suspend(): void {
    // Process 0 is the whole pipeline: a shell takes the terminal back only when all of it has
    // stopped.
    if (process.platform !== 'win32') this.stop(0);
  }

  close(): void {
    this.closed = true;
    this.leave();
  }

  private stop(pid: number): void {
    const handlers = process.listeners('SIGTSTP');
    this.leave();
    process.removeAllListeners('SIGTSTP');
    process.kill(pid, 'SIGTSTP');
    for (const handler of handlers) process.on('SIGTSTP', handler);
    // With no shell to return to, the system ignores the stop, and no SIGCONT would come.
    process.emit('SIGCONT', 'SIGCONT');
  }

  private enter(): void {
    if (this.entered || this.closed) return;
    this.keyboard.setRawMode(true);
    this.entered = true;
    this.write(ENTER);
  }

  private leave(): void {
    try {
      this.write(LEAVE);
      if (this.entered) this.keyboard.setRawMode(false);
    } catch {
      // The terminal has hung up, so there is nothing to restore.
    }
    this.entered = false;
  }
}
