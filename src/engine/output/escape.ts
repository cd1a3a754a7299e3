// Makes text from a log safe for a terminal, or for a cell of CSV or TSV.
import { numericOf } from '../value/number.js';
import { toJson } from '../value/value.js';

/**
 * What a terminal may obey or hide: C0 and C1 controls, DEL, line separators and direction
 * overrides.
 */
const CONTROLS = /[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g;
const SHORT_ESCAPES: Readonly<Record<string, string>> = {
  '\n': '\\n',
  '\r': '\\r',
  '\t': '\\t',
  '\\': '\\\\',
};

const CONTROL = new RegExp(CONTROLS.source);

export const hasControls = (text: string): boolean => CONTROL.test(text);

const escapeOf = (character: string): string =>
  SHORT_ESCAPES[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** Shows each control character as JSON would, but for those in `kept`. */
export function escapeControls(text: string, kept = ''): string {
  if (!hasControls(text)) return text;
  return text.replace(CONTROLS, (character) =>
    kept.includes(character) ? character : escapeOf(character),
  );
}

/** For output that is not made for reading, when it goes to a terminal all the same. */
export const forTerminal = (text: string): string =>
  escapeControls(text.replaceAll('\r\n', '\n'), '\n\t');

export const quoted = (text: string): string => escapeControls(toJson(text));

export const tsvCell = (text: string): string =>
  text.replace(/[\t\n\r\\]/g, (character) => SHORT_ESCAPES[character]);

/** Unless `raw`, text that a spreadsheet would run as a formula gets a leading apostrophe. */
export function csvCell(text: string, raw: boolean): string {
  const isFormula = !raw && /^[=+\-@\t\r]/.test(text) && numericOf(text) === undefined;
  const safe = isFormula ? `'${text}` : text;
  return /[",\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}
