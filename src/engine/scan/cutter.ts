// Chooses how an input is cut into units that can be read apart.
import type { Parser } from '../formats/parser.js';
import type { Columns } from '../framing/columns.js';
import { CutFinder } from '../framing/cuts.js';
import { lastRowCut, ROW_PROBE_SIZES } from '../framing/row-cuts.js';

export interface Cutter {
  /** A cut is looked for this far back from where a unit should end, at each size in turn. */
  readonly probeSizes: readonly number[];
  /** The offset of a cut near the probe's end, or -1. */
  lastCut(probe: Buffer, startsAtCut: boolean): number;
}

const LINE_PROBE_SIZES = [8 * 1024, 256 * 1024];

/** `groups`: lines may join into one entry. */
export function cutterOf(columns: Columns | undefined, parser: Parser, groups: boolean): Cutter {
  if (columns) {
    return {
      probeSizes: ROW_PROBE_SIZES,
      lastCut: (probe, startsAtCut) => lastRowCut(probe, columns.header, startsAtCut),
    };
  }
  const cuts = new CutFinder(parser, groups);
  return { probeSizes: LINE_PROBE_SIZES, lastCut: (probe) => cuts.lastCut(probe, 0, probe.length) };
}

/** A cut after `start` and near `end`, or -1. `read` gives the bytes from an offset up to `end`. */
export function cutBefore(
  cutter: Cutter,
  read: (from: number) => Buffer,
  start: number,
  end: number,
  startsAtCut: boolean,
): number {
  for (const probeSize of cutter.probeSizes) {
    const from = Math.max(start, end - probeSize);
    const cut = cutter.lastCut(read(from), startsAtCut && from === start);
    if (cut > 0) return from + cut;
    if (from === start) break;
  }
  return -1;
}
