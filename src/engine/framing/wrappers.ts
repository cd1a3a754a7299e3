import { isDockerEnvelope } from '../formats/envelopes/envelopes.js';
import { parseJsonObject } from '../value/json.js';
import { stripColour } from '../value/level.js';
import { type Fields, fieldsOf, forEachLeaf, getField, withoutField } from '../value/value.js';

/** What a container runtime or a log collector put around one line of a program's output. */
export interface Wrapper {
  /** Which source the line is from. Sources interleave, so split lines and traces are joined per lane. */
  readonly lane: string;
  readonly fields: Fields;
  /** The text in front, where the line reads well with it. */
  readonly front: string | undefined;
  /** Docker's own key for the payload. */
  readonly key: string | undefined;
  readonly payload: string;
  /** The payload continues in the lane's next line. */
  readonly partial: boolean;
}

/** The lane of lines that name no source. */
export const BARE_LANE = ' ';

/** compose pads its names with at least two spaces; one is enough after a replica's number. */
const NAME = /^(?:\[(pod\/[^\]\s]{1,500})\] |([A-Za-z][\w.-]{0,200}(?:(?<=[-_]\d{1,4})| )) +\|(?: |$))/;
/** The runtimes' own stamps have nine digits. CRI's may have fewer, but are followed by a stream and a tag. */
const STAMP =
  /^(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d{1,9})?(?:Z|[+-]\d\d:\d\d)) (std(?:out|err)) ([PF])(?::\S*)?(?: |$)|^(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{9}(?:Z|[+-]\d\d:\d\d))(?: |$)/;

export function findWrapper(line: string): Wrapper | undefined {
  if (line[0] === '{') return line.startsWith('{"log":') ? dockerWrapper(line) : undefined;
  const text = stripColour(line);
  const front = findFront(text);
  if (!front) return undefined;
  const { prefix, stream, time, length, partial } = front;
  const fields = fieldsOf([
    ['prefix', prefix],
    ['stream', stream],
    ['time', time],
  ]);
  return {
    lane: `${prefix ?? ''} ${stream ?? ''}`,
    fields,
    front: text.slice(0, length),
    key: undefined,
    payload: text.slice(length),
    partial,
  };
}

/** A source's name, a runtime's stamp, or both, at the start of a line. */
export interface Front {
  readonly prefix: string | undefined;
  readonly stream: string | undefined;
  readonly time: string | undefined;
  readonly partial: boolean;
  readonly length: number;
}

export function findFront(text: string): Front | undefined {
  const named = NAME.exec(text);
  const prefix = named ? (named[1] ?? named[2].trimEnd()) : undefined;
  // `INFO  | started` is a level and a message.
  if (prefix !== undefined && /^[A-Z]+$/.test(prefix)) return undefined;
  const rest = named ? text.slice(named[0].length) : text;
  const stamp = rest[10] === 'T' ? STAMP.exec(rest) : null;
  const length = (named?.[0].length ?? 0) + (stamp?.[0].length ?? 0);
  return length ? { prefix, stream: stamp?.[2], time: stamp?.[1] ?? stamp?.[4], partial: stamp?.[3] === 'P', length } : undefined;
}

/** The keys that a collector gives each line of one source a different value for. */
const PER_LINE_KEY = /time|date|^@?ts?$|offset|partial|^_p$|logtag|^_?id$|uuid|seq/i;

/** What tells one source from another: the stream, and such strings as the pod's name that a collector has added. */
function sourceIn(envelope: Fields): string {
  let source = '';
  forEachLeaf(envelope, (name, value) => {
    if (typeof value === 'string' && !PER_LINE_KEY.test(name)) source += `${value} `;
  });
  return source;
}

/** Seconds from one wrapper's stamp to the other's; NaN if either has none. */
export function secondsBetween(earlier: Wrapper | undefined, later: Wrapper | undefined): number {
  const millis = (wrapper: Wrapper | undefined): number => (wrapper ? Date.parse(String(getField(wrapper.fields, 'time'))) : Number.NaN);
  return (millis(later) - millis(earlier)) / 1000;
}

function dockerWrapper(line: string): Wrapper | undefined {
  const envelope = parseJsonObject(line);
  if (!envelope || !isDockerEnvelope(envelope)) return undefined;
  const log = getField(envelope, 'log') as string;
  // Docker splits at 16 KiB. A shorter piece with no line end is a last line, or a collector has trimmed it.
  const partial = !log.endsWith('\n') && (log.length > 4000 || (log[0] === '{' && !parseJsonObject(log)));
  const payload = log.endsWith('\n') ? log.slice(0, log.endsWith('\r\n') ? -2 : -1) : log;
  const fields = withoutField(envelope, 'log');
  return {
    lane: ` ${sourceIn(fields)}`,
    fields,
    front: undefined,
    key: 'log',
    payload,
    partial,
  };
}
