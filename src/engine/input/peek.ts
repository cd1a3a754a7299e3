// Lets the start of a pipe be looked at, and then be read again with the rest.
import { type Chunks, until, within } from './chunks.js';
import type { InputObserver, Opened, Source } from './source.js';

/** In bytes. */
const MAX_START = 16 * 2 ** 20;
/** In milliseconds. A pipe that is silent for so long may stay so, and the run must go on. */
const PAUSE = 250;

interface Peeked {
  readonly opened: Opened;
  readonly start: readonly Buffer[];
  /** What follows the start. Undefined for a file. */
  readonly rest?: Chunks;
}

async function peek(opened: Opened, endOfInput: AbortSignal | undefined): Promise<Peeked> {
  if ('fd' in opened) return { opened, start: [] };
  const iterator = until(endOfInput, opened.chunks);
  const start: Buffer[] = [];
  let coming = iterator.next();
  for (let size = 0; size < MAX_START; coming = iterator.next()) {
    // A failure is the next reader's to tell.
    const next = await within(coming, PAUSE).catch(() => undefined);
    if (!next || next.done) break;
    start.push(Buffer.from(next.value));
    size += next.value.length;
  }
  coming.catch(() => {});
  async function* rest(): AsyncGenerator<Buffer> {
    try {
      for (let next = await coming; !next.done; next = await iterator.next()) yield next.value;
    } finally {
      await iterator.return(undefined);
    }
  }
  return { opened, start, rest: rest() };
}

async function* joined(start: readonly Buffer[], rest: Chunks | undefined): AsyncGenerator<Buffer> {
  // A reader may write over a chunk.
  for (const chunk of start) yield Buffer.from(chunk);
  if (rest) yield* rest;
}

/** A source that can be read only once, with a `start` that can be read first, and often. */
export interface Peekable extends Source {
  readonly start: Source;
}

/** `observer` hears of the source's troubles, whichever reader comes first. */
export function peekable(
  source: Source,
  observer: InputObserver,
  endOfInput: AbortSignal | undefined,
): Peekable {
  let peeked: Promise<Peeked> | undefined;
  const open = async (isWhole: boolean): Promise<Opened> => {
    peeked ??= Promise.resolve(source.open(observer)).then((opened) => peek(opened, endOfInput));
    const { opened, start, rest } = await peeked;
    const close = isWhole ? () => opened.close() : () => {};
    if ('fd' in opened) return { ...opened, close };
    const chunks = joined(start, isWhole ? rest : undefined);
    return { ...opened, close, chunks, heedsEndOfInput: true };
  };
  return { ...source, open: () => open(true), start: { ...source, open: () => open(false) } };
}
