// Openings that show a line to be in none of the layouts that are left, so that it goes to the
// general rules at once.
import { type Layout, pattern } from './layout.js';

/**
 * It is tried after the layouts that open with a time, and spares the line those that open with a
 * word. Layouts that start alike are tried together, so `<?any>`, which no other has, is what keeps
 * it last.
 */
export const TIME_FIRST: Layout = {
  name: 'time-first',
  pattern: '{<time><?any>{ |\t|: }|[<time><?any>] }<refuse>',
  example:
    '2026-03-04T10:00:09Z 192.0.2.7 - - [04/Mar/2026:10:00:04 +0000] "GET /cart HTTP/1.1" 200 12',
  gives: { client: '192.0.2.7', vhost: undefined },
};

/** It is tried before the fronts that name a source. */
export const NAME_AND_TIME: Layout = {
  name: 'name-and-time',
  pattern: '<_:source> <time><?year><refuse>',
  example: 'web-5d9c7b-x2x7k 2026-03-04 10:00:00 ERROR no oven',
  gives: { level: 'ERROR', time: '2026-03-04 10:00:00' },
};

/**
 * It is tried after them. A layout that opens in one of these ways must be among the first lines.
 */
export const WORDS_AND_TIME: Layout = {
  name: 'words-and-time',
  pattern: pattern`{<_:name>{ {|{<_:name>|::} }|;|,|\|}|[<_:source>] {[|}}<time><?year><refuse>`,
  example: 'shop web-5d9c7b-x2x7k 2026-03-04 10:00:00 ERROR no oven',
  gives: { prefix: 'shop web-5d9c7b-x2x7k', time: '2026-03-04 10:00:00' },
};
