// What a stage of scripts is, and the stage that puts records through the user's code, in whatever
// language.
import { LqError } from '../../grammar/errors.js';
import type { Parser } from '../formats/parser.js';
import { MemoryBudget, sizeOf } from '../plan/memory.js';
import { type Document, type LogRecord, rootOf } from '../record/record.js';
import type { Value } from '../value/value.js';
import { resultRecord } from './result-record.js';

/**
 * Records on the main thread, a batch at a time. `gap` stands between groups of context that do not
 * touch.
 */
export type Records = AsyncIterable<readonly (LogRecord | 'gap')[]>;

/** Small batches die young, which halves the time. */
export const RECORDS_PER_BATCH = 100;

export type Stage = (records: Records) => Records;

export interface ScriptHost {
  readonly inputNames: readonly string[];
  readonly parser: Parser;
  readonly maxMemory: number | undefined;
  /** Told of each line that jq's `debug` and `stderr` write. */
  remark(line: string): void;
}

/** A file of the user's own helpers. */
export interface Library {
  readonly path: string;
  readonly text: string;
}

export const SCRIPT_FLAGS = { js: '-j', py: '--py', ruby: '--ruby' } as const;

export interface ScriptOptions {
  readonly language: keyof typeof SCRIPT_FLAGS;
  /** Each gets the result of the one before. */
  readonly codes: readonly string[];
  readonly slurp: boolean;
  /** For JavaScript. */
  readonly libraries: readonly Library[];
}

export interface Evaluation {
  /** One for each input, up to the first that failed. Undefined prints nothing. */
  readonly results: readonly (Value | undefined)[];
  /** What went wrong with the next, with the flag and the code. */
  readonly failure?: string;
}

/** `Input` is a value as the language takes it. Each is made at once, so `--slurp` holds no other. */
export interface ScriptEvaluator<Input = unknown> {
  inputOf(value: Value): Input;
  listOf(inputs: Input[]): Input;
  evaluate(inputs: readonly Input[]): Promise<Evaluation>;
}

const placeOf = ({ inputNames }: ScriptHost, { entry }: LogRecord): string =>
  `${inputNames[entry.input]}:${entry.line}`;

function resultStyleOf({ content: { document } }: LogRecord): Document['result'] {
  return document && document.result !== 'compact' ? 'indented' : 'compact';
}

export function scriptStage(evaluator: ScriptEvaluator, slurp: boolean, host: ScriptHost): Stage {
  const asLines = host.parser.options.format === 'text';
  const inputOf = ({ content, entry }: LogRecord): unknown =>
    evaluator.inputOf(
      asLines && !content.document ? entry.raw.replace(/\r$/, '') : rootOf(content),
    );
  async function* each(batches: Records): Records {
    for await (const batch of batches) {
      const records = batch.filter((record) => record !== 'gap');
      const { results, failure } = await evaluator.evaluate(records.map(inputOf));
      const failed = records[results.length];
      let next = 0;
      // What came before an error still prints.
      yield batch
        .slice(0, failed && batch.indexOf(failed))
        .flatMap((record): (LogRecord | 'gap')[] => {
          if (record === 'gap') return [record];
          const value = results[next++];
          if (value === undefined) return [];
          return [resultRecord(host.parser, record.entry, value, resultStyleOf(record))];
        });
      if (failure !== undefined) throw new LqError(`${placeOf(host, failed)}: ${failure}`);
    }
  }
  async function* once(batches: Records): Records {
    const budget = new MemoryBudget(host.maxMemory, '--slurp');
    const inputs: unknown[] = [];
    for await (const batch of batches) {
      for (const record of batch.filter((one) => one !== 'gap')) {
        budget.charge(sizeOf(record.content.fields));
        inputs.push(inputOf(record));
      }
    }
    const { results, failure } = await evaluator.evaluate([evaluator.listOf(inputs)]);
    if (failure !== undefined) throw new LqError(`the array of all records: ${failure}`);
    const nowhere = { input: 0, line: 1, start: 0, end: 0 };
    const [value] = results;
    if (value !== undefined) yield [resultRecord(host.parser, nowhere, value, 'indented')];
  }
  return slurp ? once : each;
}
