// The command: from its words to a query, the viewer or a page of help, and to an exit status.

import { LqError } from '../grammar/errors.js';
import { parseArguments } from './arguments.js';
import { type Config, withConfig } from './config/config.js';
import { loadTheme, themeNames } from './config/themes.js';
import { checkConflicts, unusedByIndexing } from './conflicts.js';
import { standardOutput } from './destination.js';
import { requestOf } from './request.js';
import { EXIT, runQuery } from './run.js';
import { Settings } from './settings.js';
import { checkStrayValue, namesNoInput } from './sources.js';
import { isTerminal, Messages, STDIN, STDOUT, screenAt } from './terminal.js';

// Workers load this bundle too, since its code cache is the one that the build has warmed.
export { serveWorker } from '../engine/run/worker.js';

/** What the receiver's second thread runs. */
export const serveTranscoding = async (): Promise<void> =>
  (await import('../engine/live/otlp/transcoding-thread.js')).serveTranscoding();

/** What the process that answers one call of `--mcp` runs. */
export const serveToolCall = async (): Promise<void> => (await import('./mcp/call.js')).serveCall();

/** Set by the build. */
declare const LQ_VERSION: string;

async function listThemes(tagList: string, config: Config): Promise<string> {
  const wanted = tagList.split(',').filter(Boolean);
  const themes = await Promise.all(
    themeNames(config).map(async (name) => ({ name, ...(await loadTheme(name, config)) })),
  );
  return themes
    .filter(({ tags }) => wanted.every((tag) => tags.includes(tag)))
    .map(({ name }) => `${name}\n`)
    .join('');
}

/** The text that a flag such as `--help` asks for. These work even if the config is broken. */
async function selfDescription(settings: Settings): Promise<string | undefined> {
  const shell = settings.text('shell-completions');
  if (settings.has('version')) return `lq ${LQ_VERSION}\n`;
  if (settings.has('help')) {
    return (await import('./manual/help.js')).helpText(
      settings.text('help') === 'long',
      screenAt(STDOUT)?.columns,
    );
  }
  if (settings.has('agent-help')) return (await import('./agents/guide.js')).AGENT_GUIDE;
  if (settings.has('man-page')) return (await import('./manual/man-page.js')).manPage(LQ_VERSION);
  return shell === undefined
    ? undefined
    : (await import('./manual/completions.js')).completionScript(shell);
}

function print(text: string): number {
  standardOutput.write(Buffer.from(text));
  return EXIT.ran;
}

function checkIndexing(paths: readonly string[], settings: Settings, messages: Messages): void {
  const flag = ['index', 'drop-index'].find((name) => settings.has(name));
  if (flag === undefined) return;
  if (namesNoInput(paths, settings)) {
    throw new LqError(`--${flag} needs files or folders: lq --${flag} logs/`);
  }
  const unused = unusedByIndexing(settings);
  if (unused) messages.say(unused);
}

async function dispatch(
  argv: readonly string[],
  env: NodeJS.ProcessEnv,
  messages: Messages,
): Promise<number> {
  const { given, paths } = parseArguments(argv);
  const description = await selfDescription(new Settings(given));
  if (description !== undefined) return print(description);
  const { settings, config } = await withConfig(given, env);
  if (settings.has('list-themes')) {
    return print(await listThemes(settings.text('list-themes') ?? '', config));
  }
  checkConflicts(settings, paths);
  checkStrayValue(paths, settings);
  const toClean = settings.text('clean');
  if (toClean !== undefined) {
    const { clean } = await import('./saved-logs.js');
    return clean(toClean, settings, messages) ? EXIT.ran : EXIT.failed;
  }
  if (settings.has('agent-init')) return print((await import('./agents/init.js')).addGuide('.'));
  if (settings.has('mcp')) {
    await (await import('./mcp/server.js')).serveMcp({ argv, paths, settings, messages });
    return EXIT.ran;
  }
  checkIndexing(paths, settings, messages);
  if (namesNoInput(paths, settings) && isTerminal(STDIN)) {
    return print((await import('./manual/help.js')).helpText(false, screenAt(STDOUT)?.columns));
  }
  const request = await requestOf(paths, settings, config, env, (message) => messages.say(message));
  const invocation = { request, settings, config, env, messages };
  if (settings.has('ask')) return (await import('./ask/ask.js')).ask(invocation);
  if (settings.has('index')) return (await import('./indexing.js')).buildIndexes(invocation);
  if (settings.has('drop-index')) {
    return (await import('./indexing.js')).dropIndexesOf(invocation, paths);
  }
  const autoIndex = settings.has('auto-index')
    ? async () => (await import('./indexing.js')).indexLargeInputs(invocation)
    : undefined;
  if (!settings.has('interactive')) return runQuery(invocation, autoIndex);
  const status = await (await import('./viewer/viewer.js')).runViewer(invocation);
  if (status === EXIT.ran) await autoIndex?.();
  return status;
}

/** What the user's code threw from a timer, or left in a promise that nothing awaits. */
const faultOfScript = (error: Error | undefined): LqError | undefined =>
  /^\s+at (?:.* \()?-j:\d/m.test(error?.stack ?? '')
    ? new LqError(`-j: uncaught ${error}`)
    : undefined;

/** Runs lq, and gives its exit status. */
export async function main(argv: readonly string[], env: NodeJS.ProcessEnv): Promise<number> {
  const messages = new Messages();
  const report = (error: unknown): number => {
    const detail = argv.includes('--debug')
      ? (error as Error)?.stack
      : `${error}\n  this is a bug in lq; --debug shows where`;
    messages.endProgress();
    messages.release();
    messages.say(error instanceof LqError ? error.message : `${detail}`);
    return EXIT.failed;
  };
  process.on('uncaughtException', (error) => process.exit(report(faultOfScript(error) ?? error)));
  // Node has nothing left to wait for, and yet the run has not ended.
  const stalled = (): never =>
    process.exit(
      report(new LqError('the run stopped early, waiting for a promise that can never be settled')),
    );
  process.on('beforeExit', stalled);
  return dispatch(argv, env, messages)
    .catch(report)
    .finally(() => process.off('beforeExit', stalled));
}
