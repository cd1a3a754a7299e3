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
const LEVEL_VARIABLES = [...LEVEL_NAMES.map((name, level) => `${level + 1} as $${name.toUpperCase()}`), '4 as $WARN'].join(' | ');

/** Records reach jq in batches, each wrapped with its variables, so its own `input` would give only parts of those. */
const NO_INPUTS =
  'def input: error("input and inputs are not supported: for all records at once, use --slurp with -j"); def inputs: input;';

async function callJq(input: string, program: string): Promise<string> {
  const { exitCode } = process;
  try {
    return await vendor.jq().raw(input, program, ['-c']);
  } finally {
    // Its runtime takes jq's exit status for the process's.
    process.exitCode = exitCode;
  }
}

function failureIn(output: Value | undefined): string {
  const error = getField(output, 'error');
  return error === undefined ? 'the program halted' : textOf(error);
}

/** Checks the program, and gives a function that runs it on many records at once, since each call starts jq afresh. */
export async function compileJq(program: string): Promise<(records: readonly LogRecord[]) => Promise<JqOutcome[]>> {
  const variables = `${LEVEL_VARIABLES} | .[1] as $MSG | .[2] as $TS | .[3] as $RAW | .[4] as $LVL`;
  const wrapped = `${NO_INPUTS} ${variables} | .[0] | try [(${program}\n)] catch {error: .}`;
  try {
    await callJq('null', `empty | ${variables} | ${program}\n`);
  } catch (error) {
    const [problem] = (error as Error).message.replace(/^.*?jq: error:? /s, '').split(/ at <top-level>| \(Unix shell|\n/);
    throw new LqError(`--jq ${JSON.stringify(program)} is not a valid jq program: ${problem}`);
  }
  const wantsRaw = program.includes('$RAW');
  return async (records) => {
    const lines = records.map(({ content, entry }) => {
      const { message = '', time, level = -1 } = content;
      const rest = JSON.stringify([message, time ? time.sec + time.nano / 1e9 : null, wantsRaw ? entry.raw : '', level + 1]);
      return `[${toJson(rootOf(content))},${rest.slice(1)}`;
    });
    let output: string[];
    try {
      output = (await callJq(lines.join('\n'), wrapped)).split('\n');
    } catch (error) {
      return [
        { results: [], error: `${(error as Error).message.split('\n')[0]}, at this record or one of the ${records.length - 1} after it` },
      ];
    }
    return records.map((_, index) => {
      const value = parseJson(output[index] ?? '');
      return isList(value) ? { results: value.items } : { results: [], error: failureIn(value) };
    });
  };
}
