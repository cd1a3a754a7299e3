// Which lines belong to the entry above them. It goes by the lines' traits alone.
import * as c from './codes';

// How far an entry has got.
export const ENDED = -1;
export const NO_TRACE = 0;
export const IN_FRAMES = 1;
/** It ends at the first line that is not indented, which names the error. */
const IN_PYTHON_FRAMES = 2;
const AFTER_PYTHON_ERROR = 3;
const CHAINED = 4;
const IN_GO_TRACE = 5;
/** The head's layout goes on in the next line. */
export const AWAITING = 6;
/** The source that Node shows above an uncaught exception. */
const IN_SOURCE = 7;
/** A request has its result, so another is that of a request which ran beside it. */
const AFTER_RESULT = 8;

export const MAX_ENTRY_LINES = 1000;
const WARNING = 3;

function has(traits: i32, wanted: i32): boolean {
  return (traits & wanted) !== 0;
}

function traceStartedBy(line: i32): i32 {
  if (has(line, c.TRACEBACK)) return IN_PYTHON_FRAMES;
  if (has(line, c.STARTS_GO_TRACE)) return IN_GO_TRACE;
  return has(line, c.FRAME | c.CRASH) ? IN_FRAMES : NO_TRACE;
}

export function stateAfterHead(head: i32): i32 {
  return has(head, c.AWAITS_LINE) ? AWAITING : traceStartedBy(head);
}

/** The state after a line that opens no record, or ENDED if it is no part of a trace. */
function continueTrace(state: i32, line: i32): i32 {
  if (has(line, c.CHAIN)) {
    return state === AFTER_PYTHON_ERROR || state === NO_TRACE ? CHAINED : ENDED;
  }
  if (state === IN_GO_TRACE && has(line, c.IN_GO_TRACE | c.STARTS_GO_TRACE)) return state;
  if (state !== NO_TRACE && has(line, c.INDENTED)) return state;
  if (state === IN_SOURCE && has(line, c.FRAME)) return state;
  if (state === IN_FRAMES && has(line, c.CLOSING_BRACE)) return state;
  const started = traceStartedBy(line);
  return started === NO_TRACE ? ENDED : started;
}

/**
 * The state after a line with these traits, or ENDED if it starts another entry. `level` is the
 * head's.
 */
export function continueEntry(state: i32, head: i32, level: i32, line: i32): i32 {
  if (has(line, c.STRUCTURED)) return ENDED;
  if (has(line, c.ENDS_REQUEST)) {
    return has(head, c.STARTS_REQUEST) && state !== AFTER_RESULT ? AFTER_RESULT : ENDED;
  }
  if (state === AWAITING && !has(line, c.TIMED | c.CRASH)) {
    return has(head, c.SHOWS_SOURCE) ? IN_SOURCE : traceStartedBy(head);
  }
  if (has(line, c.TRACEBACK)) {
    // An exception group's traceback is indented even when it stands alone.
    const opensGroup = has(line, c.CRASH) && state !== IN_PYTHON_FRAMES;
    if (!has(line, c.INDENTED) || opensGroup) {
      // Below a line that reports no trouble, or below another traceback, it is an exception that
      // nothing caught.
      const isReported =
        level >= WARNING && state !== IN_PYTHON_FRAMES && state !== AFTER_PYTHON_ERROR;
      return state === CHAINED || isReported ? IN_PYTHON_FRAMES : ENDED;
    }
  }
  const mayNameError = !has(line, c.INDENTED) && (!has(line, c.OPENS) || has(line, c.EXCEPTION));
  if (state === IN_PYTHON_FRAMES && mayNameError) return AFTER_PYTHON_ERROR;
  if (state === IN_SOURCE && has(line, c.EXCEPTION)) return IN_FRAMES;
  if (has(line, c.OPENS)) return ENDED;
  if (state === AFTER_RESULT) return state;
  const next = continueTrace(state, line);
  if (next !== ENDED) return next;
  const takesAll = has(head, c.ABSORBS) || (has(head, c.TIMED) && !has(head, c.STANDS_ALONE));
  return takesAll ? NO_TRACE : ENDED;
}

/**
 * Whether a line that names an exception belongs to the entry if a frame follows it. `Error: x` has
 * a level of its own, which a line of a lower level must not swallow.
 */
export function mayTakeException(state: i32, head: i32, level: i32, line: i32): boolean {
  if (state !== NO_TRACE || !has(line, c.EXCEPTION) || has(head, c.STANDS_ALONE)) return false;
  return !has(line, c.OPENS) || level >= WARNING;
}

/** Whether the line starts an entry whatever stands above it, unless that awaits a line. */
export function alwaysOpens(line: i32): boolean {
  return has(line, c.STRUCTURED) || (has(line, c.OPENS) && !has(line, c.MAY_JOIN));
}
