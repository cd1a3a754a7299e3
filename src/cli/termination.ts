// Lets a live run print its result on SIGTERM or SIGHUP, and then end by that signal.
import { elapsedMillis } from '../engine/time/clock.js';

const SIGNALS = ['SIGTERM', 'SIGHUP'] as const;
/** How long after the signal lq still waits for its reader. */
const GRACE_MS = 3000;
const CHECK_MS = 50;

/** Unlike `process.exit`, this does not wait for a write that is stuck. */
export function dieBy(signal: NodeJS.Signals): void {
  process.removeAllListeners(signal);
  process.kill(process.pid, signal);
}

export class Termination {
  /** Whether output is waiting for its reader. */
  isWriting = false;
  /** Called in place of ending, when the reader has had its time. It must end the writing. */
  abandonWriting: (() => void) | undefined;
  private signal: NodeJS.Signals | undefined;

  /** `timeout` sends its signal twice, so a second one changes nothing. */
  listen(endInput: () => void): void {
    const take = (signal: NodeJS.Signals): void => {
      if (this.signal) return;
      this.signal = signal;
      const deadline = elapsedMillis() + GRACE_MS;
      const giveUpIfStuck = (): void => {
        if (!this.isWriting || elapsedMillis() <= deadline) return;
        if (this.abandonWriting) this.abandonWriting();
        else this.conclude();
      };
      setInterval(giveUpIfStuck, CHECK_MS).unref();
      endInput();
    };
    for (const signal of SIGNALS) process.on(signal, take);
  }

  /** If a signal has come, the process ends by it, as its sender expects. */
  conclude(): void {
    if (this.signal) dieBy(this.signal);
  }
}
