// What the rest of lq may use of the two query languages.
export * from './ast.js';
export { type Completion, completeFilter, holdsOperator } from './completion.js';
export { didYouMean, LqError, nearest, QueryError } from './errors.js';
export { parseFilter } from './filter-parser.js';
export { printFilter } from './print.js';
export { parseShorthand } from './shorthand.js';
export { parseSql } from './sql/parser.js';
