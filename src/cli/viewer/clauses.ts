/** Writes tests in the filter language. */
import { quoted } from '../../engine/output/escape.js';
import { prettyKey } from '../../engine/output/pretty-value.js';
import { normalTimeFormatter } from '../../engine/time/format.js';
import type { Instant } from '../../engine/time/instant.js';
import { zoneNamed } from '../../engine/time/zone.js';
import { isFields, isList, textOf, type Value } from '../../engine/value/value.js';

/** A name or a pointer. A `?` at its end would be taken for an operator. */
export const nameOf = (name: string): string => (/^(?:not|exists?)$|\?$/i.test(name) ? quoted(name) : prettyKey(name));

/** A name that is a key, even if a role has that name too. */
export const keyNameOf = (name: string): string => (/^(?:level|time|message|msg|logger|caller)$/i.test(name) ? quoted(name) : nameOf(name));

export const literalOf = (value: Value): string => (typeof value === 'string' ? quoted(value) : textOf(value));

export const timeLiteralOf = (time: Instant): string => quoted(normalTimeFormatter(zoneNamed('UTC'))(time));

/** An object or an array is not compared: it only has to be there. */
export const valueClause = (name: string, value: Value): string =>
  isFields(value) || isList(value) ? `exists(${nameOf(name)})` : `${nameOf(name)} = ${literalOf(value)}`;

export const timeClauses = (from: Instant, before: Instant | undefined): string[] => [
  `time >= ${timeLiteralOf(from)}`,
  ...(before ? [`time < ${timeLiteralOf(before)}`] : []),
];
