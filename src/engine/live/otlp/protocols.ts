// The three ways in which OTLP is spoken: how each wraps a request, and words its replies.
import { printSize } from '../../reports/figures.js';
import type { HttpCall, Reply } from './call.js';
import { REJECTIONS, Rejection } from './limits.js';
import { encodePartialSuccess, encodeStatus } from './protobuf.js';
import type { Payload } from './transcoder.js';

export interface PartialSuccess {
  readonly rejected: number;
  readonly message: string;
}

export interface Protocol {
  /** Throws a `Rejection` if the call's head shows that it is no export of logs. */
  check(call: HttpCall): void;
  /** Throws a `Rejection`. */
  payloadOf(call: HttpCall, body: Buffer): Payload;
  success(partial: PartialSuccess | undefined): Reply;
  failure(rejection: Rejection): Reply;
}

const HTTP_PATH = '/v1/logs';
const GRPC_PATH = '/opentelemetry.proto.collector.logs.v1.LogsService/Export';
const JSON_TYPE = 'application/json';
const PROTOBUF_TYPE = 'application/x-protobuf';
const GRPC_TYPE = 'application/grpc';
/** A flag that says whether the message is compressed, and its length. */
const GRPC_PREFIX_SIZE = 5;

function checkPath({ path, method }: HttpCall, wanted: string): void {
  const signal = /\b(trace|metric|profile)s?\b/.exec(path)?.[1];
  if (path !== wanted && signal) {
    const mend = `set OTEL_${signal.toUpperCase()}S_EXPORTER=none in the sender`;
    throw new Rejection('unknownPath', `lq takes logs, and no ${signal}s: ${mend}`);
  }
  if (path !== wanted) {
    throw new Rejection('unknownPath', `there is no ${path.slice(0, 100)}: send logs to ${wanted}`);
  }
  if (method !== 'POST') throw new Rejection('wrongMethod', `${method} is not taken: use POST`);
}

function checkCompression(name: string): void {
  if (['', 'identity', 'gzip'].includes(name)) return;
  const fault = `the compression "${name.slice(0, 40)}" is not taken`;
  throw new Rejection('unsupported', `${fault}: use gzip, or none`);
}

interface HttpEncoding {
  readonly type: string;
  readonly encoding: Payload['encoding'];
  response(partial: PartialSuccess | undefined): Uint8Array;
  status(code: number, message: string): Uint8Array;
}

const protobufResponse: HttpEncoding['response'] = (partial) =>
  partial ? encodePartialSuccess(partial.rejected, partial.message) : Buffer.alloc(0);

function overHttp({ type, encoding, response, status }: HttpEncoding): Protocol {
  return {
    check(call) {
      checkPath(call, HTTP_PATH);
      if (call.header('content-type') !== type) {
        throw new Rejection('unsupported', `Content-Type must be ${PROTOBUF_TYPE} or ${JSON_TYPE}`);
      }
      checkCompression(call.header('content-encoding'));
    },
    payloadOf: (call, bytes) => ({
      encoding,
      bytes,
      isGzipped: call.header('content-encoding') === 'gzip',
    }),
    success: (partial) => ({
      status: 200,
      headers: { 'content-type': type },
      body: response(partial),
    }),
    failure: ({ kind, message }) => ({
      status: REJECTIONS[kind].http,
      headers: {
        'content-type': type,
        ...(kind === 'busy' && { 'retry-after': '1' }),
        ...(kind === 'wrongMethod' && { allow: 'POST' }),
      },
      body: status(REJECTIONS[kind].grpc, message),
    }),
  };
}

const HTTP_PROTOBUF = overHttp({
  type: PROTOBUF_TYPE,
  encoding: 'protobuf',
  response: protobufResponse,
  status: encodeStatus,
});

const HTTP_JSON = overHttp({
  type: JSON_TYPE,
  encoding: 'json',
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
  payloadOf(call, body) {
    const size = body.length - GRPC_PREFIX_SIZE;
    if (size < 0 || body[0] > 1 || body.readUInt32BE(1) !== size) {
      const fault = `the body of ${printSize(body.length)} is not one gRPC message`;
      throw new Rejection('malformed', `${fault}: check the sender`);
    }
    const isGzipped = body[0] === 1;
    if (isGzipped && call.header('grpc-encoding') !== 'gzip') {
      throw new Rejection('malformed', 'the message is compressed: say grpc-encoding: gzip');
    }
    return { encoding: 'protobuf', isGzipped, bytes: body.subarray(GRPC_PREFIX_SIZE) };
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
      'grpc-status': String(REJECTIONS[kind].grpc),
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
