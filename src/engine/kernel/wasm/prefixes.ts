// Stores a dictionary's texts without the start that each shares with an earlier one. Messages and
// paths mostly differ from their like only from their first digit on, so the bytes before that pick
// one of a few models, which is the latest text that picked it too.

import * as w from '../workspace-map';
import { copyShort, firstBytes, hashBytes } from './bytes';

const MAX_SHARED = 63;

function digitsIn(at: i32): i32 {
  const offsets = i8x16.sub(v128.load(at), i8x16.splat(0x30));
  return i8x16.bitmask(i8x16.le_u(offsets, i8x16.splat(9)));
}

function modelOf(text: i32, length: i32): i32 {
  const digits = inline.always(digitsIn(text)) | (inline.always(digitsIn(text + 16)) << 16);
  return inline.always(hashBytes(text, min(length, ctz(digits)), 0)) & (w.MODELS - 1);
}

function sharedLength(a: i32, b: i32, most: i32): i32 {
  for (let at = 0; at < most; at += 16) {
    const differing = i8x16.bitmask(i8x16.ne(v128.load(a + at), v128.load(b + at)));
    if (differing & inline.always(firstBytes(most - at))) return at + ctz(differing);
  }
  return most;
}

/**
 * Gives the end of `out`. Each of `lengths` becomes that of what is left, and `shares` gets the
 * shared length times MODELS, plus the model. `models` has two zeros for each.
 */
export function stripPrefixes(
  texts: i32,
  lengths: i32,
  count: i32,
  shares: i32,
  models: i32,
  out: i32,
): i32 {
  let text = texts;
  let end = out;
  for (let at = 0; at < 4 * count; at += 4) {
    const length = load<i32>(lengths + at);
    const model = inline.always(modelOf(text, length));
    const place = models + 8 * model;
    const most = min(MAX_SHARED, min(length, load<i32>(place, 4)));
    const shared = inline.always(sharedLength(text, load<i32>(place), most));
    store<i32>(place, text);
    store<i32>(place, length, 4);
    store<i32>(shares + at, shared * w.MODELS + model);
    store<i32>(lengths + at, length - shared);
    end = inline.always(copyShort(end, text + shared, length - shared));
    text += length;
  }
  return end;
}

/** Undoes `stripPrefixes`, of the lengths too. */
export function restorePrefixes(
  rests: i32,
  lengths: i32,
  count: i32,
  shares: i32,
  models: i32,
  out: i32,
): void {
  let rest = rests;
  let text = out;
  for (let at = 0; at < 4 * count; at += 4) {
    const share = load<u32>(shares + at);
    const shared = <i32>(share / w.MODELS);
    const place = models + 8 * (share % w.MODELS);
    const length = load<i32>(lengths + at);
    inline.always(copyShort(text, load<i32>(place), shared));
    store<i32>(place, text);
    store<i32>(lengths + at, shared + length);
    text = inline.always(copyShort(text + shared, rest, length));
    rest += length;
  }
}
