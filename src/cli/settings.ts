// Holds and checks the values of flags, whether typed, in a variable or in the config.
import { didYouMean, LqError } from '../grammar/errors.js';
import { FLAGS, type Flag, flagNamed, variableOf } from './flags.js';

/**
 * A flag's value, and where it was given, as an error should name it. A switch's is `true` or
 * `false`.
 */
export interface Given {
  readonly name: string;
  readonly value: string;
  readonly place: string;
  readonly typed?: boolean;
}

export function checkedValue(flag: Flag, value: string, place: string): Given {
  const choices = flag.value === undefined ? ['true', 'false'] : flag.choices;
  if (!choices || choices.includes(value)) return { name: flag.name, value, place };
  const problem = `${place}: "${value}" is not one of ${choices.join(', ')}`;
  const guess = didYouMean(value, choices);
  throw new LqError(guess === undefined ? problem : `${problem}: ${guess}`);
}

/** `true` or `false` for any of their usual spellings; other text as it is. */
function asSwitch(text: string): string {
  if (/^(?:1|true|yes|on)$/i.test(text)) return 'true';
  return /^(?:0|false|no|off)$/i.test(text) ? 'false' : text;
}

export function fromVariables(env: NodeJS.ProcessEnv): Given[] {
  const set = new Set(Object.keys(env).filter((name) => name.startsWith('LQ_') && env[name]));
  if (set.size === 0) return [];
  return FLAGS.flatMap((flag) => {
    const variable = variableOf(flag);
    if (flag.action || !set.has(variable)) return [];
    const text = env[variable] as string;
    return [checkedValue(flag, flag.value === undefined ? asSwitch(text) : text, variable)];
  });
}

const SIZE_UNITS: Readonly<Record<string, number>> = { '': 0, k: 1, m: 2, g: 3, t: 4 };

/**
 * All the flags of a run. Later values beat earlier ones, and those of a flag that repeats add up.
 */
export class Settings {
  constructor(private readonly given: readonly Given[]) {}

  last(name: string): Given | undefined {
    if (!flagNamed(name)) throw new Error(`there is no flag named ${name}`);
    return this.given.findLast((one) => one.name === name);
  }

  text(name: string): string | undefined {
    return this.last(name)?.value;
  }

  all(name: string): string[] {
    return this.given.filter((one) => one.name === name).map(({ value }) => value);
  }

  /** As `all`, but what is typed takes the place of the config's values. */
  allPrevailing(name: string): string[] {
    const isTyped = this.typed(name);
    const prevails = (one: Given): boolean => one.name === name && (one.typed === true) === isTyped;
    return this.given.filter(prevails).map(({ value }) => value);
  }

  hasAny(names: readonly string[]): boolean {
    return names.some((name) => this.has(name));
  }

  /** These settings with only some of the flags, and with others after them. */
  only(isKept: (given: Given) => boolean, added: readonly Given[] = []): Settings {
    return new Settings([...this.given.filter(isKept), ...added]);
  }

  /** The flags that were typed, each as it was spelled. */
  get typedFlags(): Given[] {
    return this.given.filter(({ typed }) => typed);
  }

  /** Whether a switch is on, or a flag has a value. */
  has(name: string): boolean {
    const given = this.last(name);
    return given !== undefined && (given.value !== 'false' || flagNamed(name)?.value !== undefined);
  }

  /** Whether a switch is on, and its rival was not given after it. */
  prevails(name: string, rival: string): boolean {
    const place = (one: string): number =>
      this.has(one) ? this.given.lastIndexOf(this.last(one) as Given) : -1;
    return place(name) > place(rival);
  }

  /** Whether it is on, and was typed on the command line. */
  typed(name: string): boolean {
    return this.has(name) && this.last(name)?.typed === true;
  }

  count(name: string): number | undefined {
    return this.read(name, (text) => {
      if (!/^\d{1,15}$/.test(text)) throw new LqError(`"${text}" is not a whole number from 0 up`);
      return Number(text);
    });
  }

  /** In bytes. `K` and `KiB` are 1,024; `KB` is 1,000. */
  size(name: string, least = 1, most = Infinity): number | undefined {
    return this.read(name, (text) => {
      const [, number, unit = '', suffix] =
        /^(\d+(?:\.\d+)?) ?([kmgt]?)(i?b?)$/.exec(text.toLowerCase()) ?? [];
      if (!number) {
        throw new LqError(`"${text}" is not a size: write one like 4096, 500KB or 64MiB`);
      }
      const base = suffix === 'b' ? 1000 : 1024;
      const bytes = Math.floor(Number(number) * base ** SIZE_UNITS[unit]);
      if (bytes < least) throw new LqError(`${text} is out of range: the least is ${least} bytes`);
      if (bytes > most) {
        throw new LqError(`${text} is out of range: the most is ${most / 2 ** 20}MiB`);
      }
      return bytes;
    });
  }

  /** Makes something of a flag's value. If that fails, the error says where the value was given. */
  read<Result>(name: string, parse: (text: string) => Result): Result | undefined {
    const given = this.last(name);
    try {
      return given && parse(given.value);
    } catch (error) {
      throw error instanceof LqError ? new LqError(`${given?.place}: ${error.message}`) : error;
    }
  }

  /** The text, once `check` has accepted it. */
  checked(name: string, check: (text: string) => unknown): string | undefined {
    this.read(name, check);
    return this.text(name);
  }
}
