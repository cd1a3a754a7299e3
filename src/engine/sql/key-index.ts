/** Up to this many keys, a Map is faster: its strings mostly come from the kernel's dictionary, with their hashes known. */
const FEW_KEYS = 4096;

function hashOf(text: string): number {
  let hash = 0x811c9dc5 | 0;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return hash ^ (hash >>> 15);
}

/**
 * A Map for very many strings. V8's follows a pointer to each key in a bucket, and at this size each is a cache
 * miss. Here the hashes lie in the table itself, so only the key that fits is looked at.
 */
export class KeyIndex<Item> {
  private readonly few = new Map<unknown, Item>();
  /** Pairs of a hash and one more than an offset into `entries`. */
  private table: Int32Array | undefined;
  /** Each key is followed by its item. */
  private readonly entries: (string | Item)[] = [];

  get(key: unknown): Item | undefined {
    const { table, entries } = this;
    if (table === undefined || typeof key !== 'string') return this.few.get(key);
    const hash = hashOf(key);
    const mask = table.length - 2;
    for (let slot = (hash << 1) & mask; table[slot + 1] !== 0; slot = (slot + 2) & mask) {
      if (table[slot] === hash && entries[table[slot + 1] - 1] === key) return entries[table[slot + 1]] as Item;
    }
    return undefined;
  }

  /** The key must be new. */
  set(key: unknown, item: Item): void {
    if (this.table === undefined && this.few.size === FEW_KEYS) {
      this.table = new Int32Array(8 * FEW_KEYS);
      for (const [known, its] of this.few) if (typeof known === 'string') this.set(known, its);
    }
    if (this.table === undefined || typeof key !== 'string') return void this.few.set(key, item);
    if (2 * this.entries.length >= this.table.length) {
      const old = this.table;
      this.table = new Int32Array(2 * old.length);
      for (let slot = 0; slot < old.length; slot += 2) if (old[slot + 1] !== 0) place(this.table, old[slot], old[slot + 1]);
    }
    place(this.table, hashOf(key), this.entries.push(key, item) - 1);
  }
}

function place(table: Int32Array, hash: number, entry: number): void {
  const mask = table.length - 2;
  let slot = (hash << 1) & mask;
  while (table[slot + 1] !== 0) slot = (slot + 2) & mask;
  table[slot] = hash;
  table[slot + 1] = entry;
}
