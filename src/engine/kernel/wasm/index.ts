// The tuned path's kernel, in AssemblyScript. It settles a line in full or not at all, and
// allocates nothing.
export { countLines } from './bytes';
export { compactJson } from './compact';
export { intern } from './dictionary';
export { scanJson, unescapePayload } from './json';
export { scanLogfmt } from './logfmt';
export { nodeFor, resetNodes } from './nodes';
export { isPrintable, renderFields, renderRole } from './render';
export { contains, findCandidate, rowContains } from './search';
