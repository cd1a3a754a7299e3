// How a run tells its caller what is not a result.

export interface Observer {
  warn(message: string): void;
  /** Some input could not be read. The run goes on. */
  fail(message: string): void;
  /** The bytes of files that have been read. */
  progress?(done: number, total: number): void;
  /** When it fires, live inputs count as ended. */
  readonly endOfInput?: AbortSignal;
}
