// What is known of a followed container's starts and exits, from the engine's events and, after a
// break in those, from its state.
import { Bell } from '../../input/bell.js';
import type { ContainerEvent, ContainerState } from './api.js';
import type { ContainerExit } from './entries.js';
import { addSeconds, type Stamp } from './stamp.js';

/** The event of an exit comes within this many seconds of the time that the state gives for it. */
const EVENT_LAG = 2;

export class RunHistory {
  /** Those that are no record yet, oldest first. */
  readonly exits: ContainerExit[] = [];
  /** It rings whenever something is noted. */
  readonly bell = new Bell();
  /** These count up, so that a reader can tell whether any has come since it last looked. */
  changes = 0;
  starts = 0;
  private ranOutOfMemory = false;
  /** Set if the last exit was learnt from the state, so that its event may still come. */
  private echoUntil: Stamp | undefined;

  /** An exit up to `lastExit` is no news. */
  constructor(private lastExit: Stamp = '') {}

  noteEvent({ action, stamp, labels }: ContainerEvent): void {
    if (action === 'start') this.starts++;
    const isEcho = this.echoUntil !== undefined && stamp <= this.echoUntil;
    if (action === 'die' && !isEcho) {
      const { ranOutOfMemory } = this;
      const code = labels.exitCode === undefined ? undefined : Number(labels.exitCode);
      this.noteExit({ stamp, code, ranOutOfMemory, endOfRun: stamp });
    }
    if (action === 'die' || action === 'start') this.echoUntil = undefined;
    if (action !== 'rename') this.ranOutOfMemory = action === 'oom';
    this.noteChange();
  }

  /** Undefined for a container that is gone. */
  noteState(state: ContainerState | undefined): void {
    if (state?.finishedAt !== undefined && state.finishedAt > this.lastExit) {
      const { isRunning, finishedAt: stamp, startedAt, exitCode, ranOutOfMemory } = state;
      const code = isRunning ? undefined : exitCode;
      this.noteExit({ stamp, code, ranOutOfMemory, endOfRun: isRunning ? startedAt : undefined });
      this.echoUntil = addSeconds(stamp, EVENT_LAG);
    }
    this.noteChange();
  }

  private noteExit(exit: ContainerExit): void {
    if (exit.stamp <= this.lastExit) return;
    this.lastExit = exit.stamp;
    this.exits.push(exit);
  }

  private noteChange(): void {
    this.changes++;
    this.bell.ring();
  }
}
