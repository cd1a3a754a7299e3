// Joins the files of a tar archive into one input.
import { LqError } from '../../grammar/errors.js';
import type { Columns } from '../framing/columns.js';
import type { ColumnOptions } from '../framing/find-columns.js';
import type { Chunks } from './chunks.js';
import { columnsOfStream } from './columns.js';
import { tarMembers } from './tar.js';

/** macOS stores a file's attributes in a member beside it. */
const ATTRIBUTES_NAME = /(?:^|\/)\._[^/]*$/;
const MEND = 'unpack the archive with tar -xf, and name its files';

/** One input has one header, unless directives declare others. */
function readAlike(first: Columns | undefined, other: Columns | undefined): boolean {
  if (!first || !other) return first === other;
  if (other.header.hasDirectives) return first.header.hasDirectives;
  return other.header.ownRows.every((row) => first.header.ownRows.includes(row));
}

export interface MemberReader {
  /** Undoes a member's own compression and encoding. */
  decode(chunks: Chunks): Promise<Chunks>;
  /** Undefined where the input is not read as a log. */
  readonly options: ColumnOptions | undefined;
}

/**
 * The members in order, each with a line end. One that cannot be read as the first is ends the
 * input with an error.
 */
export async function* joinedMembers(
  archive: Chunks,
  { decode, options }: MemberReader,
): AsyncGenerator<Buffer> {
  const lineEnd = Buffer.from(options?.delimiter ?? '\n');
  let first: { name: string; columns: Columns | undefined } | undefined;
  for await (const { name, chunks: stored, isSparse } of tarMembers(archive)) {
    if (isSparse) throw new LqError(`its member ${name} is a sparse file: ${MEND}`);
    try {
      const decoded = ATTRIBUTES_NAME.test(name) ? undefined : await decode(stored);
      // The archive as a whole is told by its content, so its members are too.
      const { columns, chunks } =
        decoded && options
          ? await columnsOfStream(decoded, '', options)
          : { columns: undefined, chunks: decoded };
      let lastByte: number | undefined;
      for await (const chunk of chunks ?? []) {
        if (chunk.length === 0) continue;
        first ??= { name, columns };
        if (lastByte === undefined && !readAlike(first.columns, columns)) {
          throw new LqError(`it does not have the same columns as ${first.name}: ${MEND}`);
        }
        lastByte = chunk[chunk.length - 1];
        yield chunk;
      }
      if (lastByte !== undefined && lastByte !== lineEnd.at(-1)) yield lineEnd;
      // A decompressor may stop before the padding at a member's end.
      for await (const _ of stored);
    } catch (error) {
      throw error instanceof LqError ? new LqError(`its member ${name}: ${error.message}`) : error;
    }
  }
}
