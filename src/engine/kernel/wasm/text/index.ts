// The kernel's second part, for text and columns. It shares the memory of the first, and is loaded
// only for such input.
export { scanCells, skipRows } from './cells';
export { beginLines, readMessageCell, scanText, setUpText } from './entry';
export { findField, innerRecordStart, readAllFields, readRoles, runPattern } from './fields';
export { prefilterLevels, prefilterNumbers, scanWanted } from './prefilter';
