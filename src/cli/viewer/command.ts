// Writes the `lq` command that gives what the viewer shows.
import type { Source } from '../../engine/input/source.js';
import { hasControls } from '../../engine/output/escape.js';
import type { Question } from '../../engine/reports/report.js';
import type { Criteria } from '../../engine/run/criteria.js';
import type { Invocation } from '../run.js';

/** The flags of the run that decide what its records are. */
const CARRIED_SWITCHES = ['document', 'strict', 'sort', 'local'];
const CARRIED_VALUES = [
  'config',
  'input-format',
  'encoding',
  'delimiter',
  'input-time-zone',
  'unix-timestamp-unit',
  'time-key',
  'level-key',
  'message-key',
  'parse',
  'parse-from',
  'max-message-size',
  'time-zone',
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
  const given = (flag: string, value: string | undefined): string[] => (value ? [flag, value] : []);
  return [
    ...queries.flatMap((query) => given('-q', query)),
    ...filters.flatMap((filter) => given('-f', filter)),
    ...given('-l', level),
    ...given('--since', since),
    ...given('--until', until),
  ];
}

function pathWord({ path }: Source): string {
  if (path === undefined) return '-';
  return path.startsWith('-') ? `./${path}` : path;
}

/** Undefined if the viewer shows just the input. */
export function commandFor(
  { settings, request }: Invocation,
  criteria: Criteria,
  question: Question | undefined,
): string | undefined {
  const asked = criteriaWords(criteria);
  if (question) asked.push(`--${question.kind.name}`, ...question.values);
  if (asked.length === 0) return undefined;
  const isTyped = (name: string): boolean => settings.typed(name);
  const withValues = (name: string): string[] =>
    settings.all(name).flatMap((value) => [`--${name}`, value]);
  const carried = [
    ...CARRIED_SWITCHES.filter(isTyped).map((name) => `--${name}`),
    ...CARRIED_VALUES.filter(isTyped).flatMap(withValues),
  ];
  const paths = request.sources.map(pathWord);
  const named = paths.join() === '-' ? [] : paths;
  return ['lq', ...carried, ...asked, ...named].map(shellQuoted).join(' ');
}
