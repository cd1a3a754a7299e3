// Spells out the shorthands of `-j` as JavaScript: `?`, `.a[].b` and `map(.a)`.
import { Script } from 'node:vm';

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
  const accessors = path === '.' ? '' : path.replace(/^\.\[/, '[');
  const code = `x${accessors}`;
  for (const { 0: mark, index } of code.matchAll(/\.?\[\](?=[.[]|$)/g)) {
    const head = code.slice(0, index);
    if (!isExpression(head)) continue;
    const each = gathered(code.slice(index + mark.length));
    return `Object.values(${head} ?? []).flatMap((x) => ${each})`;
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
  if (!code.startsWith('map(')) return undefined;
  for (const { index } of code.matchAll(/\)/g)) {
    const each = expressionOf(code.slice('map('.length, index).trim());
    if (!isExpression(each)) continue;
    const result = `(function () { return (${each}\n); }).call(x)`;
    return `map((x, i) => lq$apply(${result}, x, i))(x)${code.slice(index + 1)}`;
  }
  return undefined;
}

export function expressionOf(code: string): string {
  if (code === '?') return 'Object.keys(x)';
  return mapExpression(code) ?? (/^\.(?![\d.])/.test(code) ? pathExpression(code) : code);
}
