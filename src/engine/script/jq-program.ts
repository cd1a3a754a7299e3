// Checks the program of `--jq`, and wraps it so that one call of jq runs it on many records.
import { LqError } from '../../grammar/errors.js';
import { LEVEL_NAMES } from '../value/level.js';
import { callJq, type JqExit, loadJq } from './jq-runtime.js';
import { variablesIn } from './jq-variables.js';

/** Plain data, so that it crosses to worker threads. */
export interface JqProgram {
  /** As the user typed it. */
  readonly text: string;
  /**
   * What jq runs. It takes each record bare or, if the text mentions variables, in an array with
   * their values behind it. It prints one line for each: an array of results, or `{error}`.
   */
  readonly source: string;
  /** They may hold the environment, so they are never shown. */
  readonly jqFlags: readonly string[];
}

/** jq's own `input` would give the next record of the call, whichever that is. */
const NO_INPUTS =
  'def input: error("input and inputs are not supported: ' +
  'for all records at once, use --slurp with -j"); def inputs: input;';

/** `$TRACE` is 1, so that `$LVL` is 0 for a record with no level. */
function levelBindings(text: string): string[] {
  const levels = LEVEL_NAMES.map((name, level) => [`$${name.toUpperCase()}`, level + 1] as const);
  return [...levels, ['$WARN', 4] as const]
    .filter(([name]) => text.includes(name))
    .map(([name, value]) => `${value} as ${name} |`);
}

/** What goes in front of the user's program, and gives it the record. */
function preludeFor(text: string, wantsEnvironment: boolean): string {
  const variables = variablesIn(text);
  return [
    ...levelBindings(text),
    ...variables.map(({ binding }, index) => `.[${index + 1}] as ${binding}`),
    wantsEnvironment ? '$lq_env as $ENV | def env: $lq_env;' : '',
    variables.length > 0 ? '.[0] |' : '. |',
    NO_INPUTS,
  ].join(' ');
}

function problemIn(failure: JqExit | undefined): string {
  const report = failure?.stderr ?? 'it is too large';
  return report.replace(/^.*?jq: error:? /s, '').split(/ at <top-level>| \(Unix shell|\n/)[0];
}

/** Loads jq on this thread. Throws an `LqError` for a bad program. */
export async function compileJq(text: string): Promise<JqProgram> {
  await loadJq();
  // The runtime has a made-up environment.
  const wantsEnvironment = /\benv\b|\$ENV\b/.test(text);
  const jqFlags = wantsEnvironment ? ['--argjson', 'lq_env', JSON.stringify(process.env)] : [];
  const prelude = preludeFor(text, wantsEnvironment);
  const check = callJq(new Uint8Array(0), `${prelude} ${text}\n`, jqFlags);
  if (check?.exitCode !== 0) {
    const problem = problemIn(check);
    throw new LqError(`--jq ${JSON.stringify(text)} is not a valid jq program: ${problem}`);
  }
  return { text, source: `${prelude} try [(${text}\n)] catch {error: .}`, jqFlags };
}
