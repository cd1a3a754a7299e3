// The lines that framing works on, their text, and the entry that some of them make.
import type { Content, Entry } from '../record/record.js';
import type { Wrapper } from './wrappers.js';

/** One line of the input, without its line feed. */
export interface Line {
  readonly number: number;
  /** Byte offsets in the decoded input. */
  readonly start: number;
  readonly end: number;
  readonly raw: string;
  /** The bytes, one to a character, where they are not UTF-8. */
  readonly legacyBytes: string | undefined;
}

/** One line of a program's output: an input line, or the payload of some wrapped ones. */
export interface LinePiece {
  readonly text: string;
  readonly lines: readonly Line[];
  readonly wrapper: Wrapper | undefined;
}

/** An entry that is complete. */
export interface Framed {
  readonly entry: Entry;
  readonly contents: readonly Content[];
}

/** Without a carriage return, a byte order mark or NUL padding. */
export function lineText(raw: string): string {
  let end = raw.length;
  while (raw.charCodeAt(end - 1) === 0x0d) end--;
  const text = raw.slice(raw.charCodeAt(0) === 0xfeff ? 1 : 0, end);
  return text.includes('\0') ? text.replaceAll('\0', '') : text;
}

export const isBlank = (text: string): boolean =>
  !(text.charCodeAt(0) > 0x20) && !/[^ \t\r]/.test(text);

export function entryOf(input: number, lines: readonly Line[]): Entry {
  const { number: line, start, end, raw, legacyBytes } = lines[0];
  if (lines.length === 1) return { input, line, start, end, raw, legacyBytes };
  const bytesOf = (one: Line): string => one.legacyBytes ?? Buffer.from(one.raw).toString('latin1');
  return {
    input,
    line,
    start,
    end: lines[lines.length - 1].end,
    raw: lines.map((one) => one.raw).join('\n'),
    legacyBytes: lines.some((one) => one.legacyBytes !== undefined)
      ? lines.map(bytesOf).join('\n')
      : undefined,
  };
}

const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/** Windows-1252 is Latin-1 but for these 32 bytes. */
export const fromWindows1252 = (latin1: string): string =>
  latin1.replace(/[\x80-\x9f]/g, (byte) => WINDOWS_1252[byte.charCodeAt(0) - 0x80]);
