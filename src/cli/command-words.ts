// Writes the `lq` command of a run again: for the viewer, a report's advice and a page's title.
import type { Source } from '../engine/input/source.js';
import { shellCommand } from '../engine/output/shell.js';
import type { Question } from '../engine/reports/report.js';
import type { Wanted } from '../engine/run/answer.js';
import type { Criteria } from '../engine/run/criteria.js';
import type { Request } from '../engine/run/request.js';
import type { Settings } from './settings.js';
import { SERVICE_FLAGS } from './sources.js';

/** A longer list of inputs is cut in a title. */
const TITLE_PATHS = 4;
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

function pathWords({ sources }: Request, settings: Settings): string[] {
  const spelled = (name: string): string[] =>
    settings.allPrevailing(name).map((value) => (value ? `--${name}=${value}` : `--${name}`));
  const files = sources.filter(({ flag }) => flag === undefined);
  const paths = [...SERVICE_FLAGS.flatMap(spelled), ...files.map(pathWord)];
  return paths.join() === '-' ? [] : paths;
}

function typedWords(settings: Settings, names: readonly string[]): string[] {
  const withValues = (name: string): string[] =>
    settings.all(name).flatMap((value) => [`--${name}`, value]);
  return names.filter((name) => settings.typed(name)).flatMap(withValues);
}

const carriedWords = (settings: Settings): string[] => [
  ...CARRIED_SWITCHES.filter((name) => settings.typed(name)).map((name) => `--${name}`),
  ...typedWords(settings, CARRIED_VALUES),
];

function questionWords({ kind, values }: Question): string[] {
  if (kind.bare !== undefined) {
    return [
      values.length === 0 || values[0] === kind.bare
        ? `--${kind.name}`
        : `--${kind.name}=${values[0]}`,
    ];
  }
  return values.length ? values.flatMap((value) => [`--${kind.name}`, value]) : [`--${kind.name}`];
}

/** Undefined if the viewer shows just the input. */
export function commandFor(
  { settings, request }: { readonly settings: Settings; readonly request: Request },
  criteria: Criteria,
  question: Question | undefined,
): string | undefined {
  const asked = [...criteriaWords(criteria), ...(question ? questionWords(question) : [])];
  if (asked.length === 0) return undefined;
  return shellCommand(['lq', ...carriedWords(settings), ...asked, ...pathWords(request, settings)]);
}

/** Lets a report advise a command that reads the same records. */
export function withCommand(wanted: Wanted, settings: Settings, request: Request): Wanted {
  if (wanted.kind !== 'report') return wanted;
  const flags = [
    ...carriedWords(settings),
    ...criteriaWords({ ...request.criteria, since: undefined, until: undefined }),
  ];
  const flagOfInput = new Map(request.sources.map(({ name, flag }) => [name, flag]));
  const command = { flags, paths: pathWords(request, settings), flagOfInput };
  return { ...wanted, question: { ...wanted.question, command } };
}

/** What was asked, and of which inputs. */
export function titleOf(wanted: Wanted, settings: Settings, request: Request): string {
  const question = wanted.kind === 'report' ? wanted.question : undefined;
  const others = [
    ...Object.keys(question?.extraValues ?? {}),
    'split',
    'baseline',
    'related',
    'pointer',
  ];
  const paths = pathWords(request, settings);
  const command = shellCommand([
    'lq',
    ...criteriaWords(request.criteria),
    ...(question ? questionWords(question) : []),
    ...typedWords(settings, others),
    ...paths.slice(0, TITLE_PATHS),
  ]);
  return paths.length > TITLE_PATHS ? `${command} and ${paths.length - TITLE_PATHS} more` : command;
}
