// Reads a run of JSON or logfmt lines in one call, and notes where each has the values of a plan's
// columns. It stops at the first line that must be read by itself.

import * as m from '../memory-map';
import * as w from '../workspace-map';
import { codeOf, columnAt, hashOfValue, repeatedCodeOf, warmUp, workspace } from './codes';
import { scanJson } from './json';
import { scanLogfmt } from './logfmt';
import { nodesEnd } from './nodes';

/** The shape that has these marks, or else the free one that should get them. */
function shapeOf(marks: i64): i32 {
  const hash = (<i32>marks ^ <i32>(marks >> 32)) * 0x2c1b3c6d;
  let slot = hash >>> 24;
  while (true) {
    const shape = workspace + w.SHAPES + (slot & (w.MAX_SHAPES - 1)) * w.SHAPE_SIZE;
    if (load<i64>(shape, w.SHAPE_MARKS) === marks || !load<i32>(shape, w.SHAPE_STATE)) return shape;
    slot++;
  }
}

/** Whether the line opens with `{"log":`. */
function isDockerLine(at: i32): bool {
  return load<u32>(at, 1) === 0x676f6c22 && load<u16>(at, 5) === 0x3a22;
}

/**
 * The one node of the row that a column's path leads to, or 0 if there are several or an array to
 * look into. It does not branch on which keys the row has, since that cannot be predicted.
 */
function nodeOfPath(column: i32, row: i32): i32 {
  let found = workspace + w.NO_NODE;
  let count = 0;
  const end = column + 4 * load<i32>(column, w.NODE_COUNT);
  for (let at = column; at < end; at += 4) {
    const node = load<i32>(at, w.COLUMN_NODES);
    if (node < 0) {
      if (load<i32>(-node, m.STAMP) === row && load<i32>(-node, m.TYPE) === m.LIST) return 0;
    } else {
      const isInRow = -(<i32>(load<i32>(node, m.STAMP) === row));
      found ^= (found ^ node) & isInRow;
      count -= isInRow;
    }
  }
  return count > 1 ? 0 : found;
}

/** The node that is first in line for a role, or 0 if it is text that the next one may replace. */
function nodeOfRole(shape: i32, role: i32): i32 {
  const node = load<i32>(shape + 4 * role, w.SHAPE_ROLES);
  if (role < w.FIRST_TEXT_ROLE || node === workspace + w.NO_NODE) return node;
  const isString = load<i32>(node, m.TYPE) <= m.ESCAPED_STRING;
  return isString && load<i32>(node, m.END) > load<i32>(node, m.START) ? node : 0;
}

function noteSpans(index: i32, shape: i32, columnCount: i32): bool {
  const row = load<i32>(m.ROW);
  let span = workspace + w.SPANS + index * w.SPAN_SIZE;
  for (let number = 0; number < columnCount; number++) {
    const column = inline.always(columnAt(number));
    const role = load<i32>(column, w.ROLE);
    const node =
      role === w.NO_ROLE
        ? inline.always(nodeOfPath(column, row))
        : inline.always(nodeOfRole(shape, role));
    if (!node) return false;
    store<i32>(span, load<i32>(node, m.START));
    store<i32>(span, load<i32>(node, m.END), 4);
    store<i32>(span, load<i32>(node, m.TYPE), 8);
    span += w.COLUMN_SPANS_SIZE;
  }
  return true;
}

/**
 * Gives the number of rows. If it stopped at a line whose shape is new, EXTRA gets the shape to
 * fill in; else 0. A line with a new key stops it too, since a column may have to read that.
 */
export function scanBatch(
  start: i32,
  end: i32,
  readsJson: bool,
  readsLogfmt: bool,
  maxSize: i32,
  columnCount: i32,
): i32 {
  const knownNodesEnd = nodesEnd;
  let newShape = 0;
  let at = start;
  let index = 0;
  for (; at < end && index < w.MAX_BATCH_ROWS; index++) {
    let next = 0;
    if (load<u8>(at) !== 0x7b) next = readsLogfmt ? scanLogfmt(at) : 0;
    else if (readsJson && !inline.always(isDockerLine(at))) next = scanJson(at, m.JSON_ROOT);
    if (!next || next - at > maxSize || nodesEnd !== knownNodesEnd) break;
    const shape = inline.always(shapeOf(load<i64>(m.MARKS)));
    const state = load<i32>(shape, w.SHAPE_STATE);
    if (!state) newShape = shape;
    if (state !== w.REGULAR || !inline.always(noteSpans(index, shape, columnCount))) break;
    store<i32>(workspace + 4 * index, at, w.LINE_STARTS);
    store<i32>(workspace + 4 * index, (shape - workspace - w.SHAPES) / w.SHAPE_SIZE, w.ROW_SHAPES);
    at = next;
  }
  store<i32>(workspace + 4 * index, at, w.LINE_STARTS);
  store<i32>(m.EXTRA, newShape);
  return index;
}

/** Up to this many values, most of a column's are among the recent ones. */
const FEW_ENTRIES = 256;

function codeFew(column: i32, spans: i32, rows: i32, count: i32, codes: i32): void {
  for (let i = 0; i < count; i++) {
    const row = load<i32>(rows + 4 * i);
    const span = spans + row * w.SPAN_SIZE;
    const start = load<i32>(span);
    const length = load<i32>(span, 4) - start;
    let code = w.UNCODED;
    if (length <= w.MAX_CODED_LENGTH) {
      code = inline.always(repeatedCodeOf(column, load<i32>(span, 8), start, length));
    }
    store<i32>(codes + 4 * row, code);
  }
}

function codeMany(column: i32, spans: i32, rows: i32, count: i32, codes: i32): void {
  const hashes = workspace + w.HASHES;
  for (let i = 0; i < count; i++) {
    const span = spans + load<i32>(rows + 4 * i) * w.SPAN_SIZE;
    const start = load<i32>(span);
    const length = min(load<i32>(span, 4) - start, w.MAX_CODED_LENGTH);
    const tag = (column << 4) | load<i32>(span, 8);
    store<i32>(hashes + 4 * i, inline.always(hashOfValue(tag, start, length)));
  }
  warmUp(hashes, hashes + 4 * count);
  for (let i = 0; i < count; i++) {
    const row = load<i32>(rows + 4 * i);
    const span = spans + row * w.SPAN_SIZE;
    const start = load<i32>(span);
    const length = load<i32>(span, 4) - start;
    const type = load<i32>(span, 8);
    let code = type ? w.UNCODED : w.ABSENT;
    if (type && length <= w.MAX_CODED_LENGTH) {
      const hash = load<i32>(hashes + 4 * i);
      code = inline.always(codeOf((column << 4) | type, start, length, hash));
    }
    store<i32>(codes + 4 * row, code);
  }
}

/** Gives a column's codes to the listed rows. */
export function codeRows(column: i32, rows: i32, count: i32): void {
  const spans = workspace + w.SPANS + column * w.COLUMN_SPANS_SIZE;
  const codes = workspace + w.CODES + column * w.MAX_BATCH_ROWS * 4;
  const hasFew = load<i32>(columnAt(column), w.ENTRY_COUNT) <= FEW_ENTRIES;
  if (hasFew) codeFew(column, spans, rows, count, codes);
  else codeMany(column, spans, rows, count, codes);
}
