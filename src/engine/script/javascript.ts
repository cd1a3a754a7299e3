import { join } from 'node:path';
import { runInThisContext, Script } from 'node:vm';
import { LqError } from '../../grammar/errors.js';
import { builtin } from '../vendor.js';

/** A file of the user's own helpers. */
export interface Library {
  readonly path: string;
  readonly text: string;
}

/** One `-j`. It gives `undefined` for a record that is to print nothing. */
export type Step = (input: unknown) => Promise<unknown>;

const skip = Symbol('skip');
type Key = string | ((item: unknown) => unknown);

const ascending = (a: unknown, b: unknown): number =>
  (a as number) < (b as number) ? -1 : (a as number) > (b as number) ? 1 : 0;

function arrayOf(value: unknown, helper: string): unknown[] {
  if (Array.isArray(value)) return value;
  throw new TypeError(
    `${helper} needs an array, and got ${value === null ? 'null' : typeof value}`,
  );
}

const HELPERS = {
  skip,
  uniq: (items: unknown) => [...new Set(arrayOf(items, 'uniq'))],
  sort: (items: unknown) => arrayOf(items, 'sort').toSorted(ascending),
  len: (value: unknown) =>
    typeof value === 'string' ? value.length : Object.keys(value as object).length,
  map: (change: (item: unknown, index: number) => unknown) => (items: unknown) =>
    Array.isArray(items)
      ? items.map((item, index) => change(item, index)).filter((item) => item !== skip)
      : change(items, 0),
  groupBy: (key: Key) => (items: unknown) => {
    const groups: Record<string, unknown[]> = Object.create(null);
    for (const item of arrayOf(items, 'groupBy')) {
      const name = String(
        typeof key === 'function' ? key(item) : (item as Record<string, unknown>)[key],
      );
      if (!groups[name]?.push(item)) groups[name] = [item];
    }
    return groups;
  },
  chunk: (size: number) => (items: unknown) => {
    const all = arrayOf(items, 'chunk');
    return Array.from({ length: Math.ceil(all.length / size) }, (_, index) =>
      all.slice(index * size, (index + 1) * size),
    );
  },
  zip: (...given: unknown[]) => {
    const lists = (given.length === 1 ? arrayOf(given[0], 'zip') : given).map((list) =>
      arrayOf(list, 'zip'),
    );
    return Array.from(
      { length: Math.min(...lists.map(({ length }) => length), lists.length && Infinity) },
      (_, index) => lists.map((list) => list[index]),
    );
  },
};

function isExpression(code: string): boolean {
  try {
    new Script(`async function f() { return [(${code}\n), ${code}\n]; }`);
    return true;
  } catch {
    return false;
  }
}

/**
 * `.a[].b[].c` gathers from every element. A `[]` that is JavaScript's own, as in `.a ?? []` or in
 * a string, is left alone.
 */
function pathExpression(path: string): string {
  const code = `x${path === '.' ? '' : path.replace(/^\.\[/, '[')}`;
  for (const { 0: mark, index } of code.matchAll(/\.?\[\](?=[.[]|$)/g)) {
    const head = code.slice(0, index);
    if (isExpression(head)) {
      return `Object.values(${head} ?? []).flatMap((x) => ${gathered(code.slice(index + mark.length))})`;
    }
  }
  return code;
}

/** The list that the rest of a path gives for one element. */
function gathered(rest: string): string {
  const code = pathExpression(rest);
  return code.startsWith('x') ? `[${code}]` : code;
}

/** `map(.a)`, and whatever follows it, as in `map(.a).join()`. */
function mapExpression(code: string): string | undefined {
  for (const { index } of code.startsWith('map(') ? code.matchAll(/\)/g) : []) {
    const each = expressionOf(code.slice('map('.length, index).trim());
    if (isExpression(each)) {
      return `map((x, i) => lq$apply((function () { return (${each}\n); }).call(x), x, i))(x)${code.slice(index + 1)}`;
    }
  }
  return undefined;
}

/** Spells out the shorthands. */
function expressionOf(code: string): string {
  if (code === '?') return 'Object.keys(x)';
  return mapExpression(code) ?? (/^\.(?![\d.])/.test(code) ? pathExpression(code) : code);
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

function compileStep(code: string): Step {
  const compile = (kind: string, body: string): ((this: unknown, x: unknown) => unknown) =>
    runInThisContext(`'use strict'; (lq$apply) => ${kind} (x) { ${body}\n}`, { filename: '-j' })(
      apply,
    );
  try {
    const expression = compile(
      'async function',
      `return (${expressionOf(code.trim().replace(/;$/, ''))}\n);`,
    );
    return async (input) => apply(await expression.call(input, input), input);
  } catch (error) {
    try {
      if (!/\b(?:yield|return)\b/.test(code)) throw error;
      const body = compile(/\byield\b/.test(code) ? 'async function*' : 'async function', code);
      return async (input) => {
        const result = body.call(input, input) as Promise<unknown> | AsyncIterable<unknown>;
        if (result instanceof Promise) return result;
        const items: unknown[] = [];
        for await (const item of result) items.push(item);
        return items;
      };
    } catch (inner) {
      throw new LqError(`-j ${JSON.stringify(code)} is not valid JavaScript: ${messageOf(inner)}`);
    }
  }
}

/**
 * Runs the libraries, and compiles the steps. This is the user's own code, and has all of Node to
 * use.
 */
export function compileJavaScript(
  codes: readonly string[],
  libraries: readonly Library[],
): { code: string; run: Step }[] {
  Object.assign(globalThis, HELPERS, {
    require: builtin.module().createRequire(join(process.cwd(), 'lq')),
  });
  for (const { path, text } of libraries) {
    try {
      runInThisContext(text, { filename: path });
    } catch (error) {
      const line =
        new RegExp(`${path.replace(/\W/g, '\\$&')}(:\\d+)`).exec(
          (error as Error).stack ?? '',
        )?.[1] ?? '';
      throw new LqError(`${path}${line}: ${messageOf(error)}`);
    }
  }
  return codes.map((code) => {
    const step = compileStep(code);
    return {
      code,
      run: async (input) => ((result) => (result === skip ? undefined : result))(await step(input)),
    };
  });
}
