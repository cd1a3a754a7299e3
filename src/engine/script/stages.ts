// What a stage of scripts is, and the stage that puts records through `-j`.
import { LqError } from '../../grammar/errors.js';
import type { Parser } from '../formats/parser.js';
import { MemoryBudget, sizeOf } from '../plan/memory.js';
import { type Document, type LogRecord, rootOf } from '../record/record.js';
import type { Value } from '../value/value.js';
import { fromJavaScript, toJavaScript } from './convert.js';
import { type CompiledStep, compileJavaScript, type Library, messageOf } from './javascript.js';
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

export interface JavaScriptOptions {
  readonly codes: readonly string[];
  readonly libraries: readonly Library[];
  readonly slurp: boolean;
}

const placeOf = ({ inputNames }: ScriptHost, { entry }: LogRecord): string =>
  `${inputNames[entry.input]}:${entry.line}`;

function javaScriptResultStyle({ content: { document } }: LogRecord): Document['result'] {
  return document && document.result !== 'compact' ? 'indented' : 'compact';
}

async function evaluate(
  steps: readonly CompiledStep[],
  input: unknown,
  place: () => string,
): Promise<Value | undefined> {
  let value = input;
  let code = '';
  try {
    for (const step of steps) {
      code = step.code;
      value = await step.run(value);
      if (value === undefined) break;
    }
    return fromJavaScript(value);
  } catch (error) {
    throw new LqError(`${place()}: -j ${JSON.stringify(code)}: ${messageOf(error)}`);
  }
}

export function javaScriptStage(
  { codes, libraries, slurp }: JavaScriptOptions,
  host: ScriptHost,
): Stage {
  const steps = compileJavaScript(codes, libraries);
  const asLines = host.parser.options.format === 'text';
  const inputOf = ({ content, entry }: LogRecord): unknown =>
    asLines && !content.document ? entry.raw.replace(/\r$/, '') : toJavaScript(rootOf(content));
  async function* each(batches: Records): Records {
    for await (const batch of batches) {
      const results: (LogRecord | 'gap')[] = [];
      try {
        for (const record of batch) {
          if (record === 'gap') {
            results.push(record);
            continue;
          }
          const value = await evaluate(steps, inputOf(record), () => placeOf(host, record));
          if (value === undefined) continue;
          results.push(
            resultRecord(host.parser, record.entry, value, javaScriptResultStyle(record)),
          );
        }
      } finally {
        // What came before an error still prints.
        yield results;
      }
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
    const value = await evaluate(steps, inputs, () => 'the array of all records');
    const nowhere = { input: 0, line: 1, start: 0, end: 0 };
    if (value !== undefined) yield [resultRecord(host.parser, nowhere, value, 'indented')];
  }
  return slurp ? once : each;
}
