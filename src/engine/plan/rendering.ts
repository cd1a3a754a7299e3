// What is written for each record that is printed.
import type { Column } from '../value/cell.js';
import type { Path } from '../value/path.js';
import type { RowSource } from './row-source.js';
import type { SortKey, Term } from './term.js';

export type RowFormat = 'jsonl' | 'logfmt' | 'csv' | 'tsv';

/** `cells` is a JSON array, and `wire` the record itself, for a later stage. */
export type Rendering =
  | { readonly kind: 'pretty' | 'raw' | 'jsonl' | 'logfmt' | 'flat' | 'wire' }
  | {
      readonly kind: 'pointers';
      readonly paths: readonly Path[];
      readonly names: readonly string[];
      readonly format: RowFormat | 'cells' | 'bare';
    }
  | {
      readonly kind: 'rows';
      readonly source: RowSource;
      /** One for each column, then those that are only sorted by. */
      readonly terms: readonly Term[];
      /** If it has keys, each row is printed behind its sort key, for `order/by-key.ts`. */
      readonly order: readonly SortKey[];
      readonly columns: readonly Column[];
      readonly format: RowFormat | 'cells';
      /**
       * A thread that has printed this many rows may stop, since a join can make very many of one
       * block.
       */
      readonly enough?: number;
    };
