import { forTerminal } from '../engine/output/escape.js';
import type { Plan } from '../engine/plan/plan.js';
import { plural } from '../engine/reports/report.js';
import { Answer, type Presentation, type Wanted } from '../engine/run/answer.js';
import { Pipeline } from '../engine/run/pipeline.js';
import type { Request } from '../engine/run/request.js';
import { type RunObserver, Session } from '../engine/run/session.js';
import type { Tally } from '../engine/scan/unit.js';
import type { Config } from './config/config.js';
import { unusedAppearanceFlags } from './conflicts.js';
import {
  type Destination,
  fileOutput,
  pagerCommand,
  pagerOutput,
  standardOutput,
} from './destination.js';
import { formatOf, inputBadges, printingOf, wantedOf } from './presentation.js';
import type { Settings } from './settings.js';
import { isTerminal, type Messages, STDERR, STDOUT, screenAt, writeAll } from './terminal.js';

export const EXIT = { ran: 0, nothingMatched: 1, failed: 2, interrupted: 130 } as const;

/** What the command line, the variables and the config have made of a run. */
export interface Invocation {
  readonly request: Request;
  readonly settings: Settings;
  readonly config: Config;
  readonly env: NodeJS.ProcessEnv;
  readonly messages: Messages;
}

function describePlan({ task, selection, literal, tuning }: Plan): string {
  const brief = (key: string, value: unknown): unknown =>
    key === 'printing'
      ? undefined
      : Array.isArray(value) && value.length > 20
        ? `${value.length} items`
        : value;
  return `plan: ${JSON.stringify({ task, selection: { ...selection, diagnostics: undefined }, literal, tuning }, brief)}`;
}

const describePaths = ({ tunedLines, plainLines, skippedLines }: Tally): string =>
  `lines: ${tunedLines} on the tuned path, ${plainLines} on the plain path, ${skippedLines} skipped by the literal search`;

function summaryOf({ tunedLines, plainLines, records, textRecords, matched }: Tally): string {
  const figure = (count: number): string => count.toLocaleString('en-US');
  const kinds = `${figure(records - textRecords)} parsed, ${figure(textRecords)} kept as text`;
  return `${plural(tunedLines + plainLines, 'line')} read; ${plural(records, 'record')}: ${kinds}; ${figure(records - matched)} filtered out`;
}

/**
 * Redraws a result in place. Lines are kept from wrapping, so that it knows how many to go back
 * over.
 */
function previewOn(rows: number): NonNullable<Presentation['preview']> & { clear(): void } {
  let drawn = 0;
  const show = (lines: readonly string[]): void => {
    const shown = lines.slice(0, rows - 1);
    writeAll(
      STDOUT,
      `${drawn ? `\r\x1b[${drawn}A\x1b[J` : ''}${shown.length ? `\x1b[?7l${shown.join('\n')}\n\x1b[?7h` : ''}`,
    );
    drawn = shown.length;
  };
  return { rows, show, clear: () => show([]) };
}

/** Every file that the run reads. */
function pathsRead({ request, settings }: Invocation, session: Session, wanted: Wanted): string[] {
  const tables = wanted.kind === 'sql' ? [...wanted.tables.values()] : [];
  return [
    ...request.sources.map(({ path }) => path ?? '-'),
    ...session.setFiles,
    ...tables,
    ...settings.all('files-from'),
    ...settings.all('js-file'),
  ];
}

/** Runs a query and prints its answer. Gives the exit status. */
export async function runQuery(invocation: Invocation): Promise<number> {
  const { request, settings, config, env, messages } = invocation;
  const outputPath = settings.text('output') === '-' ? undefined : settings.text('output');
  const screen = outputPath === undefined ? screenAt(STDOUT) : undefined;
  const endOfInput = new AbortController();
  let failed = false;
  const observer: RunObserver = {
    warn: (message) => messages.say(message),
    fail(message) {
      failed = true;
      messages.say(message);
    },
    progress: (done, total) => messages.progress(done, total, printing.appearance.ascii),
    debug: settings.has('debug')
      ? (plan, tally) => messages.say(tally ? describePaths(tally) : describePlan(plan))
      : undefined,
    endOfInput: endOfInput.signal,
    admitted(path) {
      messages.say(`${path} has appeared; following it`);
      Object.assign(
        printing.appearance.badges,
        inputBadges(settings, session, wanted, screen, printing.appearance),
      );
    },
  };
  const session = await Session.open(request, observer);
  const pipeline = await Pipeline.open(session);
  const wanted = wantedOf(settings, screen);
  const format = formatOf(settings, wanted);
  const printing = await printingOf(settings, config, session, wanted, screen, env);
  const isPretty = wanted.kind === 'records' && (format ?? 'pretty') === 'pretty';
  const isDrawn =
    isPretty ||
    (format === undefined
      ? wanted.kind !== 'raw' && wanted.kind !== 'pointers'
      : format === 'table');
  const preview = screen && isDrawn && !isPretty ? previewOn(screen.rows) : undefined;
  const answer = await Answer.prepare(pipeline, wanted, {
    format,
    printing,
    header: !settings.has('no-header'),
    width: screen?.columns,
    maxOutput: settings.size('max-output'),
    preview,
  });
  const unused = isPretty ? undefined : unusedAppearanceFlags(settings);
  if (unused) messages.say(unused);

  const paging = settings.text('paging') ?? 'auto';
  const pages =
    outputPath === undefined &&
    !request.follow &&
    (paging === 'always' || (paging === 'auto' && screen && !session.isLive));
  const pager = pages ? pagerCommand(config.pager, env) : undefined;
  const destination: Destination =
    outputPath !== undefined
      ? fileOutput(outputPath, pathsRead(invocation, session, wanted))
      : pager
        ? pagerOutput(pager, env, () => messages.hold())
        : standardOutput;

  let ignored = settings.count('interrupt-ignore-count') ?? (pager ? 3 : 0);
  // With no handler the signal itself ends the process, even in the middle of a write or of the
  // user's code.
  if (ignored > 0 || (session.isLive && !request.javaScript && request.jq === undefined)) {
    process.on('SIGINT', () => {
      if (ignored-- > 0) return;
      // The first one ends a live input, so that what waited for its end is printed.
      if (session.isLive && !endOfInput.signal.aborted) return endOfInput.abort();
      messages.endProgress();
      process.exit(EXIT.interrupted);
    });
  }

  let readerLeft = false;
  try {
    for await (const { bytes, release } of answer.batches()) {
      if (bytes.length === 0) continue;
      if (screen) messages.endProgress();
      preview?.clear();
      readerLeft = !(await destination.write(
        screen && !isDrawn ? Buffer.from(forTerminal(Buffer.from(bytes).toString())) : bytes,
      ));
      if (readerLeft) break;
      release?.();
    }
  } catch (error) {
    failed = true;
    throw error;
  } finally {
    messages.endProgress();
    session.close();
    await Promise.resolve(destination.close({ failed })).finally(() => messages.release());
  }

  if (settings.has('summary') && !readerLeft) messages.say(summaryOf(session.tally));
  const { filter, since, until } = session.selection;
  const noMatch = pipeline.matched === 0 && (wanted.kind !== 'sql' || session.tally.records > 0);
  if (
    noMatch &&
    session.tally.records > 0 &&
    (filter || since || until) &&
    wanted.kind !== 'why' &&
    isTerminal(STDERR)
  ) {
    messages.say('nothing matched: add --why to see which clause is in the way');
  }
  if (endOfInput.signal.aborted) return EXIT.interrupted;
  return failed
    ? EXIT.failed
    : settings.has('exit-status') && (noMatch || answer.printed === 0)
      ? EXIT.nothingMatched
      : EXIT.ran;
}
