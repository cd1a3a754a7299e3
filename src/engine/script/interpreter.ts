// Runs `--py` or `--ruby` in one child process. `drivers.ts` has the other side.
import type { ChildProcess } from 'node:child_process';
import type { Readable, Writable } from 'node:stream';
import { LqError } from '../../grammar/errors.js';
import { Bell } from '../input/bell.js';
import { reasonOf } from '../input/source.js';
import { parseJson } from '../value/json.js';
import { toJson, type Value } from '../value/value.js';
import { builtin, vendor } from '../vendor.js';
import { DRIVERS, type Driver } from './drivers.js';
import { type Evaluation, SCRIPT_FLAGS, type ScriptEvaluator } from './stages.js';

/** A string, or outside one what JSON has no number for. */
const STRING_OR_NOT_FINITE = /"(?:[^"\\]|\\.)*"|NaN|-?Infinity/g;
/** `toJson` escapes a surrogate only where it has no partner. */
const ESCAPE = /\\(?:ud[89a-f][\da-f]{2}|.)/g;

const withoutHalfPairs = (json: string): string =>
  json.includes('\\ud') ? json.replace(ESCAPE, (one) => (one.length > 2 ? '\ufffd' : one)) : json;

/** As with `-j`, a number that is not finite becomes null. */
function resultIn(line: string): Value | undefined {
  const mayNotBeFinite = line.includes('NaN') || line.includes('Infinity');
  const finite = (found: string): string => (found[0] === '"' ? found : 'null');
  return parseJson(mayNotBeFinite ? line.replace(STRING_OR_NOT_FINITE, finite) : line);
}

async function start(driver: Driver, flag: string): Promise<ChildProcess> {
  const chosen = process.env[driver.variable];
  const programs = chosen ? [chosen] : driver.programs;
  let failure: Error | undefined;
  for (const program of programs) {
    const child = builtin.childProcess().spawn(program, driver.words, {
      stdio: ['ignore', 'inherit', 'inherit', 'pipe', 'pipe'],
    });
    failure = await new Promise((resolve) => child.on('error', resolve).once('spawn', resolve));
    if (!failure) return child;
  }
  const mend = `install ${driver.language}, or name its program with ${driver.variable}`;
  throw new LqError(`${flag}: cannot run ${programs[0]}: ${reasonOf(failure)}: ${mend}`);
}

/** Its inputs are JSON. */
export class Interpreter implements ScriptEvaluator<string> {
  private readonly requests: Writable;
  private readonly replies: Readable;
  private readonly ended: Promise<string>;
  private readonly lines: string[] = [];
  private hasEnded = false;
  private readonly bell = new Bell();

  private constructor(
    private readonly child: ChildProcess,
    private readonly driver: Driver,
    private readonly flag: string,
    private readonly codes: readonly string[],
  ) {
    this.requests = (child.stdio[3] as Writable).on('error', () => {});
    this.replies = (child.stdio[4] as Readable).on('error', () => {});
    this.replies.pipe(vendor.split2()('\n')).on('data', (line: string) => {
      this.lines.push(line);
      this.bell.ring();
    });
    this.ended = new Promise((resolve) =>
      child.on('close', (status, signal) => {
        this.hasEnded = true;
        this.bell.ring();
        resolve(`${driver.language} ended, ${signal ? `by ${signal}` : `with status ${status}`}`);
      }),
    );
  }

  /** Throws an `LqError` if there is no interpreter, or the code is not valid. */
  static async open(language: 'py' | 'ruby', codes: readonly string[]): Promise<Interpreter> {
    const [driver, flag] = [DRIVERS[language], SCRIPT_FLAGS[language]];
    const child = await start(driver, flag);
    const interpreter = new Interpreter(child, driver, flag, codes);
    process.once('exit', interpreter.close);
    const [line] = await interpreter.exchange(JSON.stringify(codes), 1);
    if (line === '') return interpreter;
    throw new LqError(await interpreter.failureIn(line, ` is not valid ${driver.language}`));
  }

  inputOf(value: Value): string {
    return this.driver.takesHalfPairs ? toJson(value) : withoutHalfPairs(toJson(value));
  }

  listOf(inputs: string[]): string {
    return `[${inputs.join(',')}]`;
  }

  async evaluate(inputs: readonly string[]): Promise<Evaluation> {
    const results: (Value | undefined)[] = [];
    if (inputs.length === 0) return { results };
    const lines = await this.exchange(`${inputs.join('\n')}\n`, inputs.length);
    for (const [index] of inputs.entries()) {
      const line: string | undefined = lines[index];
      const result = line ? resultIn(line) : undefined;
      if (line !== '' && result === undefined) {
        return { results, failure: await this.failureIn(line, '') };
      }
      results.push(result);
    }
    return { results };
  }

  readonly close = (): void => {
    process.off('exit', this.close);
    this.child.kill('SIGKILL');
  };

  /** Gives fewer lines only if the process has ended, or has failed. */
  private async exchange(text: string, count: number): Promise<string[]> {
    const { lines } = this;
    this.requests.write(`${text}\n`);
    while (lines.length < count && !this.hasEnded && lines.at(-1)?.[0] !== '!') {
      await this.bell.wait();
    }
    return lines.splice(0, count);
  }

  private async failureIn(line: string | undefined, what: string): Promise<string> {
    if (line === undefined) return `${this.flag}: ${await this.ended}`;
    if (line[0] !== '!') return `${this.flag}: the result is nested over 1,000 levels deep`;
    const [index, message] = JSON.parse(line.slice(1));
    return `${this.flag} ${JSON.stringify(this.codes[index])}${what}: ${message}`;
  }
}
