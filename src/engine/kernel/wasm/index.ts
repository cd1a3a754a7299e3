// The tuned path's kernel, in AssemblyScript. It settles a line in full or not at all, and
// allocates nothing.
export { codeRows, scanBatch } from './batch';
export { beginBlock, cellCount, gatherEntries, storeCell, storeRow } from './block';
export { countLines } from './bytes';
export { hasRoomFor, resetCodes, useWorkspace } from './codes';
export { compactJson } from './compact';
export { intern } from './dictionary';
export { digest } from './digest';
export { scanJson, unescapePayload } from './json';
export { scanLogfmt } from './logfmt';
export { nodeFor, resetNodes } from './nodes';
export { isPrintable, renderFields, renderRole } from './render';
export { contains, findCandidate, rowContains } from './search';
export { addWords, hashLetters, wordHashCount } from './words';
