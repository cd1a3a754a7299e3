import { hasControls } from '../../engine/output/escape.js';
import type { Criteria } from '../../engine/run/criteria.js';
import type { Question } from '../../engine/run/summaries.js';
import type { Invocation } from '../run.js';

/** The flags of the run that decide what its records are. */
const CARRIED_SWITCHES = ['document', 'strict', 'sort', 'local'];
const CARRIED_VALUES = [
  ...[
    'config',
    'input-format',
    'encoding',
    'delimiter',
    'input-time-zone',
    'unix-timestamp-unit',
    'time-key',
    'level-key',
  ],
  ...['message-key', 'parse', 'parse-from', 'max-message-size', 'time-zone'],
];

export function shellQuoted(word: string): string {
  if (/^[\w@%+:,./-][\w@%+=:,./-]*$/.test(word)) return word;
  if (!hasControls(word)) return `'${word.replaceAll("'", "'\\''")}'`;
  const escaped = (character: string): string =>
    hasControls(character)
      ? Buffer.from(character).toString('hex').replace(/../g, '\\x$&')
      : character.replace(/['\\]/, '\\$&');
  return `$'${[...word].map(escaped).join('')}'`;
}

export function criteriaWords({
  queries = [],
  filters = [],
  level,
  since,
  until,
}: Criteria): string[] {
  const pairs = [
    ...queries.map((query) => ['-q', query]),
    ...filters.map((filter) => ['-f', filter]),
  ];
  return [...pairs, ['-l', level], ['--since', since], ['--until', until]].flatMap(
    ([flag, value]) => (flag && value ? [flag, value] : []),
  );
}

/** The command that gives what the viewer shows; undefined if that is just the input. */
export function commandFor(
  { settings, request }: Invocation,
  criteria: Criteria,
  question: Question | undefined,
): string | undefined {
  const asked = [
    ...criteriaWords(criteria),
    ...(question ? [`--${question.kind}`] : []),
    ...(question?.kind === 'sql' ? [question.text] : []),
  ];
  if (asked.length === 0) return undefined;
  const carried = [
    ...CARRIED_SWITCHES.filter((name) => settings.typed(name)).map((name) => `--${name}`),
    ...CARRIED_VALUES.filter((name) => settings.typed(name)).flatMap((name) =>
      settings.all(name).flatMap((value) => [`--${name}`, value]),
    ),
  ];
  const paths = request.sources.map(({ path }) =>
    path?.startsWith('-') ? `./${path}` : (path ?? '-'),
  );
  return ['lq', ...carried, ...asked, ...(paths.join() === '-' ? [] : paths)]
    .map(shellQuoted)
    .join(' ');
}
