// Gives each short string an id, so that the binding makes a JavaScript string only the first time
// that it is seen.

import * as m from '../memory-map';
import { copyShort, hashBytes, sameBytes } from './bytes';

// A slot is 16 bytes: the hash, the text's offset (0 if the slot is free), its length, and the id.
let count = 0;
let textEnd = m.DICTIONARY_TEXT;

/**
 * Ids count up from 0, so a new string's is the number of those before it. -1 if the dictionary is
 * full.
 */
export function intern(start: i32, length: i32): i32 {
  const hash = inline.always(hashBytes(start, length, 0));
  for (let index = hash; ; index++) {
    const slot = m.DICTIONARY + ((index & (m.DICTIONARY_SLOTS - 1)) << 4);
    const text = load<i32>(slot, 4);
    if (text) {
      const mayBeSame = load<i32>(slot) === hash && load<i32>(slot, 8) === length;
      if (mayBeSame && inline.always(sameBytes(text, start, length))) return load<i32>(slot, 12);
      continue;
    }
    if (count === m.DICTIONARY_SLOTS / 2 - 1) return -1;
    store<i32>(slot, hash);
    store<i32>(slot, textEnd, 4);
    store<i32>(slot, length, 8);
    store<i32>(slot, count, 12);
    textEnd = copyShort(textEnd, start, length);
    return count++;
  }
}
