// Writes tests in the filter language, for going from a row or a value back to its records.
import { quoted } from '../../output/escape.js';
import { prettyKey } from '../../output/records/pretty-value.js';
import { normalTimeFormatter } from '../../time/format.js';
import type { Instant } from '../../time/instant.js';
import { zoneNamed } from '../../time/zone.js';
import { isFields, isList, textOf, type Value } from '../../value/value.js';

/** A name or a pointer. A `?` at its end would be taken for an operator. */
export function nameOf(name: string): string {
  if (/^(?:not|exists?)$|\?$/i.test(name)) return quoted(name);
  return /^\/[\w./@-]*$/.test(name) ? name : prettyKey(name);
}

/** A name that is a key, even if a role has that name too. */
export const keyNameOf = (name: string): string =>
  /^(?:level|time|message|msg|logger|caller)$/i.test(name) ? quoted(name) : nameOf(name);

const literalOf = (value: Value): string =>
  typeof value === 'string' ? quoted(value) : textOf(value);

export const timeLiteralOf = (time: Instant): string =>
  quoted(normalTimeFormatter(zoneNamed('UTC'))(time));

/**
 * `name` is as a filter spells it. An object or an array is not compared: it only has to be there.
 */
export const valueFilter = (name: string, value: Value): string =>
  isFields(value) || isList(value) ? `exists(${name})` : `${name} = ${literalOf(value)}`;

export function timeRangeFilters(from: Instant, before: Instant | undefined): string[] {
  const start = `time >= ${timeLiteralOf(from)}`;
  return before ? [start, `time < ${timeLiteralOf(before)}`] : [start];
}
