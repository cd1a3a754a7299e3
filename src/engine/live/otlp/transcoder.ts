// From the body of one request to chunks of lines, on any thread.

import { asBuffer } from '../../input/chunks.js';
import type { Reading } from '../../plan/plan.js';
import { builtin } from '../../vendor.js';
import { decodeJson } from './json.js';
import { bodyTooLarge, LIMITS, Rejection } from './limits.js';
import { LineWriter } from './lines.js';
import { decodeProtobuf } from './protobuf.js';

export interface Payload {
  readonly encoding: 'json' | 'protobuf';
  readonly isGzipped: boolean;
  readonly bytes: Uint8Array;
}

/** In characters. */
const CHUNK_SIZE = 256 * 1024;
/** The most bytes of UTF-8 that a character of a string takes. */
const MAX_BYTES_PER_CHARACTER = 3;

function gunzipped(bytes: Uint8Array): Buffer {
  try {
    return builtin.zlib().gunzipSync(bytes, { maxOutputLength: LIMITS.bodySize });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'ERR_BUFFER_TOO_LARGE') throw bodyTooLarge(LIMITS.bodySize);
    throw new Rejection('malformed', `the body is said to be gzip, and is not (${message})`);
  }
}

export class Transcoder {
  private readonly writer: LineWriter;

  constructor(private readonly reading: Reading) {
    this.writer = new LineWriter(reading);
  }

  /**
   * A `Rejection` is thrown before the first chunk. It returns how many records were left out for
   * being over `--max-message-size`.
   */
  *chunksOf({ encoding, isGzipped, bytes }: Payload): Generator<Buffer, number> {
    const { maxMessageSize } = this.reading;
    const body = isGzipped ? gunzipped(bytes) : asBuffer(bytes);
    const scopes = encoding === 'json' ? decodeJson(body) : decodeProtobuf(body);
    let rejected = 0;
    let text = '';
    for (const line of this.writer.linesOf(scopes)) {
      const mayBeTooLong = line.length * MAX_BYTES_PER_CHARACTER > maxMessageSize;
      if (mayBeTooLong && Buffer.byteLength(line) > maxMessageSize) rejected++;
      else text += line;
      if (text.length < CHUNK_SIZE) continue;
      yield Buffer.from(text);
      text = '';
    }
    if (text) yield Buffer.from(text);
    return rejected;
  }
}
