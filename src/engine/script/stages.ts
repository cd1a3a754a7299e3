// The stages that put records through `--jq` or `-j`, and make records of the results.
import { LqError } from '../../grammar/errors.js';
import type { Parser } from '../formats/parser.js';
import { documentContent } from '../framing/document.js';
import { MemoryBudget, sizeOf } from '../plan/memory.js';
import { type Document, type Entry, type LogRecord, rootOf } from '../record/record.js';
import { isFields, toJson, type Value } from '../value/value.js';
import { fromJavaScript, toJavaScript } from './convert.js';
import { type CompiledStep, compileJavaScript, type Library, messageOf } from './javascript.js';
import { compileJq, type JqHost } from './jq.js';

/**
 * Records on the main thread, a batch at a time. `gap` stands between groups of context that do not
 * touch.
 */
export type Records = AsyncIterable<readonly (LogRecord | 'gap')[]>;

export type Stage = (records: Records) => Records;

export interface ScriptHost extends JqHost {
  readonly parser: Parser;
  readonly maxMemory: number | undefined;
}

export interface JavaScriptOptions {
  readonly codes: readonly string[];
  readonly libraries: readonly Library[];
  readonly slurp: boolean;
}

const placeOf = ({ inputNames }: ScriptHost, { entry }: LogRecord): string =>
  `${inputNames[entry.input]}:${entry.line}`;

/**
 * The place of the record that a result came from. Its text is made only if it is asked for, since
 * a result may be huge.
 */
class ResultEntry implements Entry {
  readonly input: number;
  readonly line: number;
  readonly start: number;
  readonly end: number;
  readonly legacyBytes = undefined;

  constructor(
    from: Pick<Entry, 'input' | 'line' | 'start' | 'end'>,
    private readonly root: Value,
  ) {
    this.input = from.input;
    this.line = from.line;
    this.start = from.start;
    this.end = from.end;
  }

  get raw(): string {
    return toJson(this.root);
  }
}

function resultRecord(
  { parser }: ScriptHost,
  from: LogRecord,
  root: Value,
  result: Document['result'],
): LogRecord {
  const content =
    result || !isFields(root)
      ? documentContent(parser, { root, headers: '', result })
      : parser.roles.content('json', root, parser);
  return { content, part: 0, entry: new ResultEntry(from.entry, root) };
}

/** An object goes on as the record; any other result prints as one of `-j` does. */
function jqResultStyle({ content }: LogRecord, value: Value): Document['result'] {
  if (content.document) return 'indented';
  return isFields(value) ? undefined : 'compact';
}

export async function jqStage(program: string, host: ScriptHost): Promise<Stage> {
  const run = await compileJq(program, host);
  return async function* (batches) {
    for await (const batch of batches) {
      const records = batch.filter((record) => record !== 'gap');
      const made: LogRecord[] = [];
      let index = 0;
      for (const { results, error } of run(records)) {
        const record = records[index++];
        if (error !== undefined) {
          yield made;
          throw new LqError(`${placeOf(host, record)}: --jq ${JSON.stringify(program)}: ${error}`);
        }
        for (const value of results) {
          made.push(resultRecord(host, record, value, jqResultStyle(record, value)));
        }
      }
      yield made;
    }
  };
}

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
          results.push(resultRecord(host, record, value, javaScriptResultStyle(record)));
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
    const nowhere = { entry: { input: 0, line: 1, start: 0, end: 0 } } as LogRecord;
    if (value !== undefined) yield [resultRecord(host, nowhere, value, 'indented')];
  }
  return slurp ? once : each;
}
