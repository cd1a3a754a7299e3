/** The lines of stack traces. None of these looks at more than the start of a line. */

const FRAME =
  /^\s{1,64}(?:at \S|File "|\.\.\. \d+ (?:more|common frames)|Suppressed: |Caused by: |from \S{1,300}:\d|\+ Exception Group)|^(?:Caused by: |Stack trace:|#\d+ \S)/;
const EXCEPTION = /^(?:Uncaught )?(?:[\w$.]{0,200}(?:Error|Exception|Throwable))(?: \[\w{1,60}\])?(?::|$)/;
const PYTHON_CHAIN = /^(?:The above exception was the direct cause|During handling of the above exception)/;
const GO_TRACE =
  /^(?:goroutine \d+ |\[signal |created by |runtime stack:|\.\.\.\d* ?\w* ?frames elided|exit status \d|[\w./*()[\]-]{1,300}\([^\s]{0,200}.{0,300}\)$)/;

export const isIndented = (text: string): boolean => text[0] === ' ' || text[0] === '\t';

export const isFrame = (text: string): boolean => FRAME.test(text);

/** `java.io.IOException: closed`, `TypeError: x`. It is the top of a trace only if a frame follows. */
export const namesException = (text: string): boolean => EXCEPTION.test(text);

export const isUncaught = (text: string): boolean => text.startsWith('Exception in thread ');

/** How far a trace has got. `python-frames` ends at the first line that is not indented, which names the error. */
export type TraceState = 'none' | 'frames' | 'python-frames' | 'python-ended' | 'go';

export function traceOpenedBy(text: string): TraceState {
  if (text.startsWith('Traceback (most recent call last)')) return 'python-frames';
  return /^(?:panic: |fatal error: |goroutine \d+ .{0,200}:$)/.test(text) ? 'go' : isFrame(text) ? 'frames' : 'none';
}

/** The state after this line, or undefined if the line is no part of a trace. */
export function continueTrace(state: TraceState, text: string): TraceState | undefined {
  if (state === 'python-frames') return isIndented(text) ? state : 'python-ended';
  if (state === 'python-ended' && PYTHON_CHAIN.test(text)) return 'none';
  if (state === 'go' && GO_TRACE.test(text)) return state;
  if (state !== 'none' && (isIndented(text) || (state === 'frames' && text === '}'))) return state;
  const opened = traceOpenedBy(text);
  // A second traceback with no word of a chain is another failure.
  return opened === 'none' || (state === 'python-ended' && opened === 'python-frames') ? undefined : opened;
}
