// Finds where a row is sure to start, from the bytes near that place alone.
import type { Dialect } from '../formats/columns/cells.js';
import { lineText } from './line.js';
import { effectOnOpenCell, opensCell, QUOTE_PATIENCE } from './rows.js';

const LF = 0x0a;
const QUOTE = 0x22;

/** The last is enough to settle a range that has no quote at all. */
export const ROW_PROBE_SIZES = [4 * 1024, 64 * 1024, QUOTE_PATIENCE + 64 * 1024];

/** Whether a line with a quote ends inside a quoted cell, as `RowFramer` has it. */
function endsInside(text: string, dialect: Dialect, startsInside: boolean): boolean {
  const effect = startsInside ? effectOnOpenCell(text, dialect) : 'breaks';
  return effect === 'breaks' ? opensCell(text, dialect) : effect === 'stays-open';
}

/**
 * The offset of the last line in `probe` that starts a row whatever came before the probe, or -1.
 * The lines are read as if the first were inside a quoted cell and as if it were not; where both
 * readings are outside one, a row starts.
 */
export function lastRowCut(probe: Buffer, dialect: Dialect, startsAtCut: boolean): number {
  const end = probe.lastIndexOf(LF) + 1;
  if (dialect.quoting !== 'multiline') return end || -1;
  let readings = startsAtCut ? [false] : [false, true];
  let cut = -1;
  for (let at = startsAtCut ? 0 : probe.indexOf(LF) + 1; at < end; ) {
    const quote = probe.indexOf(QUOTE, at);
    const lineStart = quote < 0 ? end : probe.lastIndexOf(LF, quote) + 1;
    if (lineStart - at > QUOTE_PATIENCE) readings = [false];
    if (!readings.includes(true)) cut = lineStart;
    if (lineStart === end) break;
    at = probe.indexOf(LF, quote) + 1;
    const text = lineText(probe.toString('utf8', lineStart, at - 1));
    readings = readings.map((isInside) => endsInside(text, dialect, isInside));
    if (readings[0] === readings[1]) readings.pop();
    if (!readings.includes(true)) cut = at;
  }
  return cut || -1;
}
