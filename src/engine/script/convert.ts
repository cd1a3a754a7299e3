// Converts between logged values and those of the user's JavaScript.
import { fieldsOf, listOf, numberFromSpelling, type Value } from '../value/value.js';

/** A value as JavaScript code sees it. Integers past 2^53 are BigInts. */
export function toJavaScript(value: Value): unknown {
  if (typeof value === 'number') {
    const isUnsafeInteger = !Number.isSafeInteger(value) && /^-?\d+$/.test(String(value));
    return isUnsafeInteger ? BigInt(String(value)) : value;
  }
  if (typeof value !== 'object' || value === null) return value;
  if (value.kind === 'numeral') {
    return /^-?[1-9]\d*$/.test(value.text) ? BigInt(value.text) : Number(value.text);
  }
  if (value.kind === 'list') return value.items.map(toJavaScript);
  const object: Record<string, unknown> = {};
  for (let i = 0; i < value.keys.length; i++) {
    const inner = toJavaScript(value.values[i]);
    // Assigning to this key would set the prototype.
    if (value.keys[i] === '__proto__') {
      Object.defineProperty(object, '__proto__', {
        value: inner,
        enumerable: true,
        writable: true,
        configurable: true,
      });
    } else object[value.keys[i]] = inner;
  }
  return object;
}

/**
 * As `JSON.stringify` would see it, but BigInts, Maps and Sets work too. Undefined for what JSON
 * leaves out.
 */
export function fromJavaScript(thing: unknown, depth = 0): Value | undefined {
  if (depth > 1000) throw new TypeError('the result is circular, or nested over 1,000 levels deep');
  if (typeof thing === 'string' || typeof thing === 'boolean' || thing === null) return thing;
  if (typeof thing === 'number') return Number.isFinite(thing) ? thing + 0 : null;
  if (typeof thing === 'bigint') return numberFromSpelling(thing.toString());
  if (typeof thing !== 'object') return undefined;
  const inner = (item: unknown): Value | undefined => fromJavaScript(item, depth + 1);
  if ('toJSON' in thing && typeof thing.toJSON === 'function') return inner(thing.toJSON());
  if (thing instanceof String || thing instanceof Number || thing instanceof Boolean) {
    return thing.valueOf();
  }
  if (Array.isArray(thing) || thing instanceof Set) {
    return listOf(Array.from(thing, (item) => inner(item) ?? null));
  }
  const entries: [unknown, unknown][] = thing instanceof Map ? [...thing] : Object.entries(thing);
  return fieldsOf(entries.map(([key, item]) => [String(key), inner(item)]));
}
