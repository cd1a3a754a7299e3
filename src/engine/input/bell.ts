// Lets one loop sleep until something may have changed.
import { within } from './chunks.js';

/** A ring that nobody waits for is lost, so the waiter checks its own conditions first. */
export class Bell {
  ring = (): void => {};

  /** False if the time ran out first. */
  async wait(millis = Infinity): Promise<boolean> {
    const rung = new Promise<true>((resolve) => {
      this.ring = () => resolve(true);
    });
    return (await (millis === Infinity ? rung : within(rung, millis))) === true;
  }
}
