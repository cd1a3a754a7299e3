// Which flags cannot go together, and which need another.
import { REPORTS } from '../engine/reports/index.js';
import { LqError } from '../grammar/errors.js';
import { CONTEXT, FLAG_GROUPS, SEE_UNMATCHED } from './flags.js';
import { modeOf } from './presentation.js';
import { FRAMING_FLAGS, LANGUAGES } from './reading.js';
import type { Settings } from './settings.js';
import { CONTAINER_FLAGS, SERVICE_FLAGS } from './sources.js';

const REPORT_FLAGS = REPORTS.map(({ name }) => name);
const COMPARING = REPORTS.filter((kind) => kind.compares).map(({ name }) => name);
const SIDES = ['split', 'baseline'];
const SCRIPTS = [...LANGUAGES, 'slurp', 'jq'];

const namesIn = (group: string): string[] =>
  FLAG_GROUPS[group].map(({ name }) => name).filter(Boolean);
/** Those that say what to ask of the logs, or where the answer goes. */
const QUESTION_FLAGS = [
  ...['Select', 'Extract', 'Summarise', 'Order', 'Output'].flatMap(namesIn),
  'interactive',
  'save',
  'mute',
  'ask',
];

/** All that the tools of `--mcp` heed. */
export const MCP_FLAGS = [
  ...namesIn('Input').filter((name) => name !== 'files-from'),
  ...CONTAINER_FLAGS,
  ...['time-zone', 'local', 'concurrency', 'buffer-size', 'max-memory', 'no-index', 'index-dir'],
];

/** Each of these does one thing, and takes no flags but those beside it. */
const LONE_ACTIONS: Readonly<Record<string, readonly string[]>> = {
  clean: ['retain', 'config', 'debug'],
  'agent-init': ['config', 'debug'],
  mcp: [...MCP_FLAGS, 'config'],
};

/** No flag on the left goes with another on the right. */
const CONFLICTS: readonly (readonly [readonly string[], readonly string[]])[] = [
  [
    [...REPORT_FLAGS, 'pointer', 'raw'],
    [...REPORT_FLAGS, 'pointer', 'raw', 'normalize'],
  ],
  [['raw'], ['format', 'max-value-size']],
  [SEE_UNMATCHED, [...SCRIPTS, ...CONTEXT, 'max-count', 'mute']],
  [LANGUAGES, LANGUAGES],
  [SERVICE_FLAGS, [...FRAMING_FLAGS, 'index', 'drop-index']],
  [
    ['ask'],
    [
      ...REPORT_FLAGS,
      ...namesIn('Output').filter((name) => name !== 'format'),
      'pointer',
      'follow',
      'otlp',
      'interactive',
      'save',
      'auto-index',
    ],
  ],
  [['why'], ['related']],
  [['split'], ['baseline']],
  [['follow'], ['related', 'slurp', 'document', ...SIDES]],
  [['parse'], ['document']],
  [
    ['index', 'drop-index'],
    ['index', 'drop-index', 'no-index', 'document', ...QUESTION_FLAGS],
  ],
  [['auto-index'], ['follow', 'document']],
  [['relative'], ['only-subseconds']],
  [
    ['interactive'],
    [
      ...REPORT_FLAGS,
      ...SCRIPTS,
      ...CONTEXT,
      'pointer',
      'raw',
      'format',
      'output',
      'normalize',
      'max-count',
      'max-output',
      'related',
      'summary',
      'exit-status',
      'tail',
      'save',
      'mute',
    ],
  ],
];

const borrows = (one: string, other: string): boolean =>
  REPORTS.some(({ name, borrows }) => name === one && borrows === other);

type Need = readonly [flag: string, needed: string];

const NEEDS: readonly Need[] = [
  ...REPORTS.flatMap(({ name, extraFlags = [] }) =>
    extraFlags.map((flag): Need => [flag.name, name]),
  ),
  ['parse-from', 'parse'],
  ['sync-interval-ms', 'follow'],
  ['js-file', 'js'],
  ['export-dir', 'interactive'],
  ['retain', 'clean'],
  ['ask-preview', 'ask'],
  ['ai-model', 'ask'],
];

const PRETTY_ONLY = [
  'hide',
  'hide-empty-fields',
  'flatten',
  'expansion',
  'time-format',
  'relative',
  'only-subseconds',
  'elide',
  'priority',
  'highlight',
];

function checkLoneActions(paths: readonly string[], settings: Settings): void {
  for (const [action, allowed] of Object.entries(LONE_ACTIONS)) {
    if (!settings.typed(action)) continue;
    const flag = settings.typedFlags.find(({ name }) => name !== action && !allowed.includes(name));
    const extra = flag?.place ?? (action === 'mcp' ? undefined : paths[0]);
    if (extra !== undefined) throw new LqError(`--${action} cannot go with ${extra}: leave it out`);
  }
}

/** Only the engine can give the end of a log that is not followed. */
function checkTail(paths: readonly string[], settings: Settings): void {
  if (!settings.typed('tail') || settings.has('follow')) return;
  const hasOthers = paths.length > 0 || settings.hasAny(['files-from', 'otlp']);
  if (!settings.hasAny(CONTAINER_FLAGS)) throw new LqError('--tail goes only with --follow');
  if (hasOthers) throw new LqError('--tail goes only with --follow, or with containers alone');
}

/**
 * Refuses flags that cannot go together. Only what was typed counts: a default from a config gives
 * way.
 */
export function checkConflicts(settings: Settings, paths: readonly string[]): void {
  checkLoneActions(paths, settings);
  const typed = (names: readonly string[]): string[] =>
    names.filter((name) => settings.typed(name));
  const spelled = (name: string): string => settings.last(name)?.place ?? name;
  for (const [left, right] of CONFLICTS) {
    for (const one of typed(left)) {
      const other = typed(right).find(
        (name) => name !== one && !borrows(one, name) && !borrows(name, one),
      );
      if (other) {
        throw new LqError(`${spelled(one)} cannot go with ${spelled(other)}: leave one out`);
      }
    }
  }
  for (const [flag, needed] of NEEDS) {
    if (settings.typed(flag) && !settings.has(needed)) {
      throw new LqError(`${spelled(flag)} goes only with --${needed}`);
    }
  }
  checkTail(paths, settings);
  const [side] = typed(SIDES);
  const mode = modeOf(settings);
  if (side && !settings.has('ask') && !(mode && COMPARING.includes(mode))) {
    const reports = COMPARING.map((name) => `--${name}`).join(', ');
    throw new LqError(`${spelled(side)} goes only with one of ${reports}`);
  }
  const format = settings.typed('format') ? settings.text('format') : undefined;
  if (settings.has('ask') && format && !(format === 'json' && settings.has('ask-preview'))) {
    throw new LqError('with --ask, -O can only be json, for the exact request of --ask-preview');
  }
  if (settings.typed('brief') && settings.text('format') !== 'flat') {
    throw new LqError('--brief goes only with -O flat');
  }
  const [rows] = typed([...REPORT_FLAGS, 'pointer']);
  if (rows && (format === 'pretty' || format === 'flat')) {
    throw new LqError(`-O ${format} shows records, and ${spelled(rows)} gives rows: try -O table`);
  }
  if (settings.typed('normalize') && format === 'pretty') {
    throw new LqError(
      '--normalize cannot go with -O pretty, which has its own layout: try -O jsonl',
    );
  }
}

/**
 * A warning, if flags were typed that do nothing outside the one-line view. `-t` still says how
 * `--since` may be typed.
 */
export function unusedAppearanceFlags(settings: Settings): string | undefined {
  const hasBound = settings.has('since') || settings.has('until');
  const isUsed = (name: string): boolean => name === 'time-format' && hasBound;
  const unused = PRETTY_ONLY.filter((name) => settings.typed(name) && !isUsed(name));
  if (unused.length === 0) return undefined;
  const spelled = unused.map((name) => settings.last(name)?.place).join(', ');
  const change = unused.length > 1 ? 'change' : 'changes';
  return `${spelled} only ${change} the pretty view, and not this output`;
}

/** A warning, if flags were typed that change only how an answer looks, and there is none. */
export function unusedByIndexing(settings: Settings): string | undefined {
  // The progress bar heeds `--ascii`.
  const unused = namesIn('Look').filter((name) => name !== 'ascii' && settings.typed(name));
  if (unused.length === 0) return undefined;
  const spelled = unused.map((name) => settings.last(name)?.place).join(', ');
  return `${spelled}: no effect, since nothing is printed`;
}
