// Finds how far a run of lines is valid UTF-8.
import { isUtf8 } from 'node:buffer';

/**
 * The start of the first line from `start` on that is not UTF-8, or `end`. The bytes up to `end`
 * are whole lines.
 */
export function utf8LinesEnd(bytes: Buffer, start: number, end: number): number {
  let at = start;
  while (at < end) {
    const lineFeed = bytes.indexOf(0x0a, at);
    if (!isUtf8(bytes.subarray(at, lineFeed))) break;
    at = lineFeed + 1;
  }
  return at;
}
