// The helpers that the code of `-j` finds as globals.

export const skip = Symbol('skip');
type Key = string | ((item: unknown) => unknown);

function ascending(a: unknown, b: unknown): number {
  if ((a as number) < (b as number)) return -1;
  return (a as number) > (b as number) ? 1 : 0;
}

function arrayOf(value: unknown, helper: string): unknown[] {
  if (Array.isArray(value)) return value;
  const type = value === null ? 'null' : typeof value;
  throw new TypeError(`${helper} needs an array, and got ${type}`);
}

export const HELPERS = {
  skip,
  uniq: (items: unknown) => [...new Set(arrayOf(items, 'uniq'))],
  sort: (items: unknown) => arrayOf(items, 'sort').toSorted(ascending),
  len: (value: unknown) =>
    typeof value === 'string' ? value.length : Object.keys(value as object).length,
  map: (change: (item: unknown, index: number) => unknown) => (items: unknown) =>
    Array.isArray(items)
      ? items.map((item, index) => change(item, index)).filter((item) => item !== skip)
      : change(items, 0),
  groupBy: (key: Key) => (items: unknown) => {
    const groups: Record<string, unknown[]> = Object.create(null);
    for (const item of arrayOf(items, 'groupBy')) {
      const name = String(
        typeof key === 'function' ? key(item) : (item as Record<string, unknown>)[key],
      );
      groups[name] ??= [];
      groups[name].push(item);
    }
    return groups;
  },
  chunk: (size: number) => (items: unknown) => {
    const all = arrayOf(items, 'chunk');
    return Array.from({ length: Math.ceil(all.length / size) }, (_, index) =>
      all.slice(index * size, (index + 1) * size),
    );
  },
  zip: (...given: unknown[]) => {
    const unchecked = given.length === 1 ? arrayOf(given[0], 'zip') : given;
    const lists = unchecked.map((list) => arrayOf(list, 'zip'));
    if (lists.length === 0) return [];
    const shortest = Math.min(...lists.map(({ length }) => length));
    return Array.from({ length: shortest }, (_, index) => lists.map((list) => list[index]));
  },
};
