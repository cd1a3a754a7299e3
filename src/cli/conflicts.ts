import { LqError } from '../grammar/errors.js';
import type { Settings } from './settings.js';

export const REPORTS = [
  'sql',
  'count',
  'count-by',
  'fields',
  'histogram',
  'patterns',
  'contrast',
  'why',
];
const CONTEXT = ['context', 'after-context', 'before-context'];
const SCRIPTS = ['js', 'slurp', 'jq'];

/** No flag on the left goes with another on the right. */
const CONFLICTS: readonly (readonly [string[], string[]])[] = [
  [
    [...REPORTS, 'pointer', 'raw'],
    [...REPORTS, 'pointer', 'raw', 'normalize'],
  ],
  [['raw'], ['format', 'max-value-size']],
  [
    ['contrast', 'why'],
    [...SCRIPTS, ...CONTEXT, 'max-count', 'related'],
  ],
  [['follow'], ['related', 'slurp', 'document']],
  [['parse'], ['document']],
  [['relative'], ['only-subseconds']],
  [
    ['interactive'],
    [
      ...REPORTS,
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
    ],
  ],
];

const NEEDS: readonly (readonly [flag: string, needed: string])[] = [
  ['table', 'sql'],
  ['parse-from', 'parse'],
  ['tail', 'follow'],
  ['sync-interval-ms', 'follow'],
  ['js-file', 'js'],
  ['export-dir', 'interactive'],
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

/**
 * Refuses flags that cannot go together. Only what was typed counts: a default from a config gives
 * way.
 */
export function checkConflicts(settings: Settings): void {
  const typed = (names: readonly string[]): string[] =>
    names.filter((name) => settings.typed(name));
  const spelled = (name: string): string => settings.last(name)?.place ?? name;
  for (const [left, right] of CONFLICTS) {
    for (const one of typed(left)) {
      const other = typed(right).find((name) => name !== one);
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
  const format = settings.typed('format') ? settings.text('format') : undefined;
  if (settings.typed('brief') && settings.text('format') !== 'flat') {
    throw new LqError('--brief goes only with -O flat');
  }
  const [rows] = typed([...REPORTS, 'pointer']);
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
  const unused = PRETTY_ONLY.filter(
    (name) =>
      settings.typed(name) &&
      !(name === 'time-format' && (settings.has('since') || settings.has('until'))),
  );
  return unused.length
    ? `${unused.map((name) => settings.last(name)?.place).join(', ')} only change${unused.length > 1 ? '' : 's'} the pretty view, and not this output`
    : undefined;
}
