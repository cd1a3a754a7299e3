// Where the cursor's record is in its input, whichever path read it.
import type { KernelRow } from './kernel-row.js';
import type { ScanCursor } from './scan-cursor.js';

/** In bytes of the decoded input. `part` says which of its entry's records it is. */
export function placeAtCursor(cursor: ScanCursor): { start: number; length: number; part: number } {
  const { parsed, lazy } = cursor;
  const place = lazy?.place?.();
  if (place) return place;
  if (parsed) {
    const { start, end } = parsed.entry;
    return { start, length: end - start, part: parsed.part };
  }
  const { start, end } = cursor.row as KernelRow;
  return { start: start + cursor.rowShift, length: end - start, part: 0 };
}
