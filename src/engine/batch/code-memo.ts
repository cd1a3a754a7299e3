// Remembers a whole number for each code, for as long as the codes keep their meaning.

export const UNKNOWN = -1;

export class CodeMemo {
  private table = new Int32Array(0);
  /** How much of the table may have been written to. */
  private used = 0;
  private dictionary: object | undefined;

  /** It has a place for every code under `limit`. All are UNKNOWN if the dictionary is another. */
  tableFor(dictionary: object, limit: number): Int32Array {
    if (dictionary !== this.dictionary) {
      this.table.fill(UNKNOWN, 0, this.used);
      this.used = 0;
      this.dictionary = dictionary;
    }
    this.used = Math.max(this.used, limit);
    if (this.table.length < limit) {
      const larger = new Int32Array(2 * limit).fill(UNKNOWN);
      larger.set(this.table);
      this.table = larger;
    }
    return this.table;
  }
}
