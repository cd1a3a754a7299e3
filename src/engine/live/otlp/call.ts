// One request and its reply, over HTTP/1.1 or HTTP/2.
import type { IncomingHttpHeaders, IncomingMessage, ServerResponse } from 'node:http';
import type { ServerHttp2Stream } from 'node:http2';
import type { Readable } from 'node:stream';

export interface Reply {
  readonly status: number;
  readonly headers: Readonly<Record<string, string>>;
  readonly body?: Uint8Array;
  readonly trailers?: Readonly<Record<string, string>>;
}

export interface HttpCall {
  readonly method: string;
  /** Without its query. */
  readonly path: string;
  readonly isHttp2: boolean;
  readonly body: Readable;
  /** It fires when the sender has gone. */
  readonly senderLeft: AbortSignal;
  /** In lower case and without parameters; empty if it is missing. */
  header(name: string): string;
  reply(reply: Reply): void;
}

const headerReader =
  (headers: IncomingHttpHeaders): HttpCall['header'] =>
  (name) =>
    String(headers[name] ?? '')
      .split(';')[0]
      .trim()
      .toLowerCase();

function closingOf(stream: NodeJS.EventEmitter): AbortSignal {
  const closing = new AbortController();
  stream.on('error', () => {}).once('close', () => closing.abort(null));
  return closing.signal;
}

export function http1Call(request: IncomingMessage, response: ServerResponse): HttpCall {
  return {
    method: request.method ?? '',
    path: (request.url ?? '').split('?')[0],
    isHttp2: false,
    body: request.on('error', () => {}),
    senderLeft: closingOf(response),
    header: headerReader(request.headers),
    reply({ status, headers, body }) {
      response.writeHead(status, { ...headers, 'content-length': body?.length ?? 0 }).end(body);
      // A sender that is still writing reads the reply only when it has finished.
      request.resume();
    },
  };
}

export function http2Call(stream: ServerHttp2Stream, sent: IncomingHttpHeaders): HttpCall {
  return {
    method: String(sent[':method']),
    path: String(sent[':path']).split('?')[0],
    isHttp2: true,
    body: stream,
    senderLeft: closingOf(stream),
    header: headerReader(sent),
    reply({ status, headers, body, trailers }) {
      if (stream.destroyed || stream.closed) return;
      const endStream = !body || sent[':method'] === 'HEAD';
      stream.respond({ ...headers, ':status': status }, { endStream, waitForTrailers: !!trailers });
      if (trailers) stream.once('wantTrailers', () => stream.sendTrailers(trailers));
      if (!endStream) stream.end(body);
      stream.resume();
    },
  };
}
