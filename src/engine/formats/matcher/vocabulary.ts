// Looks up the words that mean something in a line: levels, months, zones and so on.
import { isCapital } from './ascii';
import * as c from './codes';
import { byteAt, multiply, quadAt, word } from './memory';

/** Up to four letters, in lower case. */
function lettersAt(at: i32, count: i32): i32 {
  const letters = quadAt(at) | 0x20202020;
  return count >= 4 ? letters : letters & ((1 << (count << 3)) - 1);
}

export function firstSlotOf(firstLetters: i32, length: i32): i32 {
  return (multiply(firstLetters + length, 0x2c1b3c6d) >> 20) & (c.VOCABULARY_SLOTS - 1);
}

/** What the letters mean, in any case; 0 if nothing. */
export function meaningOf(start: i32, end: i32): i32 {
  const length = end - start;
  if (length === 0 || length > c.MAX_WORD_LENGTH) return 0;
  const first = lettersAt(start, length);
  let index = firstSlotOf(first, length);
  while (true) {
    const slot = c.VOCABULARY + index * c.SLOT_SIZE;
    if (word(slot) === 0) return 0;
    if (word(slot) === length && word(slot + 2) === first) {
      let same = 4;
      while (
        same < length &&
        word(slot + 2 + (same >> 2)) === lettersAt(start + same, length - same)
      ) {
        same += 4;
      }
      if (same >= length) return word(slot + 1);
    }
    index = (index + 1) & (c.VOCABULARY_SLOTS - 1);
  }
}

/** The level of the word at `start`, given its meaning; NONE if it is no level. */
export function levelOf(meaning: i32, start: i32): i32 {
  const level = (meaning & c.LEVEL_BITS) - 1;
  if ((meaning & c.SERILOG_LEVEL) === 0 || !isCapital(byteAt(start))) return level;
  const isShort = (byteAt(start + 1) | 0x20) === 0x72;
  // `Verbose` and `VRB`, but not `VERBOSE`.
  return isShort === isCapital(byteAt(start + 1)) ? level - 1 : level;
}
