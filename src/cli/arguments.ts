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
  return new LqError(
    `no flag named ${typed}: ${guess ?? 'lq --help lists them; for a file whose name starts with -, put -- first'}`,
  );
}

/** The choices of a bucket are all durations. */
function isChoice({ choices, value }: Flag, word = ''): boolean {
  return choices
    ? choices.includes(word)
    : value === 'BUCKET' && /^\d+(?:ms|[smhdw])$/.test(word) && !existsSync(word);
}

/**
 * Splits a command line into flags and paths. It is done by hand because no library takes an
 * optional value only when it is one of the flag's choices, which is what lets `lq -x app.log` read
 * `app.log`.
 */
export function parseArguments(argv: readonly string[]): Arguments {
  const { given, paths }: Arguments = { given: [], paths: [] };
  const rest = [...argv];
  const add = (flag: Flag, typed: string, attached: string | undefined): void => {
    const [name, implied] = flag.means ?? [flag.name, undefined];
    if (flag.value === undefined && attached !== undefined) {
      throw new LqError(`${typed} takes no value`);
    }
    const takesNext =
      flag.value !== undefined &&
      attached === undefined &&
      (flag.bare === undefined || isChoice(flag, rest[0]));
    const value =
      implied ??
      (flag.value === undefined ? 'true' : (attached ?? (takesNext ? rest.shift() : flag.bare)));
    if (value === undefined && typed === '-h') {
      given.push({ name: 'help', value: 'long', place: typed });
    } else if (value === undefined) {
      throw new LqError(
        `${typed} needs a value: ${typed} ${flag.choices?.join('|') ?? flag.value}`,
      );
    } else given.push({ ...checkedValue(flagNamed(name) as Flag, value, typed), typed: true });
  };
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    if (word === '--') paths.push(...rest.splice(0));
    else if (word === '-' || !word.startsWith('-')) paths.push(word);
    else if (word.startsWith('--')) {
      const [, name, attached] = /^--([^=]*)(?:=(.*))?$/s.exec(word) as (string | undefined)[] as [
        string,
        string,
        string?,
      ];
      const flag = flagNamed(name);
      const negated =
        flag || attached !== undefined
          ? undefined
          : flagNamed(name.startsWith('no-') ? name.slice(3) : `no-${name}`);
      if (flag) add(flag, `--${name}`, attached);
      else if (
        negated &&
        !negated.action &&
        (negated.value === undefined || negated.choices?.includes('never'))
      ) {
        given.push({
          name: negated.name,
          value: negated.value === undefined ? 'false' : 'never',
          place: word,
          typed: true,
        });
      } else throw unknownFlag(`--${name}`);
    } else {
      for (let at = 1; at < word.length; at++) {
        const letter = word[at];
        const flag = FLAGS.find(({ short }) => short === letter);
        if (!flag) throw unknownFlag(`-${letter}`);
        const tail = word.slice(at + 1);
        const takesTail =
          tail !== '' &&
          flag.value !== undefined &&
          (flag.bare === undefined || tail[0] === '=' || flag.choices?.includes(tail) === true);
        add(flag, `-${letter}`, takesTail ? tail.replace(/^=/, '') : undefined);
        if (takesTail) break;
      }
    }
  }
  return { given, paths };
}
