// What is written for each record that is printed.
import type { Column } from '../value/cell.js';
import type { Path } from '../value/path.js';
import type { RowSource, Term } from './term.js';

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
      readonly terms: readonly Term[];
      readonly columns: readonly Column[];
      readonly format: RowFormat | 'cells';
      /**
       * A thread that has printed this many rows may stop, since a join can make very many of one
       * block.
       */
      readonly enough?: number;
    };
