// Joins the store, the app and the terminal, and decides when a frame is drawn.
import { isStandardInput, reasonOf } from '../../engine/input/source.js';
import type { Session } from '../../engine/run/session.js';
import { Store } from '../../engine/store/store.js';
import { LqError } from '../../grammar/errors.js';
import { printingOf } from '../presentation.js';
import { EXIT, type Invocation } from '../run.js';
import { isTerminal, STDIN, STDOUT, writeAll } from '../terminal.js';
import { App } from './app.js';
import { Display } from './display.js';
import { Filtering } from './filter.js';
import { type Key, keyDecoder } from './terminal/keys.js';
import { ProcessTerminal, type Terminal } from './terminal/tty.js';

/** The least time between two frames that no key has asked for. */
const FRAME_MS = 50;
/** The most time between two frames, which keeps relative times true. */
const CLOCK_MS = 1000;
const MAX_KEPT_FAILURES = 20;

/** How a viewer ended. */
export interface Outcome {
  /** The `lq` command that gives what was shown, if a filter or a query was set. */
  readonly command: string | undefined;
  /** What could not be read. */
  readonly failures: readonly string[];
}

class Viewer {
  private app: App | undefined;
  private readonly display: Display;
  private readonly keys: Key[] = [];
  private readonly failures: string[] = [];
  private isHandling = false;
  private hasEnded = false;
  private timer: NodeJS.Timeout | undefined;
  private end: (failure?: { error: unknown }) => void = () => {};

  constructor(
    private readonly invocation: Invocation,
    private readonly terminal: Terminal,
  ) {
    this.display = new Display(terminal);
  }

  async run(): Promise<Outcome> {
    const { invocation, terminal } = this;
    const { request, settings, config, env } = invocation;
    const ended = new Promise<{ error: unknown } | undefined>((resolve) => {
      this.end = (failure) => {
        this.hasEnded = true;
        resolve(failure);
      };
    });
    const events = {
      changed: () => this.drawSoon(),
      crashed: (error: unknown) => this.end({ error }),
      quit: () => this.end(),
    };
    const store = await Store.open(request, {
      ...events,
      warn: (message) => this.warn(message),
      fail: (message) => this.fail(message),
    });
    const filtering = new Filtering(store, request.criteria);
    // A bad query or theme is told before the screen is taken over.
    const session: Session = await store.bind(request.criteria);
    const { appearance } = await printingOf(
      settings,
      config,
      session,
      { kind: 'records' },
      terminal,
      env,
    );
    const app = new App({ ...events, invocation, terminal, store, filtering, session, appearance });
    const clock = setInterval(events.changed, CLOCK_MS);
    this.app = app;
    try {
      await store.start();
      await filtering.set(filtering.filter);
      terminal.open({
        input: keyDecoder((key) => this.take(key)),
        invalidated: () => this.redraw(),
      });
      this.draw();
      const failure = await ended;
      if (failure) throw failure.error;
      return { command: app.command, failures: this.failures };
    } finally {
      this.hasEnded = true;
      clearInterval(clock);
      clearTimeout(this.timer);
      for (const part of [terminal, app, filtering, store]) part.close();
    }
  }

  private warn(message: string): void {
    this.app?.say(message);
    this.drawSoon();
  }

  private fail(message: string): void {
    if (this.failures.length < MAX_KEPT_FAILURES) this.failures.push(message);
    this.warn(message);
  }

  private take(key: Key): void {
    this.keys.push(key);
    if (this.isHandling) return;
    this.isHandling = true;
    // Later, so that all the keys of one read are queued by then.
    queueMicrotask(() => void this.handleKeys().catch((error) => this.end({ error })));
  }

  private async handleKeys(): Promise<void> {
    for (let key = this.keys.shift(); key && !this.hasEnded; key = this.keys.shift()) {
      await this.app?.handle(key, this.keys.length > 0);
    }
    this.isHandling = false;
    this.draw();
  }

  private redraw(): void {
    this.display.invalidate();
    this.draw();
  }

  private drawSoon(): void {
    if (!this.hasEnded) this.timer ??= setTimeout(() => this.draw(), FRAME_MS);
  }

  private draw(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    try {
      if (this.app && !this.hasEnded) this.display.show(this.app.frame());
    } catch (error) {
      this.end({ error });
    }
  }
}

/** Runs the viewer on any terminal, until the user quits. */
export const view = (invocation: Invocation, terminal: Terminal): Promise<Outcome> =>
  new Viewer(invocation, terminal).run();

/**
 * Refuses what would only give an empty screen. With `--follow`, a file that is not there yet is
 * waited for.
 */
async function checkInputs({ request }: Invocation): Promise<void> {
  const { sources, follow } = request;
  const readsStdin = sources.some(isStandardInput);
  if (readsStdin && isTerminal(STDIN)) {
    throw new LqError(
      '-i reads keys from the terminal, so it cannot read the log from there too: name a file, or pipe one in',
    );
  }
  if (follow || sources.length !== 1 || sources[0].size === undefined) return;
  try {
    (await sources[0].open()).close();
  } catch (error) {
    throw new LqError(`${sources[0].name}: ${reasonOf(error)}`);
  }
}

/** Runs the viewer on the process's terminal. Gives the exit status. */
export async function runViewer(invocation: Invocation): Promise<number> {
  const terminal = new ProcessTerminal(invocation.env);
  await checkInputs(invocation);
  const { command, failures } = await view(invocation, terminal);
  for (const failure of failures) invocation.messages.say(failure);
  if (command) writeAll(STDOUT, `${command}\n`);
  return failures.length ? EXIT.failed : EXIT.ran;
}
