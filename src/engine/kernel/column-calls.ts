// The functions of the kernel that make columns and work on them. Those of `wasm/rows.ts`,
// `packing.ts` and `print-rows.ts` take the offsets of arrays, and are described where they are
// written.

/** They need a workspace. */
interface BatchCalls {
  useWorkspace(start: number): void;
  resetCodes(): void;
  hasRoomFor(count: number, size: number): number;
  scanBatch(
    start: number,
    end: number,
    readsJson: number,
    readsLogfmt: number,
    maxSize: number,
    columnCount: number,
  ): number;
  codeRows(column: number, rows: number, count: number): void;
}

/** They need the index's workspace. */
interface BlockCalls {
  beginBlock(): void;
  storeRow(tape: number, row: number): number;
  storeCell(column: number, row: number, type: number, start: number, end: number): void;
  cellCount(): number;
  gatherColumns(): void;
  addWords(type: number, start: number, end: number): void;
  finishWords(): number;
}

type Loop = (...offsetsAndCounts: number[]) => number;

type LoopName =
  | 'listAllRows'
  | 'keepCodes'
  | 'dropRows'
  | 'splitClasses'
  | 'appendCodes'
  | 'numberKeys'
  | 'keepClasses'
  | 'countClasses'
  | 'keepComparing'
  | 'sortNumbers'
  | 'gatherByCode'
  | 'readNumbers'
  | 'printRows'
  | 'packInts'
  | 'unpackInts'
  | 'spanEntries'
  | 'findTemplate'
  | 'reshuffle'
  | 'packDigits'
  | 'unpackDigits'
  | 'stripPrefixes'
  | 'restorePrefixes'
  | 'fillFilter';

export interface ColumnCalls extends BatchCalls, BlockCalls, Record<LoopName, Loop> {
  hashLetters(start: number, length: number, isWhole: number): number;
  digest(start: number, length: number, seed: number): number;
}
