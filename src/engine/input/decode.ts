// Makes UTF-8 with line feeds of an input, whatever it is packed in or encoded as.
import { isUtf8 } from 'node:buffer';
import { didYouMean, LqError } from '../../grammar/errors.js';
import { startsHttpResponse } from '../framing/document.js';
import type { ColumnOptions } from '../framing/find-columns.js';
import { opensJournalEntry } from '../framing/journal.js';
import { vendor } from '../vendor.js';
import { type Chunks, skipBytes } from './chunks.js';
import { decompressorFor } from './decompress.js';
import { joinedMembers } from './members.js';
import { fileChunks, type Opened, readAt } from './source.js';
import { isTarHeader, TAR_BLOCK } from './tar.js';

/**
 * What the first bytes tell of an input: `curl -i`'s output, journald's export format, or lines.
 */
export type InputSyntax = 'http' | 'journal' | 'lines';

/** An input as UTF-8 with line feeds, apart from stray lines in a legacy code page. */
export type Decoded = { readonly syntax: InputSyntax } & (
  | { readonly fd: number; readonly start: number; readonly size: number }
  | { readonly chunks: Chunks }
);

/** A log's reading, or nothing for a companion file. */
export type DecodeOptions = (ColumnOptions & { readonly encoding?: string }) | undefined;

const HEAD_SIZE = 64 * 1024;
const MAX_ARCHIVE_DEPTH = 3;
const LF = 0x0a;
const CR = 0x0d;

export function checkEncoding(name: string): void {
  if (vendor.iconv().encodingExists(name)) return;
  const common = [
    'utf-8',
    'utf-16le',
    'utf-16be',
    'latin1',
    'windows-1250',
    'windows-1251',
    'windows-1252',
    'shift_jis',
    'gbk',
    'big5',
    'euc-kr',
    'koi8-r',
  ];
  const mend = didYouMean(name, common) ?? `try one of ${common.join(', ')}`;
  throw new LqError(`no encoding named "${name}": ${mend}`);
}

const startsWithBom = (head: Buffer): boolean =>
  head[0] === 0xef && head[1] === 0xbb && head[2] === 0xbf;

const wideEncoding = (head: Buffer): string | undefined =>
  encodingByMark(head) ?? encodingByZeros(head);

function encodingByMark(head: Buffer): string | undefined {
  const mark = head.toString('hex', 0, 4);
  if (mark === 'fffe0000') return 'utf-32le';
  if (mark === '0000feff') return 'utf-32be';
  if (mark.startsWith('fffe')) return 'utf-16le';
  if (mark.startsWith('feff')) return 'utf-16be';
  return undefined;
}

/** UTF-16, by the zeros that its ASCII characters leave on one side only. */
function encodingByZeros(head: Buffer): string | undefined {
  if (!head.subarray(0, 1024).includes(0)) return undefined;
  // PowerShell appends UTF-16 to a narrow file. Such lines are read well enough by leaving out
  // their zeros.
  const opensNarrow = /^[ -~]{8}[^\0\n]*\n/.test(head.toString('latin1', 0, 1024));
  if (opensNarrow) return undefined;
  const pairs = Math.min(head.length, 1024) >> 1;
  let little = 0;
  let big = 0;
  let narrow = 0;
  const isAsciiText = (byte: number): boolean => byte >= 0x20 && byte < 0x7f;
  for (let at = 0; at < pairs * 2; at += 2) {
    if (head[at] !== 0 && head[at + 1] === 0) little++;
    if (head[at] === 0 && head[at + 1] !== 0) big++;
    if (isAsciiText(head[at]) && isAsciiText(head[at + 1])) narrow++;
  }
  // Short entries that end in NUL leave such zeros too, but with plain text between them.
  const isWide =
    Math.max(little, big) > Math.max(pairs / 8, narrow) && Math.min(little, big) <= pairs / 20;
  if (!isWide) return undefined;
  return little > big ? 'utf-16le' : 'utf-16be';
}

const endsLinesWithCr = (head: Buffer): boolean =>
  !head.includes(LF) && head.subarray(0, -1).includes(CR);

function syntaxOf(head: Buffer): InputSyntax {
  const text = head.toString('latin1', startsWithBom(head) ? 3 : 0, 400);
  if (startsHttpResponse(text)) return 'http';
  return opensJournalEntry(text.split('\n')[0]) ? 'journal' : 'lines';
}

/** Waits for no more than a line, since a live input may then be silent for long. */
async function peek(chunks: Chunks): Promise<{ head: Buffer; all: Chunks }> {
  const iterator = chunks[Symbol.asyncIterator]();
  let head: Buffer = Buffer.alloc(0);
  let ended = false;
  // Zeros pad the name in a tar header, which is told only when it is whole.
  const sizeNeeded = (): number => (head.includes('\0\0\0\0') ? TAR_BLOCK : 16);
  while (!ended && head.length < sizeNeeded() && !head.subarray(1).includes(LF)) {
    const next = await iterator.next();
    if (next.done) ended = true;
    else head = Buffer.concat([head, next.value]);
  }
  async function* all(): AsyncGenerator<Buffer> {
    yield head;
    if (!ended) yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return { head: head.subarray(0, HEAD_SIZE), all: all() };
}

/**
 * A line of UTF-8 after one of UTF-16LE, as another program appends it to a file that PowerShell
 * began.
 */
const NARROW_AFTER_WIDE = /\n\0(?=([ -~]{12}[^\0\n]*)\n(?!\0))/;

async function* transcode(chunks: Chunks, encoding: string): AsyncGenerator<Buffer> {
  const decoder = vendor.iconv().getDecoder(encoding as 'utf8');
  let narrow = false;
  let before = '';
  for await (const chunk of chunks) {
    const text: string =
      !narrow && encoding === 'utf-16le' ? before + chunk.toString('latin1') : '';
    const found = NARROW_AFTER_WIDE.exec(text);
    const turnsNarrow = found && isUtf8(Buffer.from(found[1], 'latin1'));
    let wideEnd: number = narrow ? 0 : chunk.length;
    if (turnsNarrow) wideEnd = found.index + 2 - before.length;
    yield Buffer.concat([
      Buffer.from(decoder.write(chunk.subarray(0, wideEnd))),
      chunk.subarray(wideEnd),
    ]);
    if (wideEnd < chunk.length) narrow = true;
    before = text.slice(-2);
  }
  yield Buffer.from(decoder.end() ?? '');
}

async function* mendLineEnds(chunks: Chunks): AsyncGenerator<Buffer> {
  let afterCr = false;
  for await (const chunk of chunks) {
    const text = chunk.toString('latin1', afterCr && chunk[0] === LF ? 1 : 0);
    if (chunk.length) afterCr = chunk[chunk.length - 1] === CR;
    yield Buffer.from(text.replace(/\r\n?/g, '\n'), 'latin1');
  }
}

/** Undoes compression, then the encoding, then odd line ends, each told by content. */
export async function decodeStream(
  chunks: Chunks,
  options: DecodeOptions,
  again?: () => Chunks,
  outerTars = 0,
): Promise<{ syntax: InputSyntax; chunks: Chunks }> {
  let { head, all } = await peek(chunks);
  for (let depth = 0; depth < MAX_ARCHIVE_DEPTH; depth++) {
    const decompress = isTarHeader(head) ? undefined : decompressorFor(head);
    if (!decompress) break;
    ({ head, all } = await peek(decompress(all, depth === 0 ? again : undefined)));
  }
  if (isTarHeader(head)) {
    if (outerTars === MAX_ARCHIVE_DEPTH) {
      throw new LqError('its archives are nested too deeply: unpack it with tar -xf');
    }
    const decodeMember = async (member: Chunks): Promise<Chunks> =>
      (await decodeStream(member, options, undefined, outerTars + 1)).chunks;
    const joined = await peek(joinedMembers(all, { decode: decodeMember, options }));
    return { syntax: syntaxOf(joined.head), chunks: joined.all };
  }
  // A mark in the data outranks --encoding, which may be meant for other inputs.
  const encoding = startsWithBom(head) ? undefined : (wideEncoding(head) ?? options?.encoding);
  if (encoding) ({ head, all } = await peek(transcode(all, encoding)));
  if (startsWithBom(head)) all = skipBytes(all, 3);
  const needsMending = options?.delimiter === undefined && endsLinesWithCr(head);
  return { syntax: syntaxOf(head), chunks: needsMending ? mendLineEnds(all) : all };
}

export const opensPacked = (head: Buffer): boolean =>
  decompressorFor(head) !== undefined || isTarHeader(head);

/** Whether a file is compressed, or is an archive. */
export const isPacked = (fd: number): boolean =>
  opensPacked(readAt(fd, Buffer.alloc(TAR_BLOCK), 0));

/** A file that needs nothing undone stays a file, which threads can read in ranges. */
export function plainFile(
  fd: number,
  size: number,
  options: DecodeOptions,
): Extract<Decoded, { fd: number }> | undefined {
  const head = readAt(fd, Buffer.allocUnsafe(Math.min(size, HEAD_SIZE)), 0);
  const needsDecoding =
    options?.encoding || opensPacked(head) || wideEncoding(head) || endsLinesWithCr(head);
  if (needsDecoding) return undefined;
  return { syntax: syntaxOf(head), fd, start: startsWithBom(head) ? 3 : 0, size };
}

/** `onRead` is told of the bytes that are read from a file to decode it. */
export async function decode(
  opened: Opened,
  options: DecodeOptions,
  onRead?: (count: number) => void,
): Promise<Decoded> {
  if (!('fd' in opened)) return decodeStream(opened.chunks, options);
  const read = (): Chunks => fileChunks(opened.fd, 0, opened.size);
  async function* counted(): AsyncGenerator<Buffer> {
    for await (const chunk of read()) {
      onRead?.(chunk.length);
      yield chunk;
    }
  }
  return plainFile(opened.fd, opened.size, options) ?? decodeStream(counted(), options, read);
}
