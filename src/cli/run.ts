// Runs a query for the command line: prints its answer, and says what there is to say of the run.
import { forTerminal } from '../engine/output/escape.js';
import type { Tally } from '../engine/pass/tally.js';
import { isSelective, type Plan } from '../engine/plan/plan.js';
import type { Format } from '../engine/plan/printing.js';
import { Answer, type Wanted } from '../engine/run/answer.js';
import { Pipeline } from '../engine/run/pipeline.js';
import type { Preview } from '../engine/run/preview.js';
import type { Request } from '../engine/run/request.js';
import type { Saving } from '../engine/run/saving.js';
import { type RunObserver, Session } from '../engine/run/session.js';
import { inputBadges } from './badges.js';
import { titleOf, withCommand } from './command-words.js';
import type { Config } from './config/config.js';
import { unusedAppearanceFlags } from './conflicts.js';
import {
  type Destination,
  fileOutput,
  liveOutput,
  pagerCommand,
  pagerOutput,
  standardOutput,
} from './destination.js';
import { isPipe, watchReader } from './pipe-output.js';
import { formatOf, printingOf, wantedOf } from './presentation.js';
import { describePaths, describePlan, summaryOf } from './run-descriptions.js';
import type { Settings } from './settings.js';
import {
  isTerminal,
  type Messages,
  type ScreenSize,
  STDERR,
  STDOUT,
  screenAt,
  writeAll,
} from './terminal.js';
import { dieBy, Termination } from './termination.js';

export const EXIT = { ran: 0, nothingMatched: 1, failed: 2, interrupted: 130 } as const;

/** What the command line, the variables and the config have made of a run. */
export interface Invocation {
  readonly request: Request;
  readonly settings: Settings;
  readonly config: Config;
  readonly env: NodeJS.ProcessEnv;
  readonly messages: Messages;
}

interface ScreenPreview extends Preview {
  clear(): void;
}

/** How many Ctrl-Cs are left to a pager. */
const PAGER_INTERRUPTS = 3;
const LINE_FORMATS: readonly Format[] = ['pretty', 'jsonl', 'logfmt', 'flat'];

/**
 * Redraws a result in place. Lines are kept from wrapping, so that it knows how many to go back
 * over.
 */
function previewOn({ rows }: ScreenSize): ScreenPreview {
  let drawn = 0;
  const show = (lines: readonly string[]): void => {
    const shown = lines.slice(0, rows - 1);
    const erasing = drawn ? `\r\x1b[${drawn}A\x1b[J` : '';
    const drawing = shown.length ? `\x1b[?7l${shown.join('\n')}\n\x1b[?7h` : '';
    writeAll(STDOUT, erasing + drawing);
    drawn = shown.length;
  };
  return { rows, show, clear: () => show([]) };
}

/** Whether lq lays the output out for people, and so has escaped the log's text already. */
function drawingOf({ kind }: Wanted, format: Format | undefined): 'pretty' | 'table' | undefined {
  if (kind === 'records' && (format ?? 'pretty') === 'pretty') return 'pretty';
  const isTable = format === undefined ? kind === 'report' : format === 'table';
  return isTable ? 'table' : undefined;
}

/** Every file that the run reads. */
function pathsRead({ request, settings }: Invocation, session: Session, answer: Answer): string[] {
  return [
    ...request.sources.map(({ path }) => path ?? '-'),
    ...session.setFiles,
    ...answer.paths,
    ...settings.all('files-from'),
    ...settings.all('js-file'),
  ];
}

function wantsPager(
  { request, settings }: Invocation,
  session: Session,
  isOnScreen: boolean,
): boolean {
  if (request.follow) return false;
  const paging = settings.text('paging') ?? 'auto';
  return paging === 'auto' ? isOnScreen && !session.isLive : paging === 'always';
}

/** In grep, `-C 3` asks for context. */
function grepContextHint(settings: Settings, { selection, request }: Session): string | undefined {
  const given = settings.last('concurrency');
  const looksLikeGrep = given?.place === '-C' && selection.filter !== undefined && !request.context;
  if (!looksLikeGrep) return undefined;
  const mend = `for the records around each match, use --context ${given.value}`;
  return `-C is the number of threads: ${mend}`;
}

/** In this process, that is. */
const runsScripts = ({ script, jq }: Request): boolean =>
  script?.language === 'js' || jq !== undefined;

/** A handler cannot run while the user's code loops, so with scripts it must be worth that risk. */
function takesTermination(request: Request, { kind }: Wanted, format: Format | undefined): boolean {
  const printsAtOnce = kind !== 'report' && LINE_FORMATS.includes(format ?? 'pretty');
  const waitsForEnd = !printsAtOnce || request.sort === true || request.script?.slurp === true;
  return waitsForEnd || !runsScripts(request);
}

class QueryRun {
  private readonly outputPath: string | undefined;
  private readonly screen: ScreenSize | undefined;
  private readonly endOfInput = new AbortController();
  private readonly termination = new Termination();
  private saving: Saving | undefined;
  private failed = false;
  private readerLeft = false;
  private isInterrupted = false;

  constructor(
    private readonly invocation: Invocation,
    private readonly afterwards: (() => Promise<void>) | undefined,
  ) {
    const path = invocation.settings.text('output');
    this.outputPath = path === '-' ? undefined : path;
    this.screen = this.outputPath === undefined ? screenAt(STDOUT) : undefined;
  }

  run(): Promise<number> {
    return this.answer().finally(() => this.termination.conclude());
  }

  private async answer(): Promise<number> {
    const { screen } = this;
    const { request, settings, config, env, messages } = this.invocation;
    const session = await Session.open(request, {
      ...this.observer(),
      progress: (done, total) => messages.progress(done, total, appearance.ascii),
      admitted(name) {
        messages.say(`${name} has appeared; following it`);
        Object.assign(
          appearance.badges,
          inputBadges(settings, session, wanted, screen, appearance),
        );
      },
    });
    const pipeline = await Pipeline.open(session);
    const wanted = withCommand(wantedOf(settings, screen), settings, request);
    const format = formatOf(settings, wanted);
    const printing = await printingOf(settings, config, session, wanted, screen, env);
    const { appearance } = printing;
    const drawing = drawingOf(wanted, format);
    const preview = screen && drawing === 'table' ? previewOn(screen) : undefined;
    const answer = await Answer.prepare(pipeline, wanted, {
      format,
      printing,
      header: !settings.has('no-header'),
      width: screen?.columns,
      maxOutput: settings.size('max-output'),
      preview,
      title: format === 'html' ? titleOf(wanted, settings, request) : undefined,
    });
    const unused = drawing === 'pretty' ? undefined : unusedAppearanceFlags(settings);
    if (unused) messages.say(unused);
    const mayMeanContext = screen !== undefined && wanted.kind !== 'report';
    const contextHint = mayMeanContext ? grepContextHint(settings, session) : undefined;
    if (contextHint) messages.say(contextHint);
    if (session.isLive && takesTermination(request, wanted, format)) {
      this.termination.listen(() => this.endOfInput.abort());
    }
    this.saving = await this.savingOf(pipeline, wanted);
    await this.deliver(session, answer, preview, screen !== undefined && drawing === undefined);
    this.sumUp(pipeline, wanted);
    if (this.isInterrupted) return EXIT.interrupted;
    if (this.failed) return EXIT.failed;
    // Whoever closed the pipe has all they want, and their shell is waiting.
    if (!this.readerLeft) await this.afterwards?.();
    return settings.has('exit-status') && answer.isEmpty ? EXIT.nothingMatched : EXIT.ran;
  }

  private async savingOf(pipeline: Pipeline, wanted: Wanted): Promise<Saving | undefined> {
    const parent = this.invocation.settings.text('save');
    if (parent === undefined) return undefined;
    const { Saving } = await import('../engine/run/saving.js');
    const report = wanted.kind === 'report' ? wanted.question.kind : undefined;
    return new Saving(pipeline, { parent, command: ['lq', ...process.argv.slice(2)], report });
  }

  private observer(): RunObserver {
    const { settings, messages } = this.invocation;
    const debug = (plan: Plan, tally?: Tally): void => {
      for (const line of tally ? describePaths(tally) : [describePlan(plan)]) messages.say(line);
    };
    return {
      warn: (message) => messages.say(message),
      fail: (message) => {
        this.failed = true;
        messages.say(message);
      },
      debug: settings.has('debug') ? debug : undefined,
      explain: settings.has('debug') ? (message) => messages.say(message) : undefined,
      endOfInput: this.endOfInput.signal,
    };
  }

  /** `escapes`: the bytes may hold control characters from the log, and go to a terminal. */
  private async deliver(
    session: Session,
    answer: Answer,
    preview: ScreenPreview | undefined,
    escapes: boolean,
  ): Promise<void> {
    const { messages } = this.invocation;
    const { destination, isPager } = this.openDestination(session, answer);
    this.handleInterrupts(session, isPager);
    try {
      await this.saving?.start();
      for await (const { bytes, release } of answer.batches()) {
        if (bytes.length === 0) continue;
        if (this.screen) messages.endProgress();
        preview?.clear();
        const safe = escapes ? Buffer.from(forTerminal(Buffer.from(bytes).toString())) : bytes;
        if (!this.readerLeft && !(await this.write(destination, safe))) this.readerLeft = true;
        if (!this.readerLeft) release?.();
        // What has been read, and for which a sender has had its answer, is still to be saved.
        else if (this.saving?.tapsRecords) this.endOfInput.abort();
        else break;
      }
    } catch (error) {
      this.failed = true;
      throw error;
    } finally {
      messages.endProgress();
      session.close();
      const closing = Promise.resolve(destination.close({ failed: this.failed }));
      await closing.finally(() => messages.release());
      this.saving?.close(this.readerLeft);
    }
  }

  /** False once the reader has gone, or has been given up. */
  private async write(destination: Destination, bytes: Uint8Array): Promise<boolean> {
    const { termination } = this;
    termination.isWriting = true;
    const isRead = await new Promise<boolean>((resolve, reject) => {
      if (this.saving?.tapsRecords) termination.abandonWriting = () => resolve(false);
      Promise.resolve(destination.write(bytes)).then(resolve, reject);
    });
    termination.isWriting = false;
    return isRead;
  }

  private openDestination(
    session: Session,
    answer: Answer,
  ): { destination: Destination; isPager: boolean } {
    const { invocation, outputPath, screen } = this;
    const { config, env, messages } = invocation;
    if (outputPath !== undefined) {
      const destination = fileOutput(outputPath, pathsRead(invocation, session, answer));
      return { destination, isPager: false };
    }
    const pager =
      wantsPager(invocation, session, screen !== undefined) && pagerCommand(config.pager, env);
    if (pager) {
      return { destination: pagerOutput(pager, env, () => messages.hold()), isPager: true };
    }
    if (!session.isLive || !isPipe(STDOUT)) return { destination: standardOutput, isPager: false };
    watchReader(STDOUT, () => {
      this.readerLeft = true;
      this.endOfInput.abort();
    });
    return { destination: liveOutput(messages), isPager: false };
  }

  private handleInterrupts(session: Session, isPager: boolean): void {
    const { request, settings, messages } = this.invocation;
    let ignored = settings.count('interrupt-ignore-count') ?? (isPager ? PAGER_INTERRUPTS : 0);
    // With no handler the signal itself ends the process, even in the middle of a write or of the
    // user's code.
    if (ignored === 0 && (!session.isLive || runsScripts(request))) return;
    process.on('SIGINT', () => {
      if (ignored-- > 0) return;
      // The first one ends a live input, so that what waited for its end is printed.
      this.isInterrupted = true;
      if (session.isLive && !this.endOfInput.signal.aborted) return this.endOfInput.abort();
      messages.endProgress();
      if (this.termination.isWriting && !isPager) dieBy('SIGINT');
      process.exit(EXIT.interrupted);
    });
  }

  private sumUp({ session, matched }: Pipeline, wanted: Wanted): void {
    const { settings, messages } = this.invocation;
    if (settings.has('summary') && !this.readerLeft) messages.say(summaryOf(session.tally));
    const filteredAllOut =
      matched === 0 && session.tally.records > 0 && isSelective(session.selection);
    const isExplained = wanted.kind === 'report' && wanted.question.kind.explainsFilter;
    if (filteredAllOut && !isExplained && isTerminal(STDERR)) {
      messages.say('nothing matched: add --why to see which clause is in the way');
    }
  }
}

/** Gives the exit status. `afterwards` is called if the whole answer has been given. */
export function runQuery(
  invocation: Invocation,
  afterwards?: () => Promise<void>,
): Promise<number> {
  return new QueryRun(invocation, afterwards).run();
}
