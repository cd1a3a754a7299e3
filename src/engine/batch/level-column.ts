// The column of levels, whose codes mean the same in every batch.
import { ABSENT, FIRST_CODE } from '../kernel/workspace-map.js';
import type { BatchColumn, Codes } from '../plan/column-batch.js';
import { LEVEL_NAMES, type Level } from '../value/level.js';

export const codeOfLevel = (level: Level | undefined): number =>
  level === undefined ? ABSENT : FIRST_CODE + level;

export class LevelColumn implements BatchColumn {
  /** `readCodes` gives those of all the rows. */
  constructor(private readonly readCodes: () => Int32Array) {}

  codesOf(): Codes {
    const limit = FIRST_CODE + LEVEL_NAMES.length;
    return { codes: this.readCodes(), dictionary: LEVEL_NAMES, limit };
  }

  numbersOf(): never {
    throw new Error('a level is no number');
  }

  spansOf(): never {
    throw new Error('a level has no bytes');
  }

  valueAt(row: number): Level | undefined {
    const code = this.readCodes()[row];
    return code === ABSENT ? undefined : code - FIRST_CODE;
  }
}
