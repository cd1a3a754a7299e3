// Loops over a list of a batch's rows. `kernel/vectors.ts` gives the contract of each. A function
// that narrows a list writes it in place, and gives its new length.

import * as w from '../workspace-map';

function intAt(array: i32, index: i32): i32 {
  return load<i32>(array + (index << 2));
}

function setInt(array: i32, index: i32, value: i32): void {
  store<i32>(array + (index << 2), value);
}

export function listAllRows(rows: i32, count: i32): void {
  const step = i32x4.splat(4);
  let four = i32x4(0, 1, 2, 3);
  for (let at = rows; at < rows + (count << 2); at += 16) {
    v128.store(at, four);
    four = i32x4.add(four, step);
  }
}

export function dropRows(rows: i32, count: i32, part: i32, partCount: i32): i32 {
  let kept = 0;
  let dropped = 0;
  for (let i = 0; i < count; i++) {
    const row = inline.always(intAt(rows, i));
    const isDropped =
      <i32>(dropped < partCount) & <i32>(row === inline.always(intAt(part, dropped)));
    inline.always(setInt(rows, kept, row));
    dropped += isDropped;
    kept += 1 - isDropped;
  }
  return kept;
}

/**
 * Splits each class of rows by one more column's codes, and gives the number of classes. `table`
 * has `1 << bits` zeros, and `keys` has room for a class and a code for each row.
 */
export function splitClasses(
  rows: i32,
  count: i32,
  codes: i32,
  classes: i32,
  firstRows: i32,
  table: i32,
  bits: i32,
  keys: i32,
): i32 {
  const mask = (1 << bits) - 1;
  let classCount = 0;
  for (let i = 0; i < count; i++) {
    const row = inline.always(intAt(rows, i));
    const code = inline.always(intAt(codes, row));
    const earlier = inline.always(intAt(classes, i));
    // A value with no code is in a class of its own.
    const own = code === w.UNCODED ? ~row : code;
    const key = ((<i64>earlier) << 32) | <u32>own;
    let slot = ((own + earlier * 0x2c1b3c6d) * 0x61c88647) >>> (32 - bits);
    let found = inline.always(intAt(table, slot));
    while (found && load<i64>(keys + ((found - 1) << 3)) !== key) {
      slot = (slot + 1) & mask;
      found = inline.always(intAt(table, slot));
    }
    if (!found) {
      store<i64>(keys + (classCount << 3), key);
      inline.always(setInt(firstRows, classCount, row));
      found = ++classCount;
      inline.always(setInt(table, slot, found));
    }
    inline.always(setInt(classes, i, found - 1));
  }
  return classCount;
}

/** Appends each row's code to its key, as one more digit. False if some value has no code. */
export function appendCodes(rows: i32, count: i32, codes: i32, limit: i32, keys: i32): bool {
  let hasUncoded = 0;
  for (let at = 0; at < count << 2; at += 4) {
    const code = inline.always(intAt(codes, load<i32>(rows + at)));
    hasUncoded |= <i32>(code === w.UNCODED);
    store<i32>(keys + at, load<i32>(keys + at) * limit + code);
  }
  return !hasUncoded;
}

/** Replaces each key with its class, and gives their number. `table` has a zero for every key. */
export function numberKeys(rows: i32, count: i32, keys: i32, firstRows: i32, table: i32): i32 {
  let classCount = 0;
  for (let at = 0; at < count << 2; at += 4) {
    const slot = table + (load<i32>(keys + at) << 2);
    let found = load<i32>(slot);
    if (!found) {
      inline.always(setInt(firstRows, classCount, load<i32>(rows + at)));
      found = ++classCount;
      store<i32>(slot, found);
    }
    store<i32>(keys + at, found - 1);
  }
  return classCount;
}

export function keepClasses(rows: i32, count: i32, classes: i32, passes: i32): i32 {
  let kept = 0;
  for (let i = 0; i < count; i++) {
    inline.always(setInt(rows, kept, inline.always(intAt(rows, i))));
    kept += inline.always(intAt(passes, inline.always(intAt(classes, i))));
  }
  return kept;
}

export function keepCodes(rows: i32, count: i32, codes: i32, passes: i32): i32 {
  let kept = rows;
  for (let at = rows; at < rows + (count << 2); at += 4) {
    const row = load<i32>(at);
    store<i32>(kept, row);
    kept += ((passes >> inline.always(intAt(codes, row))) & 1) << 2;
  }
  return (kept - rows) >> 2;
}

/** `sizes` must be zeros. */
export function countClasses(classes: i32, count: i32, sizes: i32): void {
  for (let i = 0; i < count; i++) {
    const size = sizes + (inline.always(intAt(classes, i)) << 2);
    store<i32>(size, load<i32>(size) + 1);
  }
}

/** Lists the rows that have no number, and keeps them with those whose outcome `accepted` has. */
export function keepComparing(
  rows: i32,
  count: i32,
  numbers: i32,
  bound: f64,
  accepted: i32,
  others: i32,
): i32 {
  let kept = 0;
  let otherCount = 0;
  for (let i = 0; i < count; i++) {
    const row = inline.always(intAt(rows, i));
    const number = load<f64>(numbers + (row << 3));
    const outcome = <i32>(number >= bound) + <i32>(number > bound);
    const isOther = <i32>!(number > -Infinity);
    inline.always(setInt(rows, kept, row));
    inline.always(setInt(others, otherCount + 1, row));
    kept += ((accepted >> outcome) & 1) | isOther;
    otherCount += isOther;
  }
  store<i32>(others, otherCount);
  return kept;
}

/**
 * `ends` starts as where each class starts. Gives the number of `others`: the places in the list of
 * the rows that have a value but no number.
 */
export function sortNumbers(
  rows: i32,
  count: i32,
  classes: i32,
  numbers: i32,
  ends: i32,
  sorted: i32,
  sortedRows: i32,
  others: i32,
): i32 {
  let otherCount = 0;
  for (let i = 0; i < count; i++) {
    const row = inline.always(intAt(rows, i));
    const number = load<f64>(numbers + (row << 3));
    if (number > -Infinity) {
      const end = ends + (inline.always(intAt(classes, i)) << 2);
      const place = load<i32>(end);
      store<i32>(end, place + 1);
      store<f64>(sorted + (place << 3), number);
      inline.always(setInt(sortedRows, place, row));
    } else if (number !== -Infinity) {
      inline.always(setInt(others, otherCount++, i));
    }
  }
  return otherCount;
}

/** Gives each listed row the item of its code. An item is `size` bytes: 8, or a span's 12. */
export function gatherByCode(
  rows: i32,
  count: i32,
  codes: i32,
  items: i32,
  size: i32,
  out: i32,
): void {
  for (let i = 0; i < count; i++) {
    const row = inline.always(intAt(rows, i));
    const item = items + size * inline.always(intAt(codes, row));
    store<i64>(out + size * row, load<i64>(item));
    if (size > 8) store<i32>(out + size * row, load<i32>(item, 8), 8);
  }
}
