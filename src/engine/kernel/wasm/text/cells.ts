// Parts a well-formed row of a log in columns into its cells. `formats/columns/cells.ts` is its
// twin.
import * as a from '../../../formats/matcher/ascii';
import * as c from '../../../formats/matcher/codes';
import { isProse } from '../../../formats/matcher/line';
import { levelBetween } from '../../../formats/matcher/steps/piece-readers';
import * as m from '../../memory-map';
import { below, equalTo, splatOf } from '../bytes';
import { byteAt, findByte, setWord, skip, word } from './matcher-memory';

const LAST_CELL = m.CELLS + m.MAX_CELLS * c.CAPTURE_SIZE;

/** The line feeds inside the row's quoted cells. */
let breaks = 0;

/** The separators, quotes and control characters among 32 bytes. */
function stopsAt(at: i32, separator: v128): i32 {
  const low = v128.load(at);
  const high = v128.load(at, 16);
  const lows = v128.or(v128.or(i8x16.eq(low, separator), equalTo(low, a.QUOTE)), below(low, 0x20));
  const highs = v128.or(
    v128.or(i8x16.eq(high, separator), equalTo(high, a.QUOTE)),
    below(high, 0x20),
  );
  return i8x16.bitmask(lows) | (i8x16.bitmask(highs) << 16);
}

/**
 * Notes the quoted cell that opens at `open`, and gives the offset after it; 0 if it does not
 * close, or holds what is not text.
 */
function readQuoted(cell: i32, open: i32, end: i32, dialect: i32): i32 {
  let type = c.BARE;
  let close = findByte(open + 1, end, a.QUOTE);
  while (close >= 0 && byteAt(close + 1) === a.QUOTE) {
    type = c.DOUBLED_QUOTES;
    close = findByte(close + 2, end, a.QUOTE);
  }
  if (close < 0 || close - open > m.PAYLOAD_SIZE || findByte(open, close, 0) >= 0) return 0;
  let lineFeed = findByte(open, close, a.LF);
  while (lineFeed >= 0) {
    // The plain path passes over a byte order mark at the start of each line.
    if ((dialect & m.MAY_SPAN_LINES) === 0 || byteAt(lineFeed + 1) === 0xef) return 0;
    breaks++;
    lineFeed = findByte(lineFeed + 1, close, a.LF);
  }
  setWord(cell + c.START, open + 1);
  setWord(cell + c.END, close);
  setWord(cell + c.TYPE, type);
  return close + 1;
}

/** Takes the padding off a bare cell. False if that might be more than spaces. */
function trim(cell: i32): bool {
  let start = word(cell + c.START);
  let end = word(cell + c.END);
  while (start < end && byteAt(start) === a.SPACE) start++;
  while (start < end && byteAt(end - 1) === a.SPACE) end--;
  setWord(cell + c.START, start);
  setWord(cell + c.END, end);
  return start === end || (byteAt(start) < 0x80 && byteAt(end - 1) < 0x80);
}

/**
 * Reads the row at `start` into CELLS, and gives the offset after it; 0 unless it has `count` cells
 * and nothing odd. It walks a mask of the bytes that matter, and is one function with few branches,
 * since every row passes through it.
 */
export function scanCells(start: i32, end: i32, separatorCode: i32, dialect: i32, count: i32): i32 {
  const separator = splatOf(separatorCode);
  let cell = m.CELLS;
  let cellStart = start;
  let block = start;
  let stops = inline.always(stopsAt(block, separator));
  breaks = 0;
  while (true) {
    while (!stops) {
      block += 32;
      stops = inline.always(stopsAt(block, separator));
    }
    let stop = block + ctz(stops);
    stops &= stops - 1;
    let code = byteAt(stop);
    if (code === a.QUOTE && code !== separatorCode) {
      const isPadding =
        dialect & m.PADDED && stop === cellStart + 1 && byteAt(cellStart) === a.SPACE;
      if ((dialect & m.MAY_BE_QUOTED) === 0) continue;
      if (stop !== cellStart && !isPadding) return 0;
      stop = readQuoted(cell, stop, end, dialect);
      if (!stop) return 0;
      code = byteAt(stop);
      block = stop + 1;
      stops = inline.always(stopsAt(block, separator));
    } else {
      setWord(cell + c.START, cellStart);
      setWord(cell + c.END, stop);
      setWord(cell + c.TYPE, c.BARE);
      if (dialect & m.PADDED && !trim(cell)) return 0;
    }
    cell += c.CAPTURE_SIZE;
    cellStart = stop + 1;
    if (code === separatorCode && cell < LAST_CELL) continue;
    const lineFeed = code === a.CR ? stop + 1 : stop;
    if (byteAt(lineFeed) !== a.LF || cell !== m.CELLS + count * c.CAPTURE_SIZE) return 0;
    store<i32>(m.LINES_PASSED, breaks + 1);
    return lineFeed + 1;
  }
}

/**
 * Passes over rows whose cell `levelColumn` names one of the levels in the mask `unwanted`, and
 * whose message, if the column is not negative, is a sentence. Gives the offset of the first that
 * it did not pass.
 */
export function skipRows(
  start: i32,
  end: i32,
  separator: i32,
  dialect: i32,
  count: i32,
  levelColumn: i32,
  messageColumn: i32,
  unwanted: i32,
): i32 {
  const levelCell = m.CELLS + levelColumn * c.CAPTURE_SIZE;
  const messageCell = m.CELLS + messageColumn * c.CAPTURE_SIZE;
  let at = start;
  let rows = 0;
  let lines = 0;
  while (at < end && byteAt(at) !== a.HASH && byteAt(at) !== a.OPEN_BRACE) {
    const next = scanCells(at, end, separator, dialect, count);
    const level = next ? levelBetween(word(levelCell + c.START), word(levelCell + c.END)) : c.NONE;
    const isUnwanted = level >= 0 && (unwanted & (2 << level)) !== 0;
    if (!isUnwanted) break;
    if (messageColumn >= 0 && !isSentence(messageCell)) break;
    rows++;
    lines += breaks + 1;
    at = next;
  }
  store<i32>(m.ENTRIES_SKIPPED, rows);
  store<i32>(m.LINES_SKIPPED, lines);
  return at;
}

/** Whether the cell is empty, or has a sentence's first word and more. */
function isSentence(cell: i32): bool {
  const start = word(cell + c.START);
  const end = word(cell + c.END);
  return start === end || (skip(start, c.SMALL_LETTERS) < end && isProse(start));
}
