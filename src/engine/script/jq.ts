// Runs the program of `--jq` on batches of records, in jq's own WebAssembly build.
import type { Jq, JqResult } from 'jq-wasm/inline';
import { LqError } from '../../grammar/errors.js';
import { type LogRecord, rootOf } from '../record/record.js';
import { parseJson } from '../value/json.js';
import { LEVEL_NAMES } from '../value/level.js';
import { getField, isList, textOf, toJson, type Value } from '../value/value.js';
import { vendor } from '../vendor.js';

/** What a program made of one record. */
export interface JqOutcome {
  readonly results: readonly Value[];
  readonly error?: string;
}

/** `$TRACE` is 1, so that `$LVL` is 0 for a record with no level. */
const LEVEL_VARIABLES = [
  ...LEVEL_NAMES.map((name, level) => `${level + 1} as $${name.toUpperCase()}`),
  '4 as $WARN',
].join(' | ');

export interface JqHost {
  readonly inputNames: readonly string[];
  /** Told of each line that `debug` and `stderr` write. */
  remark(line: string): void;
}

/**
 * Records reach jq in batches, each wrapped with its variables, so its own `input` would give only
 * parts of those.
 */
const NO_INPUTS =
  'def input: error("input and inputs are not supported: ' +
  'for all records at once, use --slurp with -j"); def inputs: input;';

/** The places are those that `lineOf` gives. */
const RECORD_VARIABLES = '.[1] as $MSG | .[2] as $TS | .[3] as $RAW | .[4] as $LVL';

/** jq's own would tell of the batch, not of the log. */
const PLACE =
  '.[5] as $lq_file | .[6] as $lq_line | ' +
  'def input_filename: $lq_file; def input_line_number: $lq_line;';

/**
 * Each call compiles the program anew, which takes a few milliseconds; a long one would fill jq's
 * 256 MB.
 */
const CHARACTERS_PER_CALL = 2 ** 20;

/** Undefined if jq's runtime aborted. It would also say so on the console, in words of its own. */
function call(
  jq: Jq,
  input: string,
  program: string,
  flags: readonly string[],
): JqResult | undefined {
  const { error } = console;
  console.error = () => {};
  try {
    return jq.raw(input, program, ['-c', ...flags]);
  } catch {
    return undefined;
  } finally {
    console.error = error;
  }
}

function outcomeOf(line: string | undefined): JqOutcome {
  const value = parseJson(line ?? '');
  if (isList(value)) return { results: value.items };
  const error = getField(value, 'error');
  return { results: [], error: error === undefined ? 'the program halted' : textOf(error) };
}

/** What goes in front of the user's program, and the flags that it needs. */
function preludeFor(program: string): { prelude: string; flags: readonly string[] } {
  // The runtime has a made-up environment.
  const wantsEnvironment = /\benv\b|\$ENV\b/.test(program);
  const environment = wantsEnvironment ? '$lq_env as $ENV | def env: $lq_env;' : '';
  return {
    prelude: `${LEVEL_VARIABLES} | ${RECORD_VARIABLES} | ${PLACE} ${environment} ${NO_INPUTS}`,
    flags: wantsEnvironment ? ['--argjson', 'lq_env', JSON.stringify(process.env)] : [],
  };
}

function problemIn(failure: JqResult | undefined): string {
  const report = failure?.stderr ?? 'it is too large';
  return report.replace(/^.*?jq: error:? /s, '').split(/ at <top-level>| \(Unix shell|\n/)[0];
}

function outOfMemory(recordCount: number): JqOutcome {
  const where = recordCount > 1 ? `, at this record or one of the ${recordCount - 1} after it` : '';
  return { results: [], error: `jq ran out of its 256 MB${where}; -j and -p take larger values` };
}

/**
 * Checks the program, and gives a function that runs it on many records. The outcomes end early
 * only with an error.
 */
export async function compileJq(
  program: string,
  host: JqHost,
): Promise<(records: readonly LogRecord[]) => Iterable<JqOutcome>> {
  const jq = await vendor.jq().loadJq();
  const { prelude, flags } = preludeFor(program);
  const check = call(jq, '', `${prelude} ${program}\n`, flags);
  if (check?.exitCode !== 0) {
    const problem = problemIn(check);
    throw new LqError(`--jq ${JSON.stringify(program)} is not a valid jq program: ${problem}`);
  }
  const guarded = `${prelude} .[0] | try [(${program}\n)] catch {error: .}`;
  const wantsRaw = program.includes('$RAW');
  const wantsName = program.includes('input_filename');
  function lineOf({ content, entry }: LogRecord): string {
    const { message = '', time, level = -1 } = content;
    const name = wantsName ? host.inputNames[entry.input] : '';
    const rest = JSON.stringify([
      message,
      time ? time.sec + time.nano / 1e9 : null,
      wantsRaw ? entry.raw : '',
      level + 1,
      name,
      entry.line,
    ]);
    return `[${toJson(rootOf(content))},${rest.slice(1)}`;
  }
  function run(lines: readonly string[]): JqOutcome[] {
    const result = call(jq, lines.join('\n'), guarded, flags);
    if (!result) return [outOfMemory(lines.length)];
    if (result.stderr) result.stderr.split('\n').forEach(host.remark);
    const output = result.stdout.split('\n');
    return lines.map((_, index) => outcomeOf(output[index]));
  }
  return function* (records) {
    let lines: string[] = [];
    let size = 0;
    for (const record of records) {
      const line = lineOf(record);
      lines.push(line);
      size += line.length;
      if (size < CHARACTERS_PER_CALL) continue;
      yield* run(lines);
      lines = [];
      size = 0;
    }
    if (lines.length > 0) yield* run(lines);
  };
}
