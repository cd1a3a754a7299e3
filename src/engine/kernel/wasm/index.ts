// The tuned path's kernel, in AssemblyScript. It settles a line in full or not at all, and
// allocates nothing.
export { codeRows, scanBatch } from './batch';
export { beginBlock, cellCount, gatherColumns, storeCell, storeRow } from './block';
export { countLines } from './bytes';
export { hasRoomFor, resetCodes, useWorkspace } from './codes';
export { compactJson } from './compact';
export { intern } from './dictionary';
export { digest } from './digest';
export { scanJson, unescapePayload } from './json';
export { scanLogfmt } from './logfmt';
export { nodeFor, resetNodes } from './nodes';
export { readNumbers } from './numbers';
export {
  findTemplate,
  packDigits,
  packInts,
  reshuffle,
  spanEntries,
  unpackDigits,
  unpackInts,
} from './packing';
export { restorePrefixes, stripPrefixes } from './prefixes';
export { printRows } from './print-rows';
export { isPrintable, renderFields, renderRole } from './render';
export {
  appendCodes,
  countClasses,
  dropRows,
  gatherByCode,
  keepClasses,
  keepCodes,
  keepComparing,
  listAllRows,
  numberKeys,
  sortNumbers,
  splitClasses,
} from './rows';
export { contains, findCandidate, rowContains } from './search';
export { addWords, fillFilter, finishWords, hashLetters } from './words';
