// Writes checked JSON as `toJson` would write its value.

import { copyShort } from './bytes';
import { escapedCode, escapeLength, writeJsonCharacter } from './escapes';
import { stringStop } from './json';

/**
 * Drops the white space between tokens, and respells escapes. Gives the end of the output, which is
 * never longer than the input.
 */
export function compactJson(start: i32, end: i32, to: i32): i32 {
  let out = to;
  let at = start;
  while (at < end) {
    const code = load<u8>(at++);
    store<u8>(out, code);
    out += <i32>(code > 0x20);
    if (code !== 0x22) continue;
    while (true) {
      const stop = inline.always(stringStop(at));
      out = inline.always(copyShort(out, at, stop - at));
      at = stop;
      if (load<u8>(at) === 0x22) break;
      const escaped = escapedCode(at);
      out = writeJsonCharacter(out, escaped);
      at += escapeLength(at, escaped);
    }
    store<u8>(out++, load<u8>(at++));
  }
  return out;
}
