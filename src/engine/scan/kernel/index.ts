// The tuned path's kernel, in AssemblyScript. It settles a line in full or not at all, and allocates nothing.
export { countLines } from './bytes';
export { scanCells } from './cells';
export { intern } from './dictionary';
export { scanJson, unescapePayload } from './json';
export { scanLogfmt } from './logfmt';
export { nodeFor, resetNodes } from './nodes';
export { compactJson, isPrintable, renderFields } from './render';
export { contains, findCandidate, rowContains } from './search';
export { forgetLines, readMessageCell, scanText, setUpText } from './text-entry';
export { findField, readRoles, runPattern } from './text-fields';
