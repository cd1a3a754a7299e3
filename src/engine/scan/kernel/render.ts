// Writes a row's fields as the one-line view shows them, as far as that takes no more than copying.
import { copyShort, equalTo, firstBytes } from './bytes';
import { skipWord } from './json';
import * as m from './layout';
import { onlyNumberCharacters } from './logfmt';

const BARE = 0;
const QUOTED = 1;
const HARD = 2;

/** DEL and these lead bytes may be control characters, and logfmt's bare values may hold quotes. */
function quotingOf(start: i32, end: i32): i32 {
  let quoting = BARE;
  for (let at = start; at < end; at += 16) {
    const bytes = v128.load(at);
    const hard = v128.or(v128.or(equalTo(bytes, 0x7f), equalTo(bytes, 0x22)), equalTo(v128.or(bytes, i8x16.splat(0x20)), 0xe2));
    const special = v128.or(v128.or(equalTo(bytes, 0x20), equalTo(bytes, 0x3d)), v128.or(equalTo(bytes, 0x27), equalTo(bytes, 0x60)));
    const within = inline.always(firstBytes(end - at));
    if (i8x16.bitmask(hard) & within) return HARD;
    if (i8x16.bitmask(special) & within) quoting = QUOTED;
  }
  const first = <i32>load<u8>(start);
  if (start === end || (first | 0x20) === 0x7b || inline.always(skipWord(start)) === end) return QUOTED;
  return first <= 0x39 && onlyNumberCharacters(start, end) ? HARD : quoting;
}

function writeStyle(out: i32, type: i32): i32 {
  const style = m.STYLES + type * m.STYLE_SIZE;
  return inline.always(copyShort(out, style, load<i32>(style, m.STYLE_SIZE - 4)));
}

/** Writes from the tape entry at `from` on, and gives the new end of the output. EXTRA gets the entry that it stopped at. */
export function renderFields(from: i32, start: i32): i32 {
  const row = load<i32>(m.ROW);
  const tapeEnd = load<i32>(m.TAPE_END);
  let out = start;
  let tape = from;
  for (; tape < tapeEnd; tape += 4) {
    const node = load<i32>(tape);
    const type = load<i32>(node, m.TYPE);
    const hasChildren = type === m.OBJECT && tape + 4 < tapeEnd && load<i32>(load<i32>(tape, 4), m.PARENT) === node;
    if (hasChildren || load<i32>(node, m.OMIT) === row) continue;
    const value = load<i32>(node, m.START);
    const length = load<i32>(node, m.END) - value;
    const label = load<i32>(node, m.LABEL);
    const labelLength = load<i32>(node, m.LABEL_LENGTH);
    const quoting = type === m.STRING ? inline.always(quotingOf(value, value + length)) : type >= m.NUMBER && type <= m.NULL ? BARE : HARD;
    if (quoting === HARD || !label || out + labelLength + length + 2 * m.SLACK > m.OUTPUT + m.OUTPUT_SIZE) break;
    out = inline.always(writeStyle(inline.always(copyShort(out, label, labelLength)), type));
    // The quotes are always stored, and kept by moving past them.
    store<u8>(out, 0x22);
    out = inline.always(copyShort(out + quoting, value, length));
    store<u8>(out, 0x22);
    out = inline.always(writeStyle(out + quoting, type + m.STYLE_ENDS));
  }
  store<i32>(m.EXTRA, tape);
  return out;
}

/** Copies checked JSON without the white space between its tokens. */
export function compactJson(start: i32, end: i32, to: i32): i32 {
  let out = to;
  let inString = false;
  for (let at = start; at < end; at++) {
    const code = load<u8>(at);
    if (code === 0x22) inString = !inString;
    store<u8>(out, code);
    out += <i32>(inString || code > 0x20);
    if (code === 0x5c) store<u8>(out++, load<u8>(++at));
  }
  return out;
}
