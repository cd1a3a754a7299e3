// Gives each key of a block's records a column in the kernel.
import { MAX_COLUMNS } from '../kernel/workspace-map.js';

/** The kernel's columns that hold no key. 0 stands for none. */
export const ROLE_COLUMNS = { message: 1, logger: 2, caller: 3 } as const;
/** It takes the values of the keys that came too late for a column, for the sake of their words. */
const OVERFLOW_COLUMN = 4;
export const FIRST_KEY_COLUMN = 5;

export interface BlockKey {
  readonly parent: BlockKey | undefined;
  readonly text: string;
  readonly column: number;
  readonly children: Map<string, BlockKey>;
  /** Whether a path may find more at it, or below it, than the columns hold. */
  isClosed: boolean;
}

const keyOf = (parent: BlockKey | undefined, text: string, column: number): BlockKey => ({
  parent,
  text,
  column,
  children: new Map(),
  isClosed: false,
});

export class KeyTree {
  readonly root = keyOf(undefined, '', 0);
  /** In the order of their columns, so that each comes after its parent. */
  readonly keys: BlockKey[] = [];
  private readonly overflow = keyOf(undefined, '', OVERFLOW_COLUMN);

  child(parent: BlockKey, text: string): BlockKey {
    const known = parent.children.get(text);
    if (known) return known;
    const column = FIRST_KEY_COLUMN + this.keys.length;
    if (column === MAX_COLUMNS) {
      parent.isClosed = true;
      return this.overflow;
    }
    const key = keyOf(parent, text, column);
    parent.children.set(text, key);
    this.keys.push(key);
    return key;
  }
}
