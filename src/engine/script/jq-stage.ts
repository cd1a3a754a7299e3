// The main thread's part in `--jq`: it makes records of the results, and may call jq itself.
import { LqError } from '../../grammar/errors.js';
import { type Document, type LogRecord, rootOf } from '../record/record.js';
import { parseJson } from '../value/json.js';
import { getField, isFields, isList, textOf, toJson, type Value } from '../value/value.js';
import { JqCaller, type JqOrigin, type JqReport } from './jq-caller.js';
import type { JqProgram } from './jq-program.js';
import type { JqSubject } from './jq-variables.js';
import { resultRecord } from './result-record.js';
import { RECORDS_PER_BATCH, type Records, type ScriptHost } from './stages.js';

function subjectOf(record: LogRecord, { inputNames }: ScriptHost): JqSubject {
  const { content, entry } = record;
  return {
    message: () => content.message,
    time: () => content.time,
    level: () => content.level,
    line: () => entry.line,
    fileName: () => inputNames[entry.input],
    record: () => record,
  };
}

export function originOf({ content, entry }: LogRecord, latest: number): JqOrigin {
  const { input, line, start, end } = entry;
  return { input, line, start, end, isDocument: content.document !== undefined, latest };
}

/** Calls jq on the main thread. It is the plain twin of `run/tasks/jq-task.ts`. */
export async function* jqReports(
  program: JqProgram,
  batches: Records,
  host: ScriptHost,
): AsyncGenerator<JqReport> {
  const caller = new JqCaller(program);
  for await (const batch of batches) {
    const { latest } = host.parser.clock;
    for (const record of batch) {
      if (record === 'gap') continue;
      const json = toJson(rootOf(record.content));
      caller.add(json, subjectOf(record, host), originOf(record, latest));
      if (caller.isFull) yield caller.call();
    }
    if (!caller.isEmpty) yield caller.call();
  }
}

/** An object goes on as the record; any other result prints as one of `-j` does. */
function resultStyle({ isDocument }: JqOrigin, value: Value): Document['result'] {
  if (isDocument) return 'indented';
  return isFields(value) ? undefined : 'compact';
}

function problemOf(output: Value | undefined): string {
  const error = getField(output, 'error');
  return error === undefined ? 'the program halted' : textOf(error);
}

/** The first error ends them, after the results that came before it. */
export async function* jqResults(
  { text }: JqProgram,
  reports: AsyncIterable<JqReport>,
  { parser, inputNames, remark }: ScriptHost,
): Records {
  for await (const { remarks, origins, lines } of reports) {
    if (remarks) remarks.split('\n').forEach(remark);
    let made: LogRecord[] = [];
    let start = 0;
    for (const origin of origins) {
      const end = lines.indexOf(0x0a, start) + 1;
      const output = parseJson(lines.toString('utf8', start, end));
      start = end;
      if (!isList(output)) {
        yield made;
        const place = `${inputNames[origin.input]}:${origin.line}`;
        throw new LqError(`${place}: --jq ${JSON.stringify(text)}: ${problemOf(output)}`);
      }
      parser.clock.latest = origin.latest;
      for (const value of output.items) {
        made.push(resultRecord(parser, origin, value, resultStyle(origin, value)));
      }
      if (made.length < RECORDS_PER_BATCH) continue;
      yield made;
      made = [];
    }
    yield made;
  }
}
