// A record as the tree that the record screen folds and searches.
import { isFields, isList, type Value } from '../../../engine/value/value.js';

/**
 * A value of a record, with whether it is unfolded. Its children are made when they are first
 * needed.
 */
export class TreeNode {
  isOpen = true;
  readonly depth: number;
  private made: TreeNode[] | undefined;

  constructor(
    readonly value: Value,
    readonly parent?: TreeNode,
    /** Its key, or its index in an array. */
    readonly key: string | number = '',
  ) {
    this.depth = parent ? parent.depth + 1 : 0;
  }

  get children(): readonly TreeNode[] {
    const { value } = this;
    if (!isFields(value) && !isList(value)) return [];
    this.made ??= isList(value)
      ? value.items.map((item, index) => new TreeNode(item, this, index))
      : value.values.map((inner, index) => new TreeNode(inner, this, value.keys[index]));
    return this.made;
  }

  /** The tokens of its JSON Pointer. */
  get path(): string[] {
    return this.parent ? [...this.parent.path, String(this.key)] : [];
  }

  /** Itself and all below it, folded or not, in the order of the text. */
  descendants(into: TreeNode[] = []): TreeNode[] {
    into.push(this);
    for (const child of this.children) child.descendants(into);
    return into;
  }

  reveal(): void {
    for (let above = this.parent; above; above = above.parent) above.isOpen = true;
  }
}
