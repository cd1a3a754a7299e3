// Makes the units of an input that has an index: one for each block, then those of what it lacks.
import type { Chunks } from '../input/chunks.js';
import type { OpenedFile } from '../input/source.js';
import type { Block } from '../log-index/format.js';
import type { LogIndex } from '../log-index/lookup.js';
import { StreamRanges } from './stream-ranges.js';
import type { Unit } from './unit.js';
import type { MadeUnit, Resumption, UnitMaker } from './unit-maker.js';

export interface IndexedInput {
  /** Among the run's inputs. */
  readonly number: number;
  readonly opened: OpenedFile;
  readonly index: LogIndex;
  readonly numbersLines: boolean;
  /** Whether the scanner of this thread can answer the unit from its block. */
  canAnswer(unit: Unit): boolean;
}

const NO_BYTES = new Uint8Array(0);

/** The blocks from each cut to the next. A reader that starts at a cut must read all of them. */
function* betweenCuts(blocks: readonly Block[]): Generator<Block[]> {
  let first = 0;
  for (const [place, { closes }] of blocks.entries()) {
    if (!closes) continue;
    yield blocks.slice(first, place + 1);
    first = place + 1;
  }
}

/** Where the log must be read on, unless the index covers it all. */
export function resumptionOf({ resumesAt, manifest }: LogIndex): Resumption | undefined {
  if (!resumesAt) return undefined;
  const { start, linesBefore, header } = resumesAt;
  return {
    start,
    linesBefore,
    columns: header === undefined ? undefined : manifest.headers[header],
  };
}

export async function* indexedUnits(
  input: IndexedInput,
  maker: UnitMaker,
): AsyncGenerator<MadeUnit> {
  const { number, opened, index } = input;
  const { isStream, syntax, headers, fitted } = index.manifest;
  const unitOf = (block: Block): Unit => {
    const { start, end, opens, closes, header } = block;
    const columns = header === undefined ? undefined : headers[header];
    return {
      sequence: maker.nextSequence(),
      input: { index: number, syntax, columns, modified: opened.modified },
      start,
      end,
      data: isStream ? NO_BYTES : opened.fd,
      opens,
      closes,
      quiet: false,
      linesBefore: input.numbersLines ? block.linesBefore : 0,
      stored: { fd: index.fd, block, fitted },
    };
  };
  let stream: StreamRanges | undefined;
  const fromLog = async (unit: Unit): Promise<MadeUnit> => {
    const plain = { ...unit, stored: undefined, isInIndex: true };
    if (!isStream) return { unit: plain };
    stream ??= new StreamRanges(((await maker.decode(opened)) as { chunks: Chunks }).chunks);
    const { data, release } = await stream.read(unit.start, unit.end);
    return { unit: { ...plain, data }, release };
  };
  try {
    for (const blocks of betweenCuts(index.blocks)) {
      const units = blocks.map(unitOf);
      // Any thread can turn to the log for a lone block of a file. For the others that must be
      // known beforehand.
      const isSelfSufficient = !isStream && units.length === 1;
      const isAnswered = !isSelfSufficient && units.every(input.canAnswer);
      for (const unit of units) {
        if (isSelfSufficient) yield { unit };
        else yield isAnswered ? { unit, isAnswered } : await fromLog(unit);
      }
    }
  } finally {
    await stream?.close();
  }
  const resumption = resumptionOf(index);
  if (resumption) yield* maker.unitsOf(number, opened, resumption);
}
