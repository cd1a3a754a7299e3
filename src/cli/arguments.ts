// Splits a command line into flags and paths. It is done by hand because no library takes an
// optional value only when it is one of the flag's choices, which is what lets `lq -x app.log` read
// `app.log`.
import { existsSync } from 'node:fs';
import { didYouMean, LqError } from '../grammar/errors.js';
import { FLAGS, type Flag, flagNamed } from './flags.js';
import { checkedValue, type Given } from './settings.js';

export interface Arguments {
  readonly given: Given[];
  readonly paths: string[];
}

function unknownFlag(typed: string): LqError {
  const guess = typed.startsWith('--')
    ? didYouMean(
        typed,
        FLAGS.map(({ name }) => `--${name}`),
      )
    : undefined;
  const mend = guess ?? 'lq --help lists them; for a file whose name starts with -, put -- first';
  return new LqError(`no flag named ${typed}: ${mend}`);
}

/** The choices of a bucket are all durations. */
function isChoice({ choices, value }: Flag, word = ''): boolean {
  if (choices) return choices.includes(word);
  return value === 'BUCKET' && /^\d+(?:ms|[smhdw])$/.test(word) && !existsSync(word);
}

/** A flag's value, which may be taken off the front of `rest`. Undefined if it is missing. */
function takeValue(flag: Flag, attached: string | undefined, rest: string[]): string | undefined {
  if (flag.value === undefined) return 'true';
  if (attached !== undefined) return attached;
  const takesNext = flag.bare === undefined || isChoice(flag, rest[0]);
  return takesNext ? rest.shift() : flag.bare;
}

/** `typed` is the flag as it was spelled, and `attached` a value in the same word. */
function readFlag(flag: Flag, typed: string, attached: string | undefined, rest: string[]): Given {
  if (flag.value === undefined && attached !== undefined) {
    throw new LqError(`${typed} takes no value`);
  }
  const [name, implied] = flag.means ?? [flag.name, undefined];
  const value = implied ?? takeValue(flag, attached, rest);
  if (value !== undefined) {
    return { ...checkedValue(flagNamed(name) as Flag, value, typed), typed: true };
  }
  if (typed === '-h') return { name: 'help', value: 'long', place: typed };
  const wanted = flag.choices?.join('|') ?? flag.value;
  throw new LqError(`${typed} needs a value: ${typed} ${wanted}`);
}

/** `--no-x` turns off `--x`, and `--x` turns off `--no-x`. Undefined if `name` is neither. */
function readNegation(name: string, place: string): Given | undefined {
  const flag = flagNamed(name.startsWith('no-') ? name.slice(3) : `no-${name}`);
  if (!flag || flag.action) return undefined;
  const isSwitch = flag.value === undefined;
  if (!isSwitch && !flag.choices?.includes('never')) return undefined;
  return { name: flag.name, value: isSwitch ? 'false' : 'never', place, typed: true };
}

function readLongFlag(word: string, rest: string[]): Given {
  const equals = word.indexOf('=');
  const typed = equals < 0 ? word : word.slice(0, equals);
  const attached = equals < 0 ? undefined : word.slice(equals + 1);
  const name = typed.slice(2);
  const flag = flagNamed(name);
  if (flag) return readFlag(flag, typed, attached, rest);
  const negation = attached === undefined ? readNegation(name, word) : undefined;
  if (!negation) throw unknownFlag(typed);
  return negation;
}

/** Whether what follows a short flag in its word is its value, and not more flags. */
function takesTail({ value, bare, choices }: Flag, tail: string): boolean {
  if (tail === '' || value === undefined) return false;
  return bare === undefined || tail[0] === '=' || choices?.includes(tail) === true;
}

function readShortFlags(word: string, rest: string[]): Given[] {
  const given: Given[] = [];
  for (let at = 1; at < word.length; at++) {
    const letter = word[at];
    const flag = FLAGS.find(({ short }) => short === letter);
    if (!flag) throw unknownFlag(`-${letter}`);
    const tail = word.slice(at + 1);
    const attached = takesTail(flag, tail) ? tail.replace(/^=/, '') : undefined;
    given.push(readFlag(flag, `-${letter}`, attached, rest));
    if (attached !== undefined) break;
  }
  return given;
}

export function parseArguments(argv: readonly string[]): Arguments {
  const given: Given[] = [];
  const paths: string[] = [];
  const rest = [...argv];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    if (word === '--') paths.push(...rest.splice(0));
    else if (word === '-' || !word.startsWith('-')) paths.push(word);
    else if (word.startsWith('--')) given.push(readLongFlag(word, rest));
    else given.push(...readShortFlags(word, rest));
  }
  return { given, paths };
}
