// Reads the small files that go with a query, such as sets, whole or by the line.
import { isUtf8 } from 'node:buffer';
import { LqError } from '../../grammar/errors.js';
import { fromWindows1252 } from '../framing/line.js';
import { vendor } from '../vendor.js';
import { decodeStream } from './decode.js';
import { chunksOf, fileSource, reasonOf, stdinSource } from './source.js';

/**
 * A small companion file, however it was saved. `-` is standard input. `what` says what it is for,
 * in an error.
 */
export async function readTextFile(path: string, what: string): Promise<string> {
  const parts: Buffer[] = [];
  try {
    const opened = await (path === '-' ? stdinSource() : fileSource(path)).open();
    try {
      const { chunks } = await decodeStream(chunksOf(opened), undefined);
      for await (const chunk of chunks) parts.push(Buffer.from(chunk));
    } finally {
      opened.close();
    }
  } catch (error) {
    throw new LqError(`cannot read ${what} ${path}: ${reasonOf(error)}`);
  }
  const bytes = Buffer.concat(parts);
  return isUtf8(bytes) ? bytes.toString() : fromWindows1252(bytes.toString('latin1'));
}

/** What `read` makes of each line that is not blank, with the spaces around it taken off. */
export async function readLines(
  path: string,
  what: string,
  read = (line: string, _number: number): string => line,
): Promise<string[]> {
  const text = await readTextFile(path, what);
  const results: string[] = [];
  let number = 0;
  const splitter = vendor.split2()((line: string): undefined => {
    number++;
    const trimmed = line.trim();
    if (trimmed) results.push(read(trimmed, number));
  });
  return new Promise((resolve, reject) =>
    splitter
      .on('error', reject)
      .on('finish', () => resolve(results))
      .end(text),
  );
}

/** The members of a set file: one a line, plain or a JSON string. */
export function readSetFile(path: string): Promise<string[]> {
  return readLines(path, 'the set file', (line, number) => {
    try {
      return line[0] === '"' ? (JSON.parse(line) as string) : line;
    } catch {
      throw new LqError(
        `${path}:${number}: this member opens with a quote, but is not a JSON string`,
      );
    }
  });
}
