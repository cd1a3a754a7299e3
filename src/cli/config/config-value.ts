// A value from a config file, with the way to it, so that a fault can name the file and the key.
import { didYouMean, LqError } from '../../grammar/errors.js';

function keysMend(known: readonly string[]): string {
  return known.length < 20
    ? `the keys are ${known.join(', ')}`
    : 'the keys are the long flag names';
}

export class ConfigValue {
  constructor(
    readonly value: unknown,
    readonly file: string,
    private readonly path = '',
  ) {}

  get place(): string {
    return this.path ? `${this.file}: ${this.path}` : this.file;
  }

  fail(problem: string): never {
    throw new LqError(`${this.place}: ${problem}`);
  }

  /** Its keys and values. A key that is not among `known` is an error that names the nearest. */
  entries(known?: readonly string[]): [string, ConfigValue][] {
    const { value } = this;
    if (typeof value !== 'object' || value === null || Array.isArray(value)) {
      this.fail('expected a table of keys and values');
    }
    return Object.entries(value).map(([key, inner]) => {
      if (known && !known.includes(key)) {
        this.fail(`no key named "${key}": ${didYouMean(key, known) ?? keysMend(known)}`);
      }
      return [key, new ConfigValue(inner, this.file, this.path ? `${this.path}.${key}` : key)];
    });
  }

  table<Key extends string>(known: readonly Key[]): Partial<Record<Key, ConfigValue>> {
    return Object.fromEntries(
      this.entries(known).filter(([, { value }]) => value !== null),
    ) as Partial<Record<Key, ConfigValue>>;
  }

  /** One value counts as a list of one. */
  items(): ConfigValue[] {
    return Array.isArray(this.value)
      ? this.value.map((item, index) => new ConfigValue(item, this.file, `${this.path}[${index}]`))
      : [this];
  }

  text(): string {
    return ['string', 'number', 'boolean', 'bigint'].includes(typeof this.value)
      ? String(this.value)
      : this.fail('expected text, a number, true or false');
  }

  choice<Choice extends string>(choices: readonly Choice[]): Choice {
    const text = this.text() as Choice;
    if (choices.includes(text)) return text;
    const mend = didYouMean(text, choices) ?? `use one of ${choices.join(', ')}`;
    return this.fail(`"${text}" is not valid: ${mend}`);
  }

  /** The text, once `check` has accepted it. */
  checked(check: (text: string) => unknown): string {
    const text = this.text();
    try {
      check(text);
    } catch (error) {
      if (error instanceof LqError) this.fail(error.message);
      throw error;
    }
    return text;
  }
}
