// The library's public types. They import nothing, so that their declarations can ship alone.

export type Chunk = Uint8Array | string;

export interface Options {
  /** In the filter language. */
  readonly filter?: string;
  /** Inclusive bounds, in any form that `--since` takes. */
  readonly since?: string;
  readonly until?: string;
  /** Merges all inputs by time. */
  readonly sort?: boolean;
  /** The zone in which times are given back, and typed times are read. The default is UTC. */
  readonly timeZone?: string;
  /** The zone of logged times that name none. The default is UTC. */
  readonly inputTimeZone?: string;
  /** More tables for SQL: a file's path by each name. */
  readonly tables?: Readonly<Record<string, string>>;
  readonly threads?: number;
  /** Without it, warnings are dropped. An input that cannot be read is always an `LqError`. */
  readonly onWarning?: (message: string) => void;
}

export interface LogEntry {
  /** RFC 3339, with 3, 6 or 9 fraction digits. */
  readonly time: string | undefined;
  readonly level: 'trace' | 'debug' | 'info' | 'warning' | 'error' | 'fatal' | undefined;
  readonly message: string | undefined;
  readonly logger: string | undefined;
  readonly caller: string | undefined;
  /** As logged. Integers past 2^53 are BigInts. */
  readonly fields: Record<string, unknown>;
  /** The source text. */
  readonly raw: string;
  readonly file: string;
  readonly line: number;
}
