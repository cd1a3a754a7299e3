// A sender of OTLP logs for the tests and the benchmark. A request is given in OTLP's JSON shape.
import { request as http1 } from 'node:http';
import { connect } from 'node:http2';
import { gzipSync } from 'node:zlib';
import { BinaryWriter, WireType } from '@bufbuild/protobuf/wire';

export const GRPC_PATH = '/opentelemetry.proto.collector.logs.v1.LogsService/Export';
export const ENCODINGS = ['json', 'protobuf', 'grpc'];

/** For each message, each key's field number and type. */
const SCHEMA = {
  Request: { resourceLogs: [1, 'ResourceLogs'] },
  ResourceLogs: {
    resource: [1, 'Resource'],
    scopeLogs: [2, 'ScopeLogs'],
    schemaUrl: [3, 'string'],
  },
  Resource: { attributes: [1, 'KeyValue'], droppedAttributesCount: [2, 'uint32'] },
  ScopeLogs: { scope: [1, 'Scope'], logRecords: [2, 'LogRecord'] },
  Scope: { name: [1, 'string'], version: [2, 'string'], attributes: [3, 'KeyValue'] },
  LogRecord: {
    timeUnixNano: [1, 'fixed64'],
    severityNumber: [2, 'uint32'],
    severityText: [3, 'string'],
    body: [5, 'AnyValue'],
    attributes: [6, 'KeyValue'],
    droppedAttributesCount: [7, 'uint32'],
    flags: [8, 'fixed32'],
    traceId: [9, 'hex'],
    spanId: [10, 'hex'],
    observedTimeUnixNano: [11, 'fixed64'],
    eventName: [12, 'string'],
  },
  KeyValue: { key: [1, 'string'], value: [2, 'AnyValue'] },
  AnyValue: {
    stringValue: [1, 'string'],
    boolValue: [2, 'bool'],
    intValue: [3, 'int64'],
    doubleValue: [4, 'double'],
    arrayValue: [5, 'ArrayValue'],
    kvlistValue: [6, 'KeyValueList'],
    bytesValue: [7, 'base64'],
  },
  ArrayValue: { values: [1, 'AnyValue'] },
  KeyValueList: { values: [1, 'KeyValue'] },
};
const WIRE_TYPES = {
  uint32: WireType.Varint,
  int64: WireType.Varint,
  bool: WireType.Varint,
  fixed64: WireType.Bit64,
  double: WireType.Bit64,
  fixed32: WireType.Bit32,
};

function write(writer, message, type) {
  for (const [key, values] of Object.entries(message)) {
    const [field, kind] = SCHEMA[type][key];
    for (const value of [values].flat()) {
      writer.tag(field, WIRE_TYPES[kind] ?? WireType.LengthDelimited);
      if (SCHEMA[kind]) write(writer.fork(), value, kind).join();
      else if (kind === 'hex' || kind === 'base64') writer.bytes(Buffer.from(value, kind));
      else writer[kind](value);
    }
  }
  return writer;
}

export const protobufOf = (request) =>
  Buffer.from(write(new BinaryWriter(), request, 'Request').finish());

export const attribute = (key, value) => ({
  key,
  value: typeof value === 'string' ? { stringValue: value } : { intValue: String(value) },
});

export const requestOf = (logRecords, service = 'cart') => ({
  resourceLogs: [
    { resource: { attributes: [attribute('service.name', service)] }, scopeLogs: [{ logRecords }] },
  ],
});

export function grpcFrame(message, isPacked = false) {
  const prefix = Buffer.from([Number(isPacked), 0, 0, 0, 0]);
  prefix.writeUInt32BE(message.length, 1);
  return Buffer.concat([prefix, message]);
}

/** What `post` or `call` takes, for a request in one of the `ENCODINGS`. */
export function messageOf(request, encoding, gzip = false) {
  const plain = encoding === 'json' ? Buffer.from(JSON.stringify(request)) : protobufOf(request);
  const body = gzip ? gzipSync(plain) : plain;
  if (encoding === 'grpc') {
    return { body: grpcFrame(body, gzip), headers: gzip ? { 'grpc-encoding': 'gzip' } : {} };
  }
  const type = encoding === 'json' ? 'application/json' : 'application/x-protobuf';
  return { body, headers: { 'content-type': type, ...(gzip && { 'content-encoding': 'gzip' }) } };
}

/** Over HTTP/1.1. Gives the status, the headers and the body. */
export function post(port, { body, path = '/v1/logs', method = 'POST', ...options }) {
  return new Promise((resolve, reject) => {
    const answered = async (response) => {
      const { statusCode: status, headers } = response;
      resolve({ status, headers, body: Buffer.concat(await response.toArray()) });
    };
    const to = { host: '127.0.0.1', port, path, method, agent: false, ...options };
    http1(to, answered).on('error', reject).end(body);
  });
}

export const sessionTo = (port) => connect(`http://127.0.0.1:${port}`).on('error', () => {});

/** Over gRPC. Gives gRPC's code and message, and the body. */
export function call(session, { body, headers, path = GRPC_PATH }) {
  return new Promise((resolve, reject) => {
    const head = { ':method': 'POST', ':path': path, 'content-type': 'application/grpc' };
    const got = {};
    const parts = [];
    const keep = (more) => Object.assign(got, more);
    session
      .request({ ...head, ...headers })
      .on('response', keep)
      .on('trailers', keep)
      .on('data', (part) => parts.push(part))
      .on('error', reject)
      .on('end', () => {
        const code = Number(got['grpc-status']);
        resolve({ code, message: got['grpc-message'], body: Buffer.concat(parts) });
      })
      .end(body);
  });
}
