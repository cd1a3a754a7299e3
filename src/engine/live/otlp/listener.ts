// Listens on the receiver's ports. Each serves both HTTP/1.1 and HTTP/2, told by a connection's
// first bytes.
import { createServer as createHttp1Server } from 'node:http';
import { createServer as createHttp2Server } from 'node:http2';
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import { LqError } from '../../../grammar/errors.js';
import { type HttpCall, http1Call, http2Call } from './call.js';
import type { Limits } from './limits.js';

export interface ListenAddress {
  /** Undefined for loopback, in IPv4 and in IPv6. */
  readonly host: string | undefined;
  readonly ports: readonly number[];
}

interface ListenerHost {
  readonly limits: Limits;
  /** `isSurplus`: it came on a connection beyond the limit, and is to be refused. */
  serve(call: HttpCall, isSurplus: boolean): void;
  /** Told of a connection that speaks no HTTP. */
  complain(fault: string): void;
}

const GRPC_PORT = 4317;
const HTTP_PORT = 4318;
const HTTP_2_START = 'PRI';
/** In bytes. With HTTP/2's usual 64 KiB, a batch would take many round trips. */
const WINDOW_SIZE = 2 ** 20;
const TLS_HANDSHAKE = 0x16;
/** How long a connection beyond the limit has to hear that it is. */
const SURPLUS_MILLIS = 2000;

/** `HOST:PORT`, `[IPv6]:PORT`, or a port alone. Empty text stands for the usual two ports. */
export function parseListenAddress(text: string): ListenAddress {
  if (text === '') return { host: undefined, ports: [GRPC_PORT, HTTP_PORT] };
  const [, bracketed, named, port] = /^(?:\[([^\]]+)\]:|([^:/]*):)?(\d{1,5})$/.exec(text) ?? [];
  if (port === undefined || Number(port) > 65_535) {
    throw new LqError(`"${text}" is not an address: write HOST:PORT, such as 127.0.0.1:4318`);
  }
  const host = bracketed ?? named;
  return { host: !host || host === 'localhost' ? undefined : host, ports: [Number(port)] };
}

const addressText = (host: string, port: number): string =>
  host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;

function cannotListen({ code, message }: NodeJS.ErrnoException, address: string): LqError {
  const otherPort = 'name another port, as in --otlp=127.0.0.1:14318';
  const reasons: Record<string, string> = {
    EADDRINUSE: `the port is in use, perhaps by a collector or another lq: stop that, or ${otherPort}`,
    EACCES: `permission denied: ${otherPort}`,
    EADDRNOTAVAIL: "that is not one of this machine's addresses: use 127.0.0.1, or 0.0.0.0 for all",
    ENOTFOUND: 'there is no such host: use 127.0.0.1, or 0.0.0.0 for all addresses',
  };
  return new LqError(`--otlp: cannot listen on ${address}: ${reasons[code ?? ''] ?? message}`);
}

export class Listener {
  /** Those that it listens on. */
  readonly addresses: string[] = [];
  isLoopback = true;
  private readonly servers: Server[] = [];
  private readonly sockets = new Set<Socket>();
  /** One pair for the connections within the limit, and one for those beyond it. */
  private readonly speakers;

  constructor(private readonly host: ListenerHost) {
    this.speakers = { usual: this.speakersFor(false), surplus: this.speakersFor(true) };
  }

  async listen({ host, ports }: ListenAddress): Promise<void> {
    try {
      for (const asked of ports) {
        const port = await this.listenOn(host ?? '127.0.0.1', asked, false);
        if (host === undefined) await this.listenOn('::1', port, true);
      }
    } catch (error) {
      this.close();
      throw error;
    }
  }

  close(): void {
    for (const server of this.servers) server.close();
    // The last replies are written first.
    const cutAll = (): void => {
      for (const socket of this.sockets) socket.destroy();
    };
    setTimeout(cutAll, 100).unref();
  }

  /** Gives the port. With `mayLack`, a machine that has no such address is no fault. */
  private async listenOn(host: string, port: number, mayLack: boolean): Promise<number> {
    const server = createServer({ noDelay: true }, (socket) => this.accept(socket));
    server.maxConnections = 2 * this.host.limits.connections;
    const error = await new Promise<NodeJS.ErrnoException | undefined>((resolve) =>
      server.on('error', resolve).listen({ host, port }, () => resolve(undefined)),
    );
    if (error && mayLack && error.code !== 'EADDRINUSE') return port;
    if (error) throw cannotListen(error, addressText(host, port));
    this.servers.push(server);
    const bound = server.address() as AddressInfo;
    this.addresses.push(addressText(bound.address, bound.port));
    this.isLoopback &&= bound.address === '::1' || bound.address.startsWith('127.');
    return bound.port;
  }

  private speakersFor(isSurplus: boolean): Record<'http1' | 'http2', NodeJS.EventEmitter> {
    const { limits, serve } = this.host;
    const http1 = createHttp1Server({ keepAliveTimeout: limits.idleMillis }, (request, response) =>
      serve(http1Call(request, response), isSurplus),
    ).setTimeout(limits.idleMillis);
    const http2 = createHttp2Server({
      settings: { maxConcurrentStreams: limits.streams, initialWindowSize: WINDOW_SIZE },
    })
      .on('stream', (stream, headers) => serve(http2Call(stream, headers), isSurplus))
      .on('session', (session) => {
        session.setLocalWindowSize(4 * WINDOW_SIZE);
        session.setTimeout(limits.idleMillis, () => session.destroy());
      });
    return { http1, http2 };
  }

  private accept(socket: Socket): void {
    const { limits, complain } = this.host;
    const isSurplus = this.sockets.size >= limits.connections;
    const { http1, http2 } = isSurplus ? this.speakers.surplus : this.speakers.usual;
    const cutter = setTimeout(
      () => socket.destroy(),
      isSurplus ? SURPLUS_MILLIS : limits.bodyMillis,
    );
    if (!isSurplus) this.sockets.add(socket);
    socket.on('error', () => {});
    socket.once('close', () => {
      clearTimeout(cutter);
      this.sockets.delete(socket);
    });
    let head = Buffer.alloc(0);
    const look = (chunk: Buffer): void => {
      head = Buffer.concat([head, chunk]);
      if (head.length < HTTP_2_START.length) return;
      socket.off('data', look).pause().unshift(head);
      if (!isSurplus) clearTimeout(cutter);
      if (head[0] === TLS_HANDSHAKE) {
        complain('lq has no TLS: give the sender an http:// address, or its insecure setting');
        socket.destroy();
      } else if (head.toString('latin1', 0, HTTP_2_START.length) === HTTP_2_START) {
        http2.emit('connection', socket);
      } else {
        http1.emit('connection', socket);
        socket.resume();
      }
    };
    socket.on('data', look);
  }
}
