// Compiles the steps of `-j`, and runs the user's libraries.
import { join } from 'node:path';
import { runInThisContext } from 'node:vm';
import { LqError } from '../../grammar/errors.js';
import type { Value } from '../value/value.js';
import { builtin } from '../vendor.js';
import { fromJavaScript, toJavaScript } from './convert.js';
import { HELPERS, skip } from './globals.js';
import { expressionOf } from './shorthands.js';
import type { Library, ScriptEvaluator } from './stages.js';

/** One `-j`. It gives `undefined` for a record that is to print nothing. */
type Step = (input: unknown) => Promise<unknown>;

interface CompiledStep {
  readonly code: string;
  readonly run: Step;
}

/** Only an arrow function gets an element's index: `map(parseInt)` would take it for a radix. */
function apply(result: unknown, input: unknown, index?: number): unknown {
  if (typeof result !== 'function') return result;
  return index !== undefined && String(result).startsWith('(')
    ? result(input, index)
    : result(input);
}

export const messageOf = (error: unknown): string =>
  error instanceof Error ? `${error.name}: ${error.message}` : String(error);

function compileFunction(kind: string, body: string): (this: unknown, x: unknown) => unknown {
  const source = `'use strict'; (lq$apply) => ${kind} (x) { ${body}\n}`;
  return runInThisContext(source, { filename: '-j' })(apply);
}

function expressionStep(code: string): Step {
  const expression = expressionOf(code.trim().replace(/;$/, ''));
  const compiled = compileFunction('async function', `return (${expression}\n);`);
  return async (input) => apply(await compiled.call(input, input), input);
}

/** Statements that return a result, or that yield the items of one. */
function bodyStep(code: string): Step {
  const kind = /\byield\b/.test(code) ? 'async function*' : 'async function';
  const compiled = compileFunction(kind, code);
  return async (input) => {
    const result = compiled.call(input, input) as Promise<unknown> | AsyncIterable<unknown>;
    if (result instanceof Promise) return result;
    const items: unknown[] = [];
    for await (const item of result) items.push(item);
    return items;
  };
}

function compileStep(code: string): Step {
  const invalid = (error: unknown): LqError =>
    new LqError(`-j ${JSON.stringify(code)} is not valid JavaScript: ${messageOf(error)}`);
  try {
    return expressionStep(code);
  } catch (error) {
    if (!/\b(?:yield|return)\b/.test(code)) throw invalid(error);
  }
  try {
    return bodyStep(code);
  } catch (error) {
    throw invalid(error);
  }
}

function runLibrary({ path, text }: Library): void {
  try {
    runInThisContext(text, { filename: path });
  } catch (error) {
    const escapedPath = path.replace(/\W/g, '\\$&');
    const stack = (error as Error).stack ?? '';
    const line = new RegExp(`${escapedPath}(:\\d+)`).exec(stack)?.[1] ?? '';
    throw new LqError(`${path}${line}: ${messageOf(error)}`);
  }
}

/**
 * Runs the libraries, and compiles the steps. This is the user's own code, and has all of Node to
 * use.
 */
function compileJavaScript(
  codes: readonly string[],
  libraries: readonly Library[],
): CompiledStep[] {
  Object.assign(globalThis, HELPERS, {
    require: builtin.module().createRequire(join(process.cwd(), 'lq')),
  });
  for (const library of libraries) runLibrary(library);
  return codes.map((code) => {
    const step = compileStep(code);
    const run: Step = async (input) => {
      const result = await step(input);
      return result === skip ? undefined : result;
    };
    return { code, run };
  });
}

export function javaScriptEvaluator(
  codes: readonly string[],
  libraries: readonly Library[],
): ScriptEvaluator {
  const steps = compileJavaScript(codes, libraries);
  const evaluate: ScriptEvaluator['evaluate'] = async (inputs) => {
    const results: (Value | undefined)[] = [];
    let code = '';
    try {
      for (const input of inputs) {
        let value = input;
        for (const step of steps) {
          code = step.code;
          value = await step.run(value);
          if (value === undefined) break;
        }
        results.push(fromJavaScript(value));
      }
      return { results };
    } catch (error) {
      return { results, failure: `-j ${JSON.stringify(code)}: ${messageOf(error)}` };
    }
  };
  return { inputOf: toJavaScript, listOf: (inputs) => inputs, evaluate };
}
