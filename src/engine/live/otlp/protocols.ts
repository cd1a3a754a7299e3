// The three ways in which OTLP is spoken: how each wraps a request, and words its replies.
import { printSize } from '../../reports/figures.js';
import { builtin } from '../../vendor.js';
import type { HttpCall, Reply } from './call.js';
import type { ExportedScope } from './export-request.js';
import { decodeJson } from './json.js';
import { LIMITS, REFUSALS, Refusal, tooLarge } from './limits.js';
import { decodeProtobuf, encodePartialSuccess, encodeStatus } from './protobuf.js';

export interface PartialSuccess {
  readonly rejected: number;
  readonly message: string;
}

export interface Protocol {
  /** Throws a `Refusal` if the call's head shows that it is no export of logs. */
  check(call: HttpCall): void;
  /** Throws a `Refusal`. */
  decode(call: HttpCall, body: Buffer): ExportedScope[];
  success(partial: PartialSuccess | undefined): Reply;
  failure(refusal: Refusal): Reply;
}

const HTTP_PATH = '/v1/logs';
const GRPC_PATH = '/opentelemetry.proto.collector.logs.v1.LogsService/Export';
const JSON_TYPE = 'application/json';
const PROTOBUF_TYPE = 'application/x-protobuf';
const GRPC_TYPE = 'application/grpc';
/** A flag that says whether the message is compressed, and its length. */
const GRPC_PREFIX_SIZE = 5;

export const bodyTooLarge = (size: number): Refusal => tooLarge(`${size / 2 ** 20} MiB`);

function checkPath({ path, method }: HttpCall, wanted: string): void {
  const signal = /\b(trace|metric|profile)s?\b/.exec(path)?.[1];
  if (path !== wanted && signal) {
    const mend = `set OTEL_${signal.toUpperCase()}S_EXPORTER=none in the sender`;
    throw new Refusal('unknownPath', `lq takes logs, and no ${signal}s: ${mend}`);
  }
  if (path !== wanted) {
    throw new Refusal('unknownPath', `there is no ${path.slice(0, 100)}: send logs to ${wanted}`);
  }
  if (method !== 'POST') throw new Refusal('wrongMethod', `${method} is not taken: use POST`);
}

function checkCompression(name: string): void {
  if (['', 'identity', 'gzip'].includes(name)) return;
  const fault = `the compression "${name.slice(0, 40)}" is not taken`;
  throw new Refusal('unsupported', `${fault}: use gzip, or none`);
}

function gunzipped(bytes: Buffer): Buffer {
  try {
    return builtin.zlib().gunzipSync(bytes, { maxOutputLength: LIMITS.bodySize });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'ERR_BUFFER_TOO_LARGE') throw bodyTooLarge(LIMITS.bodySize);
    throw new Refusal('malformed', `the body is said to be gzip, and is not (${message})`);
  }
}

interface HttpEncoding {
  readonly type: string;
  decode(bytes: Buffer): ExportedScope[];
  response(partial: PartialSuccess | undefined): Uint8Array;
  status(code: number, message: string): Uint8Array;
}

const protobufResponse: HttpEncoding['response'] = (partial) =>
  partial ? encodePartialSuccess(partial.rejected, partial.message) : Buffer.alloc(0);

function overHttp({ type, decode, response, status }: HttpEncoding): Protocol {
  return {
    check(call) {
      checkPath(call, HTTP_PATH);
      if (call.header('content-type') !== type) {
        throw new Refusal('unsupported', `Content-Type must be ${PROTOBUF_TYPE} or ${JSON_TYPE}`);
      }
      checkCompression(call.header('content-encoding'));
    },
    decode: (call, body) =>
      decode(call.header('content-encoding') === 'gzip' ? gunzipped(body) : body),
    success: (partial) => ({
      status: 200,
      headers: { 'content-type': type },
      body: response(partial),
    }),
    failure: ({ kind, message }) => ({
      status: REFUSALS[kind].http,
      headers: {
        'content-type': type,
        ...(kind === 'busy' && { 'retry-after': '1' }),
        ...(kind === 'wrongMethod' && { allow: 'POST' }),
      },
      body: status(REFUSALS[kind].grpc, message),
    }),
  };
}

const HTTP_PROTOBUF = overHttp({
  type: PROTOBUF_TYPE,
  decode: decodeProtobuf,
  response: protobufResponse,
  status: encodeStatus,
});

const HTTP_JSON = overHttp({
  type: JSON_TYPE,
  decode: decodeJson,
  response(partial) {
    const partialSuccess = partial && {
      rejectedLogRecords: String(partial.rejected),
      errorMessage: partial.message,
    };
    return Buffer.from(JSON.stringify({ partialSuccess }));
  },
  status: (code, message) => Buffer.from(JSON.stringify({ code, message })),
});

const GRPC_HEADERS = { 'content-type': GRPC_TYPE, 'grpc-accept-encoding': 'gzip' };

const GRPC: Protocol = {
  check(call) {
    checkPath(call, GRPC_PATH);
    checkCompression(call.header('grpc-encoding'));
  },
  decode(call, body) {
    const size = body.length - GRPC_PREFIX_SIZE;
    if (size < 0 || body[0] > 1 || body.readUInt32BE(1) !== size) {
      const fault = `the body of ${printSize(body.length)} is not one gRPC message`;
      throw new Refusal('malformed', `${fault}: check the sender`);
    }
    const message = body.subarray(GRPC_PREFIX_SIZE);
    if (body[0] === 0) return decodeProtobuf(message);
    if (call.header('grpc-encoding') === 'gzip') return decodeProtobuf(gunzipped(message));
    throw new Refusal('malformed', 'the message is compressed: say grpc-encoding: gzip');
  },
  success(partial) {
    const message = protobufResponse(partial);
    const prefix = Buffer.alloc(GRPC_PREFIX_SIZE);
    prefix.writeUInt32BE(message.length, 1);
    const body = Buffer.concat([prefix, message]);
    return { status: 200, headers: GRPC_HEADERS, body, trailers: { 'grpc-status': '0' } };
  },
  failure: ({ kind, message }) => ({
    status: 200,
    headers: {
      ...GRPC_HEADERS,
      'grpc-status': String(REFUSALS[kind].grpc),
      'grpc-message': message.replace(/[^ -$&-~]/g, (one) => (one === '%' ? '%25' : '?')),
    },
  }),
};

/** A call of an unknown type is refused in JSON, which a person can read. */
export function protocolOf(call: HttpCall): Protocol {
  const type = call.header('content-type');
  if (call.isHttp2 && (type === GRPC_TYPE || type === `${GRPC_TYPE}+proto`)) return GRPC;
  return type === PROTOBUF_TYPE ? HTTP_PROTOBUF : HTTP_JSON;
}
