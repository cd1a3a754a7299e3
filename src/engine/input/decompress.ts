// Tells packed data by its first bytes, and unpacks zstd, xz and bzip2.
import { LqError } from '../../grammar/errors.js';
import { vendor } from '../vendor.js';
import type { Chunks } from './chunks.js';
import { archiveError, gunzip } from './gzip.js';

/** `again` reads the same input from its start, where that can be done. */
type Decompressor = (chunks: Chunks, again?: () => Chunks) => Chunks;

/** A C library compiled to WebAssembly. */
type Library = { memory: WebAssembly.Memory } & Record<string, (...args: number[]) => number>;

const copyOut = (library: Library, start: number, length: number): Buffer =>
  Buffer.from(Buffer.from(library.memory.buffer, start, length));

async function* inPieces(chunks: Chunks, size: number): AsyncGenerator<Buffer> {
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += size) yield chunk.subarray(at, at + size);
  }
}

let zstdLibrary: Promise<Library> | undefined;

/**
 * The package's own loop checks no error and cannot wait for input, so the library inside it is
 * called directly.
 */
function loadZstd(): Promise<Library> {
  zstdLibrary ??= new Promise((resolve, reject) => {
    const decoder = new (vendor.zstd().ZSTDDecoder)();
    const start = decoder._init;
    decoder._init = (result) => {
      start(result);
      resolve(result.instance.exports as Library);
    };
    decoder.init().catch(reject);
  });
  return zstdLibrary;
}

/** One zstd block at most, so that a fault loses nothing that came before its block. */
const ZSTD_BUFFER = 128 * 1024;
const ZSTD_WINDOW_TOO_LARGE = -16;

async function* unzstd(chunks: Chunks): AsyncGenerator<Buffer> {
  const zstd = await loadZstd();
  const context = zstd.ZSTD_createDCtx();
  // Two structs of { pointer, size, position }, then their buffers.
  const structs = zstd.malloc(24 + 2 * ZSTD_BUFFER);
  const input = structs + 24;
  const output = structs + 24 + ZSTD_BUFFER;
  const words = (): Uint32Array => new Uint32Array(zstd.memory.buffer, structs, 6);
  const INPUT_SIZE = 1;
  const INPUT_AT = 2;
  const OUTPUT = 3;
  const OUTPUT_AT = 5;
  let wanted = 0;
  const mayHoldOutput = (): boolean => wanted !== 0 && words()[OUTPUT_AT] === ZSTD_BUFFER;
  try {
    for await (const piece of inPieces(chunks, ZSTD_BUFFER)) {
      new Uint8Array(zstd.memory.buffer).set(piece, input);
      words().set([input, 0, 0]);
      while (words()[INPUT_AT] < piece.length || mayHoldOutput()) {
        words()[INPUT_SIZE] = Math.min(piece.length, words()[INPUT_AT] + (wanted || 9));
        words().set([output, ZSTD_BUFFER, 0], OUTPUT);
        wanted = zstd.ZSTD_decompressStream(context, structs + 12, structs);
        if (wanted === ZSTD_WINDOW_TOO_LARGE) {
          throw new LqError(
            'this zstd data needs a window of over 128 MiB: pipe it through zstd -dc --long=31',
          );
        }
        if (wanted < 0) throw archiveError('zstd', `error ${-wanted}`);
        if (words()[OUTPUT_AT]) yield copyOut(zstd, output, words()[OUTPUT_AT]);
      }
    }
    if (wanted !== 0) throw archiveError('zstd');
  } finally {
    zstd.ZSTD_freeDCtx(context);
    zstd.free(structs);
  }
}

const XZ_MORE = 0;
const XZ_ENDED = 1;
const XZ_NO_MEMORY = 3;
const XZ_OVER_LIMIT = 4;
const XZ_UNSUPPORTED = 6;
const XZ_STARVED = 8;

function xzError(status: number): LqError {
  if (status === XZ_NO_MEMORY || status === XZ_OVER_LIMIT) {
    return new LqError(
      'this xz data needs a larger dictionary than lq can hold: pipe it through xz -dc',
    );
  }
  if (status === XZ_UNSUPPORTED) {
    return new LqError(
      'this xz data has a filter or a checksum that lq does not know: pipe it through xz -dc',
    );
  }
  return archiveError('xz', status === XZ_STARVED ? undefined : `error ${status}`);
}

/**
 * The package's own stream drops output on an error, so the library inside it is called directly.
 */
async function* unxz(chunks: Chunks): AsyncGenerator<Buffer> {
  const loader = vendor.xz().XzReadableStream as unknown as {
    _getModuleInstance(): Promise<void>;
    _moduleInstance: WebAssembly.Instance;
  };
  await loader._getModuleInstance();
  const xz = loader._moduleInstance.exports as Library;
  const context = xz.create_context();
  const CAPACITY = 0;
  const INPUT = 1;
  const INPUT_AT = 2;
  const OUTPUT = 4;
  const OUTPUT_AT = 5;
  const words = (): Uint32Array => new Uint32Array(xz.memory.buffer, context, 6);
  /** An empty piece tells the decoder that the input has ended. */
  function* decode(piece: Buffer): Generator<Buffer> {
    new Uint8Array(xz.memory.buffer).set(piece, words()[INPUT]);
    xz.supply_input(context, piece.length);
    let status = XZ_MORE;
    let full = false;
    const hasWork = (): boolean => full || words()[INPUT_AT] < piece.length || piece.length === 0;
    while (status === XZ_MORE && hasWork()) {
      status = xz.get_next_output(context);
      full = words()[OUTPUT_AT] === words()[CAPACITY];
      if (words()[OUTPUT_AT]) yield copyOut(xz, words()[OUTPUT], words()[OUTPUT_AT]);
      words()[OUTPUT_AT] = 0;
    }
    if (status > XZ_ENDED) throw xzError(status);
  }
  for await (const piece of inPieces(chunks, words()[CAPACITY])) yield* decode(piece);
  yield* decode(Buffer.alloc(0));
}

/**
 * A bzip2 stream ends with these 48 bits, a checksum of 32, and up to 7 that fill the last byte.
 */
const BZIP2_END_MARK = 0x177245385090n;
const BZIP2_END_SIZE = 11;

function endsBzip2(bytes: Buffer): boolean {
  const bits = BigInt(`0x0${bytes.subarray(-BZIP2_END_SIZE).toString('hex')}`);
  return [32n, 33n, 34n, 35n, 36n, 37n, 38n, 39n].some(
    (after) => BigInt.asUintN(48, bits >> after) === BZIP2_END_MARK,
  );
}

/**
 * Leaves out the zeros that tapes and block devices put after a stream. Its own last bytes may be
 * zeros too.
 */
async function* withoutBzip2Padding(chunks: Chunks): AsyncGenerator<Buffer> {
  let tail: Buffer = Buffer.alloc(0);
  let heldZeros = 0;
  function* release(): Generator<Buffer> {
    const own = [0, 1, 2, 3, 4, 5].find(
      (count) => count <= heldZeros && endsBzip2(Buffer.concat([tail, Buffer.alloc(count)])),
    );
    for (let left = own ?? heldZeros; left > 0; left -= 2 ** 16) {
      yield Buffer.alloc(Math.min(left, 2 ** 16));
    }
    tail = Buffer.concat([tail, Buffer.alloc(Math.min(heldZeros, BZIP2_END_SIZE))]);
    heldZeros = 0;
  }
  for await (const chunk of chunks) {
    const end = chunk.findLastIndex((byte) => byte !== 0) + 1;
    if (end > 0) {
      yield* release();
      const lastBytes = chunk.subarray(Math.max(0, end - BZIP2_END_SIZE), end);
      tail = Buffer.concat([tail, lastBytes]).subarray(-BZIP2_END_SIZE);
      yield chunk.subarray(0, end);
    }
    heldZeros += chunk.length - end;
  }
  yield* release();
}

/** The package's stream works within each write, so it needs no waiting. */
async function* unbzip2(chunks: Chunks): AsyncGenerator<Buffer> {
  const stream = vendor.bzip2()();
  const output: Buffer[] = [];
  let failure: Error | undefined;
  stream.on('data', (chunk: Buffer) => output.push(chunk));
  stream.on('error', (error: Error) => {
    failure ??= error;
  });
  for await (const piece of inPieces(withoutBzip2Padding(chunks), 16 * 1024)) {
    stream.write(Buffer.from(piece));
    yield* output.splice(0);
    if (failure) throw archiveError('bzip2', 'a bad block');
  }
  stream.end();
  yield* output;
  if (failure) {
    const isCutShort = /prematurely|undefined/.test(failure.message);
    throw archiveError('bzip2', isCutShort ? undefined : 'a bad block');
  }
}

function refuse(what: string, command: string): Decompressor {
  return () => {
    throw new LqError(`it is ${what}, which lq does not read: pipe it through ${command}`);
  };
}

/** Each format's first bytes, in hex. */
const SIGNATURES: readonly (readonly [RegExp, Decompressor])[] = [
  [/^1f8b08/, gunzip],
  [/^(?:28b52ffd|5.2a4d18)/, unzstd],
  [/^fd377a585a00/, unxz],
  [/^425a683[1-9](?:314159265359|177245385090)/, unbzip2],
  [/^504b0304/, refuse('a zip archive', 'unzip -p')],
  [/^04224d18/, refuse('lz4 data', 'lz4 -dc')],
  // It has no magic word: these are its usual settings, a dictionary's size, and a length that is
  // unknown or plausible.
  [/^(?:5d00.{6}.{10}0{6}|..00.{6}f{16})00/, refuse('lzma data', 'xz -dc -F lzma')],
  [/^1f(?:9d|a0|1e)/, refuse('data from compress or pack', 'gzip -dc')],
  [/^4c5a49500[01]/, refuse('lzip data', 'lzip -dc')],
  [/^894c5a4f000d0a1a0a/, refuse('lzop data', 'lzop -dc')],
  [/^ff060000734e61507059/, refuse('snappy data', 'snzip -dc')],
  [/^377abcaf271c/, refuse('a 7z archive', '7z e -so')],
  [/^526172211a07/, refuse('a rar archive', 'unrar p -inul')],
  [/^4d53434600000000/, refuse('a cabinet archive', 'cabextract -p')],
  [/^5041523115/, refuse('a Parquet file', `duckdb -json -c "from 'FILE'"`)],
  [/^4f626a01/, refuse('an Avro file', 'avro-tools tojson')],
  [
    /^53514c69746520666f726d6174203300/,
    refuse('an SQLite database', `sqlite3 -json FILE 'select * from TABLE'`),
  ],
  [/^456c6646696c6500/, refuse('a Windows event log', 'evtx_dump -o jsonl')],
  [/^d0cf11e0a1b11ae1/, refuse('an Office file', 'in2csv')],
  [
    /^(?:d4c3b2a1|a1b2c3d4|4d3cb2a1|a1b23c4d|0a0d0d0a.{8}(?:4d3c2b1a|1a2b3c4d))/,
    refuse('a packet capture', 'tshark -T ek -r'),
  ],
  [/^4c504b5348485248/, refuse('a binary journal', 'journalctl -o json --file')],
];

export function decompressorFor(head: Buffer): Decompressor | undefined {
  const hex = head.toString('hex', 0, 16);
  return SIGNATURES.find(([signature]) => signature.test(hex))?.[1];
}

/** The first bytes of gzip, zstd, xz and bzip2 data, as far as it takes to tell them. */
const OPENINGS = ['1f8b08', '28b52ffd', 'fd377a585a00', '425a6839314159265359'];

/** Whether these few bytes may be all that a compressor has written so far. */
export function mayBecomeCompressed(head: Buffer): boolean {
  const hex = head.toString('hex', 0, 16).replace(/^425a683[1-9]/, '425a6839');
  return hex !== '' && OPENINGS.some((opening) => opening.startsWith(hex));
}
