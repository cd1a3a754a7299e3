// A set of whole numbers that knows each member's rank. Members may be added in any order.

const BLOCK_BITS = 12;
const BLOCK_SIZE = 2 ** BLOCK_BITS;

export class Bitmap {
  size = 0;
  private readonly blocks: (Uint8Array | undefined)[] = [];
  private readonly counts: number[] = [];

  /** False if it was a member already. */
  add(member: number): boolean {
    if (this.has(member)) return false;
    const block = member >>> BLOCK_BITS;
    while (this.counts.length <= block) {
      this.counts.push(0);
      this.blocks.push(undefined);
    }
    this.blocks[block] ??= new Uint8Array(BLOCK_SIZE / 8);
    this.blocks[block][(member & (BLOCK_SIZE - 1)) >> 3] |= 1 << (member & 7);
    this.counts[block]++;
    this.size++;
    return true;
  }

  /** How many members are less than `number`. */
  rank(number: number): number {
    const own = number >>> BLOCK_BITS;
    let rank = 0;
    for (let block = 0; block < Math.min(own, this.counts.length); block++) {
      rank += this.counts[block];
    }
    for (let other = own * BLOCK_SIZE; other < number; other++) if (this.has(other)) rank++;
    return rank;
  }

  /** The member of this rank, which must be less than `size`. */
  select(rank: number): number {
    if (rank < 0 || rank >= this.size) throw new Error(`no member has the rank ${rank}`);
    let block = 0;
    let left = rank;
    while (left >= this.counts[block]) left -= this.counts[block++];
    for (let member = block * BLOCK_SIZE; ; member++) {
      if (this.has(member) && left-- === 0) return member;
    }
  }

  private has(member: number): boolean {
    const bytes = this.blocks[member >>> BLOCK_BITS];
    if (bytes === undefined) return false;
    return (bytes[(member & (BLOCK_SIZE - 1)) >> 3] & (1 << (member & 7))) !== 0;
  }
}
