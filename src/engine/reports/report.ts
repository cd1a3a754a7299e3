import type { Bars } from '../output/tables/bars.js';
import type { Table } from '../value/cell.js';

/** Rows, with what a table and standard error add to them. */
export interface Report extends Table {
  readonly bars?: Bars;
  /** Columns that a narrow terminal does without, the first to go first. */
  readonly dispensable?: readonly string[];
  readonly wraps?: boolean;
  readonly notes?: readonly string[];
}

export const plural = (count: number, noun: string): string =>
  `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;

/** To one decimal place. */
export const percent = (part: number, whole: number): number =>
  whole ? Math.round((1000 * part) / whole) / 10 : 0;
