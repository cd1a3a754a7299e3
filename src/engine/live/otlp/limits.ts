// What the receiver takes from its senders, and how it says no.

const MIB = 2 ** 20;

export const LIMITS = {
  /** Of one request, in bytes, both before and after gunzip. */
  bodySize: 64 * MIB,
  /** Of one request. A few bytes can stand for a value that takes a hundred in memory. */
  values: 5_000_000,
  /** Arrays and maps within one another. */
  depth: 100,
  /** The bodies of all the requests that have not been answered, in bytes. */
  heldSize: 128 * MIB,
  connections: 512,
  /** Requests at once on one HTTP/2 connection. */
  streams: 128,
  /** For a body to arrive. */
  bodyMillis: 30_000,
  /** For a request's turn. Most senders give up after 10 s, and some drop what is refused. */
  waitMillis: 8000,
  /** For a connection that carries nothing. */
  idleMillis: 120_000,
};

export type Limits = typeof LIMITS;

/** Each kind of rejection, with its status in HTTP and its code in gRPC. */
export const REJECTIONS = {
  malformed: { http: 400, grpc: 3 },
  unknownPath: { http: 404, grpc: 12 },
  wrongMethod: { http: 405, grpc: 12 },
  tooSlow: { http: 408, grpc: 4 },
  tooLarge: { http: 413, grpc: 8 },
  unsupported: { http: 415, grpc: 12 },
  ownFault: { http: 500, grpc: 13 },
  /** The one kind that a sender retries. */
  busy: { http: 503, grpc: 14 },
} as const;

/** None of the request's records has been taken. */
export class Rejection extends Error {
  constructor(
    readonly kind: keyof typeof REJECTIONS,
    message: string,
  ) {
    super(message);
  }
}

export const tooLarge = (what: string): Rejection =>
  new Rejection('tooLarge', `the request has over ${what}: send smaller batches`);

export const bodyTooLarge = (size: number): Rejection => tooLarge(`${size / MIB} MiB`);

export const tooDeep = (): Rejection =>
  new Rejection('malformed', `a value is nested over ${LIMITS.depth} levels deep: flatten it`);
