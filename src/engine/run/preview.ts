// Shows a result that is not final, again and again, while a live input is read.
import { elapsedMillis } from '../time/clock.js';

export interface Preview {
  /** The height of the screen. */
  readonly rows: number;
  show(lines: readonly string[]): void;
}

const PERIOD_MS = 1000;
/** The lines of a screen that a table's frame and the cursor take. */
const FRAME_HEIGHT = 5;

/** How many of a table's rows fit. */
export const rowsThatFit = ({ rows }: Preview): number => Math.max(1, rows - FRAME_HEIGHT);

/**
 * Calls `show` every second, but never while the last call is at work, and never for more than a
 * third of the time. Gives a function that stops it.
 */
export function everySecond(show: () => Promise<void> | void): () => Promise<void> {
  let stopped = false;
  let showing = Promise.resolve();
  const showAndWait = async (): Promise<void> => {
    const started = elapsedMillis();
    try {
      await show();
    } catch {
      // What fails here fails again for the final result, and is reported then.
    }
    if (!stopped) timer = setTimeout(tick, Math.max(PERIOD_MS, 2 * (elapsedMillis() - started)));
  };
  const tick = (): void => {
    showing = showAndWait();
  };
  let timer = setTimeout(tick, PERIOD_MS);
  return () => {
    stopped = true;
    clearTimeout(timer);
    return showing;
  };
}
