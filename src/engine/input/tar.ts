// Reads the regular files of a tar archive: ustar, GNU or pax.
import type { Chunks } from './chunks.js';
import { archiveError } from './gzip.js';

export const TAR_BLOCK = 512;
/** In bytes: more than any long name or list of attributes. */
const MAX_NOTE_SIZE = 2 ** 20;

export interface Member {
  readonly name: string;
  /** To be read to their end before the next member is asked for. */
  readonly chunks: Chunks;
  /** Stored without its holes, so that its bytes are not the file's. */
  readonly isSparse: boolean;
}

const textAt = (block: Buffer, start: number, length: number): string =>
  block.toString('utf8', start, start + length).split('\0', 1)[0];

/** Octal digits, or GNU's big-endian number behind a set first bit. NaN if it is neither. */
function numberAt(block: Buffer, start: number, length: number): number {
  if (block[start] === 0x80) {
    return block.subarray(start + 1, start + length).reduce((sum, byte) => sum * 256 + byte, 0);
  }
  const digits = textAt(block, start, length).trim();
  return /^[0-7]*$/.test(digits) ? Number.parseInt(digits || '0', 8) : Number.NaN;
}

/**
 * The oldest headers have no magic word, so one is told by its checksum, in which its own eight
 * bytes count as spaces.
 */
export function isTarHeader(block: Buffer): boolean {
  if (block.length < TAR_BLOCK || block[0] === 0 || !block.subarray(148, 156).includes(0)) {
    return false;
  }
  const sum = (from: number, to: number): number =>
    block.subarray(from, to).reduce((total, byte) => total + byte, 0);
  return numberAt(block, 148, 8) === sum(0, 148) + 8 * 0x20 + sum(156, TAR_BLOCK);
}

/** Gives a stream's bytes in the amounts that are asked for. */
class Portions {
  private readonly iterator: AsyncIterator<Buffer>;
  private rest: Buffer = Buffer.alloc(0);

  constructor(chunks: Chunks) {
    this.iterator = chunks[Symbol.asyncIterator]();
  }

  async hasMore(): Promise<boolean> {
    while (this.rest.length === 0) {
      const next = await this.iterator.next();
      if (next.done) return false;
      this.rest = next.value;
    }
    return true;
  }

  async *take(count: number): AsyncGenerator<Buffer> {
    for (let left = count; left > 0; ) {
      if (!(await this.hasMore())) throw archiveError('tar');
      const piece = this.rest.subarray(0, left);
      this.rest = this.rest.subarray(piece.length);
      left -= piece.length;
      yield piece;
    }
  }

  async whole(count: number): Promise<Buffer> {
    const pieces: Buffer[] = [];
    for await (const piece of this.take(count)) pieces.push(Buffer.from(piece));
    return Buffer.concat(pieces);
  }

  async skip(count: number): Promise<void> {
    for await (const _ of this.take(count));
  }
}

/** What a pax header or GNU's long name says of the member that follows. */
interface Note {
  name?: string;
  size?: number;
  isSparse?: boolean;
}

function paxNote(text: string): Note {
  const size = /^\d+ size=(\d+)$/m.exec(text)?.[1];
  const name = /^\d+ (?:GNU\.sparse\.name|path)=(.*)$/m.exec(text)?.[1];
  return {
    name,
    size: size === undefined ? undefined : Number(size),
    isSparse: /^\d+ GNU\.sparse\./m.test(text),
  };
}

function nameIn(header: Buffer): string {
  const folder = textAt(header, 257, 6) === 'ustar' ? textAt(header, 345, 155) : '';
  const name = textAt(header, 0, 100);
  return folder ? `${folder}/${name}` : name;
}

/** Blocks of zeros are passed over, so archives that were joined are read to the end. */
export async function* tarMembers(chunks: Chunks): AsyncGenerator<Member> {
  const input = new Portions(chunks);
  let note: Note = {};
  while (await input.hasMore()) {
    const header = await input.whole(TAR_BLOCK);
    if (header.every((byte) => byte === 0)) continue;
    const type = String.fromCharCode(header[156]);
    const isNote = 'xLK'.includes(type);
    const hasNoBytes = '123456'.includes(type);
    const isFile = '0\x007S'.includes(type);
    const notedSize = isNote ? undefined : note.size;
    const size = hasNoBytes ? 0 : (notedSize ?? numberAt(header, 124, 12));
    const hasBadSize = Number.isNaN(size) || (isNote && size > MAX_NOTE_SIZE);
    if (!isTarHeader(header) || hasBadSize) throw archiveError('tar', 'a bad header');
    if (type === 'x') note = paxNote((await input.whole(size)).toString());
    else if (type === 'L') note = { name: textAt(await input.whole(size), 0, size) };
    else if (!isFile) await input.skip(size);
    else {
      yield {
        name: note.name ?? nameIn(header),
        chunks: input.take(size),
        isSparse: type === 'S' || note.isSparse === true,
      };
    }
    if (!isNote) note = {};
    await input.skip((TAR_BLOCK - (size % TAR_BLOCK)) % TAR_BLOCK);
  }
}
