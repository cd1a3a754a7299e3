// Prints chosen columns of a batch's rows, as far as that takes no more than copying.

import * as m from '../memory-map';
import * as w from '../workspace-map';
import { copyShort } from './bytes';

/** Copies the text whose start and length are at `text`. */
function copyText(out: i32, text: i32): i32 {
  return inline.always(copyShort(out, load<i32>(text), load<i32>(text, 4)));
}

/** Gives the new end of the output, or 0 if the value takes more than copying. */
function copyValue(out: i32, span: i32, form: i32): i32 {
  const start = load<i32>(span);
  const end = load<i32>(span, 4);
  const type = load<i32>(span, 8);
  if (type === m.NUMBER) return inline.always(copyShort(out, start, end - start));
  if (type !== m.STRING || start === end) return 0;
  let seen = <i32>load<u8>(form + load<u8>(start), w.FORM_SPECIALS) >> 1;
  for (let at = start; at < end; at++) seen |= load<u8>(form + load<u8>(at), w.FORM_SPECIALS);
  if (seen & w.SPECIAL_ANYWHERE) return 0;
  // The quotes are always stored, and kept by moving past them.
  const quotes = load<i32>(form, w.FORM_QUOTES);
  store<u8>(out, 0x22);
  const close = inline.always(copyShort(out + quotes, start, end - start));
  store<u8>(close, 0x22);
  return close + quotes;
}

/** Gives the new end of the output, which is `start` if the row prints nothing; or 0. */
function printRow(row: i32, form: i32, start: i32, limit: i32): i32 {
  const cellsEnd = form + w.FORM_CELLS + load<i32>(form, w.FORM_CELL_COUNT) * w.CELL_SIZE;
  let out = start;
  let prints = load<i32>(form, w.FORM_PRINTS_EMPTY);
  for (let cell = form + w.FORM_CELLS; cell < cellsEnd; cell += w.CELL_SIZE) {
    const span = load<i32>(cell, w.CELL_SPANS) + row * w.SPAN_SIZE;
    const type = load<i32>(span, 8);
    if (out + load<i32>(span, 4) - load<i32>(span) > limit) return 0;
    out = inline.always(copyText(out, cell + w.CELL_LABEL));
    if (type === w.ABSENT) out = inline.always(copyText(out, form + w.FORM_ABSENT));
    else out = inline.always(copyValue(out, span, form));
    if (!out) return 0;
    prints |= type;
  }
  return prints ? inline.always(copyText(out, form + w.FORM_END)) : start;
}

/**
 * Prints the listed rows from the place `from` on, and gives the place at which it stopped. The
 * form gets the end of the output, and how many rows it holds. Past `limit` there must be room for
 * all of the form's own texts.
 */
export function printRows(
  rows: i32,
  from: i32,
  count: i32,
  form: i32,
  start: i32,
  limit: i32,
): i32 {
  let out = start;
  let printed = 0;
  let place = from;
  for (; place < count; place++) {
    const end = inline.always(printRow(load<i32>(rows + (place << 2)), form, out, limit));
    if (!end) break;
    printed += <i32>(end !== out);
    out = end;
  }
  store<i32>(form, out, w.FORM_OUTPUT_END);
  store<i32>(form, printed, w.FORM_PRINTED);
  return place;
}
