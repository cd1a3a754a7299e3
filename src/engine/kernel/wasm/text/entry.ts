// Settles an entry of text: its first line, and those that belong to it. The line that ends it is
// kept for the next call.
import * as a from '../../../formats/matcher/ascii';
import * as c from '../../../formats/matcher/codes';
import * as grouping from '../../../formats/matcher/grouping';
import { isProse, readEntry, readInner, readProse } from '../../../formats/matcher/line';
import { hasTrait, levelIn, writeCapture } from '../../../formats/matcher/reading';
import * as m from '../../memory-map';
import { copyShort, sameBytes } from '../bytes';
import { addFlags, copyOf, examineLine, hasFlag, setTellsFormats } from './line';
import { byteAt, setWord, skip, word } from './matcher-memory';
import { forgetLinesAhead, nothingContinues } from './streams-ahead';

/** Stamps that agree this far, to the tens of seconds, are close enough for their lines to join. */
const CLOSE_STAMP_LENGTH = 18;
/** For a look beyond the next line. */
const FURTHER = c.READINGS + 2 * c.READING_SIZE;

let head = c.READINGS;
let ahead = c.READINGS + c.READING_SIZE;
/** Where the line in `ahead` starts, or 0. */
let aheadStart = 0;
let groups = true;
let isComplete = false;

export function setUpText(tellsFormats: bool, groupsLines: bool): void {
  setTellsFormats(tellsFormats);
  groups = groupsLines;
}

/**
 * To be called when the input's bytes have changed. With `endsAtCut`, no line after them belongs to
 * an entry in them.
 */
export function beginLines(endsAtCut: bool): void {
  aheadStart = 0;
  isComplete = endsAtCut;
  forgetLinesAhead();
}

/**
 * Notes that the lines have ended before it is known where the entry does. Gives whether that
 * settles it.
 */
function runOut(): bool {
  store<i32>(m.RAN_OUT, <i32>!isComplete);
  return isComplete;
}

function isSameOuter(one: i32, other: i32): bool {
  const length = word(one + c.END) - word(one + c.START);
  return (
    length === word(other + c.END) - word(other + c.START) &&
    sameBytes(word(one + c.START), word(other + c.START), length)
  );
}

/** Whether a line names its source. One with only a stamp is in the stream of bare lines. */
function namesStream(line: i32): bool {
  return (
    hasFlag(line, m.WRAPPED) &&
    (word(line + m.OUTER_PREFIX + c.START) | word(line + m.OUTER_STREAM + c.START)) !== 0
  );
}

function isInStreamOfHead(line: i32): bool {
  if (hasFlag(line, m.IN_DOCKER) !== hasFlag(head, m.IN_DOCKER)) return false;
  return (
    isSameOuter(line + m.OUTER_PREFIX, head + m.OUTER_PREFIX) &&
    isSameOuter(line + m.OUTER_STREAM, head + m.OUTER_STREAM)
  );
}

/** Whether the line surely starts another entry than the head's, which is in this state. */
function endsEntry(state: i32, line: i32): bool {
  if (hasFlag(line, m.UNSURE | m.BLANK)) return false;
  const traits = word(line + c.TRAITS);
  if (grouping.alwaysOpens(traits)) {
    const mayBeAwaited = state === grouping.AWAITING && (traits & (c.TIMED | c.STRUCTURED)) === 0;
    if (!mayBeAwaited) return true;
  }
  if (hasFlag(line, m.MAY_NEST) || hasFlag(head, m.MAY_NEST)) return false;
  readInner(head);
  if (grouping.mayTakeException(state, word(head + c.TRAITS), levelIn(head), traits)) return false;
  return (
    grouping.continueEntry(state, headTraitsFor(line), levelIn(head), traits) === grouping.ENDED
  );
}

/** A line that lacks the stamp of the one above is the same program going on. */
function headTraitsFor(line: i32): i32 {
  const lacksStamp = hasFlag(head, m.WRAPPED) && !hasFlag(line, m.WRAPPED);
  return word(head + c.TRAITS) | (lacksStamp ? c.ABSORBS : 0);
}

/**
 * Whether the head's source adds nothing to its entry, behind the line of another source in
 * `ahead`.
 */
function streamEnds(state: i32, end: i32): bool {
  let next = word(ahead + m.LINE_FEED) + 1;
  if (state !== grouping.AWAITING && nothingContinues(head, next, end, FURTHER)) return true;
  for (let count = 1; count < m.STREAM_PATIENCE; count++) {
    if (next >= end) return runOut();
    examineLine(FURTHER, next, true);
    if (hasFlag(FURTHER, m.UNSURE | m.BLANK)) return false;
    if (!namesStream(FURTHER)) return true;
    if (isInStreamOfHead(FURTHER)) return endsEntry(state, FURTHER);
    next = word(FURTHER + m.LINE_FEED) + 1;
  }
  return true;
}

/** Whether a line may join as far as its stamp goes. */
function isCloseInTime(line: i32): bool {
  if (!hasFlag(line, m.WRAPPED)) return true;
  const time = word(line + m.OUTER_TIME + c.START);
  const headTime = hasFlag(head, m.WRAPPED) ? word(head + m.OUTER_TIME + c.START) : 0;
  if (time === 0 || headTime === 0) return time === headTime;
  const end = word(line + m.OUTER_TIME + c.END);
  const headEnd = word(head + m.OUTER_TIME + c.END);
  const zoneLength = byteAt(end - 1) === 0x5a ? 1 : 6;
  return (
    sameBytes(time, headTime, CLOSE_STAMP_LENGTH) &&
    sameBytes(end - zoneLength, headEnd - zoneLength, zoneLength)
  );
}

/**
 * Whether the line after the one in `ahead` is a frame of the same source: 1 if so, 0 if not, and
 * NONE if unsure.
 */
function frameFollows(end: i32): i32 {
  const next = word(ahead + m.LINE_FEED) + 1;
  if (next >= end) return runOut() ? 0 : c.NONE;
  examineLine(FURTHER, next, true);
  const isSameSource = namesStream(head)
    ? namesStream(FURTHER) && isInStreamOfHead(FURTHER)
    : !namesStream(FURTHER);
  if (hasFlag(FURTHER, m.UNSURE | m.MAY_NEST) || !isSameSource) return c.NONE;
  return <i32>(hasTrait(FURTHER, c.FRAME) && !hasTrait(FURTHER, c.OPENS));
}

/**
 * The state after the line in `ahead`, which does not surely end the entry. ENDED leaves the entry
 * to the plain path.
 */
function takeLine(state: i32, end: i32): i32 {
  if (hasFlag(ahead, m.UNSURE | m.BLANK | m.MAY_NEST)) return grouping.ENDED;
  if (hasFlag(head, m.MAY_NEST) || !isCloseInTime(ahead)) return grouping.ENDED;
  const traits = word(ahead + c.TRAITS);
  if (grouping.mayTakeException(state, word(head + c.TRAITS), levelIn(head), traits)) {
    const follows = frameFollows(end);
    if (follows !== 0) {
      return follows > 0 && isCloseInTime(FURTHER) ? grouping.IN_FRAMES : grouping.ENDED;
    }
  }
  return grouping.continueEntry(state, headTraitsFor(ahead), levelIn(head), traits);
}

/**
 * Gives the entry its stack, or the fields of a layout of several lines. False if its lines are not
 * as the matcher needs them.
 */
function finishEntry(lastLineFeed: i32, isAsLogged: bool): bool {
  const end = byteAt(lastLineFeed - 1) === a.CR ? lastLineFeed - 1 : lastLineFeed;
  if (!isAsLogged) {
    // The stack is then known to be there, but only the plain path can put it together.
    addFlags(head, m.HAS_STACK | m.COPIED);
    return !hasTrait(head, c.SPANS_LINES);
  }
  const stack = readEntry(head, end);
  writeCapture(head + m.STACK_LINES, c.STACK, stack, end, c.LINES, 0);
  if (stack <= end) addFlags(head, m.HAS_STACK);
  return true;
}

/**
 * Reads the entry at `start`, among the whole lines before `end`. Gives the offset after it and any
 * blank lines that follow, or 0 if it needs the plain path.
 */
export function scanText(start: i32, end: i32): i32 {
  if (aheadStart === start) {
    const swapped = head;
    head = ahead;
    ahead = swapped;
  } else examineLine(head, start, true);
  aheadStart = 0;
  store<i32>(m.TEXT_READING, head);
  store<i32>(m.RAN_OUT, 0);
  if (hasFlag(head, m.UNSURE | m.BLANK | m.MAY_NEST) || hasTrait(head, c.STRUCTURED)) return 0;
  let lastLineFeed = word(head + m.LINE_FEED);
  let next = lastLineFeed + 1;
  let lines = 1;
  let state = grouping.stateAfterHead(word(head + c.TRAITS));
  let isAsLogged = !hasFlag(head, m.WRAPPED | m.COPIED);
  while (groups) {
    if (next >= end && runOut()) break;
    if (next >= end || lines >= grouping.MAX_ENTRY_LINES - 2) return 0;
    examineLine(ahead, next, true);
    aheadStart = next;
    const isBare = !hasFlag(ahead, m.WRAPPED);
    const isBareBlank = isBare && hasFlag(ahead, m.BLANK);
    if (!isBareBlank) {
      if (hasFlag(ahead, m.UNSURE)) return 0;
      const isPlainHead =
        isBare &&
        state === grouping.NO_TRACE &&
        inline.always(grouping.alwaysOpens(word(ahead + c.TRAITS)));
      if (isPlainHead) break;
      const isOfOtherStream = namesStream(head) && namesStream(ahead) && !isInStreamOfHead(ahead);
      if (isOfOtherStream) {
        if (streamEnds(state, end)) break;
        return 0;
      }
      if (namesStream(head) !== namesStream(ahead) || endsEntry(state, ahead)) break;
      state = takeLine(state, end);
      if (state === grouping.ENDED) return 0;
      lastLineFeed = word(ahead + m.LINE_FEED);
      if (hasFlag(ahead, m.WRAPPED | m.COPIED)) isAsLogged = false;
    } else if (namesStream(head)) return 0;
    next = word(ahead + m.LINE_FEED) + 1;
    lines++;
  }
  const hasMoreLines = lastLineFeed !== word(head + m.LINE_FEED);
  if (hasMoreLines && !finishEntry(lastLineFeed, isAsLogged)) return 0;
  store<i32>(m.ENTRY_END, lastLineFeed);
  store<i32>(m.LINES_PASSED, lines);
  return next;
}

/** Reads the cell of a message column as a line, and gives the reading. */
export function readMessageCell(cell: i32): i32 {
  const start = word(cell + c.START);
  const length = word(cell + c.END) - start;
  const copy = copyOf(head);
  aheadStart = 0;
  setWord(head + m.LINE_FLAGS, m.UNSURE);
  if (length >= m.PAYLOAD_SIZE || byteAt(start) <= a.SPACE || byteAt(start) >= 0x80) return head;
  let end = copy;
  if (word(cell + c.TYPE) === c.BARE) end = copyShort(copy, start, length);
  else {
    for (let at = start; at < start + length; at += byteAt(at) === a.QUOTE ? 2 : 1) {
      store<u8>(end++, byteAt(at));
    }
  }
  // A CR that ends a cell is part of it, and would be taken for a line's end.
  if (byteAt(end - 1) === a.CR) return head;
  store<u8>(end, a.LF);
  if (isProse(copy)) {
    readProse(head, copy, skip(copy, c.LINE_BYTES));
    setWord(head + m.LINE_FLAGS, 0);
    return head;
  }
  examineLine(head, copy, false);
  const hasLineBreak = word(head + m.LINE_FEED) !== end;
  if (hasLineBreak || hasTrait(head, c.STRUCTURED) || hasFlag(head, m.COPIED)) {
    addFlags(head, m.UNSURE);
  }
  return head;
}
