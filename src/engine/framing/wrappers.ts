// Finds the wrapper of a line: Docker's envelope, or a source's name or a runtime's stamp in front.
import { isDockerEnvelope } from '../formats/envelopes/envelopes.js';
import { PARTIAL, TIME } from '../formats/matcher/codes.js';
import { MatchedText } from '../formats/plain-matcher.js';
import type { ParseOptions } from '../record/record.js';
import { parseJsonObject } from '../value/json.js';
import { stripColour } from '../value/level.js';
import { type Fields, fieldsOf, forEachLeaf, getField, withoutField } from '../value/value.js';

/** What a container runtime or a log collector put around one line of a program's output. */
export interface Wrapper {
  /**
   * Which source the line is from. Sources interleave, so split lines and traces are joined per
   * stream.
   */
  readonly streamKey: string;
  readonly fields: Fields;
  /** The text in front, where the line reads well with it. */
  readonly front: string | undefined;
  /** Docker's own key for the payload. */
  readonly key: string | undefined;
  readonly payload: string;
  /** The payload continues in the stream's next line. */
  readonly partial: boolean;
  /** The runtime's stamp, where it is no field, and serves only a line with no time of its own. */
  readonly spareTime?: string;
}

/** The key of `spareTime` in the Docker envelopes that lq writes itself. */
export const SPARE_TIME_KEY = 'lq_time';

/** The stream of lines that name no source. */
export const BARE_STREAM = ' ';

/** Docker splits a line at 16 KiB. */
const DOCKER_PIECE_SIZE = 16 * 1024;

export function findWrapper(line: string): Wrapper | undefined {
  if (line[0] === '{') return dockerWrapper(line);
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
    streamKey: `${prefix ?? ''} ${stream ?? ''}`,
    fields,
    front: text.slice(0, length),
    key: undefined,
    payload: text.slice(length),
    partial,
  };
}

/** The wrapper that is to be taken off, when lines are read with these options. */
export function wrapperUnder(options: ParseOptions, line: string): Wrapper | undefined {
  if (options.format === 'auto') return findWrapper(line);
  return options.opensDockerLines ? dockerWrapper(line) : undefined;
}

/**
 * False only for a line whose wrapper, if it has one, is not `partial`. It is much faster than
 * finding the wrapper.
 */
export function mayBeSplit(line: string): boolean {
  if (line[0] !== '{') return /std(?:out|err) P/.test(stripColour(line));
  // Docker's `log` is whole if it ends in a line feed, which is then escaped in front of the line's
  // first `","`.
  const end = line.indexOf('","');
  const endsInLineFeed = end >= 3 && line.startsWith('\\n', end - 2) && line[end - 3] !== '\\';
  return !endsInLineFeed || !line.startsWith('{"log":"');
}

/** A source's name, a runtime's stamp, or both, at the start of a line. */
interface Front {
  readonly prefix: string | undefined;
  readonly stream: string | undefined;
  readonly time: string | undefined;
  readonly partial: boolean;
  readonly length: number;
}

function findFront(text: string): Front | undefined {
  const line = new MatchedText(text);
  const length = line.readFront();
  if (length === 0) return undefined;
  const fields = line.fields();
  return {
    prefix: getField(fields, 'prefix') as string | undefined,
    stream: getField(fields, 'stream') as string | undefined,
    time: line.special(TIME),
    partial: (line.traits & PARTIAL) !== 0,
    length,
  };
}

/** The keys that a collector gives each line of one source a different value for. */
const PER_LINE_KEY = /time|date|^@?ts?$|offset|partial|^_p$|logtag|^_?id$|uuid|seq/i;

/**
 * What tells one source from another: the stream, and such strings as the pod's name that a
 * collector has added.
 */
function sourceIn(envelope: Fields): string {
  let source = '';
  forEachLeaf(envelope, (name, value) => {
    if (typeof value === 'string' && !PER_LINE_KEY.test(name)) source += `${value} `;
  });
  return source;
}

/** Seconds from one wrapper's stamp to the other's; NaN if either has none. */
export function secondsBetween(earlier: Wrapper | undefined, later: Wrapper | undefined): number {
  const millis = (wrapper: Wrapper | undefined): number =>
    wrapper
      ? Date.parse(wrapper.spareTime ?? String(getField(wrapper.fields, 'time')))
      : Number.NaN;
  return (millis(later) - millis(earlier)) / 1000;
}

/**
 * Whether a payload with no line end goes on. If it is short, it is a last line, or a collector has
 * trimmed it.
 */
function isPiece(log: string, envelope: Fields): boolean {
  const tag = getField(envelope, '_p') ?? getField(envelope, 'logtag');
  if (tag === 'P' || tag === 'F') return tag === 'P';
  const excess = Buffer.byteLength(log) - DOCKER_PIECE_SIZE;
  if (excess === 0) return true;
  // A character that the split fell in has been replaced, by one of three bytes for each of its
  // own.
  if (excess > 0 && log.includes('\ufffd')) return true;
  return log[0] === '{' && !parseJsonObject(log);
}

function withoutLineEnd(log: string): string {
  if (!log.endsWith('\n')) return log;
  return log.slice(0, log.endsWith('\r\n') ? -2 : -1);
}

function dockerWrapper(line: string): Wrapper | undefined {
  const envelope = line.startsWith('{"log":') ? parseJsonObject(line) : undefined;
  if (!envelope || !isDockerEnvelope(envelope)) return undefined;
  const log = getField(envelope, 'log') as string;
  const partial = !log.endsWith('\n') && isPiece(log, envelope);
  const payload = withoutLineEnd(log);
  const stamp = getField(envelope, SPARE_TIME_KEY);
  const spareTime = typeof stamp === 'string' ? stamp : undefined;
  const beside = withoutField(envelope, 'log');
  const fields = spareTime === undefined ? beside : withoutField(beside, SPARE_TIME_KEY);
  return {
    streamKey: ` ${sourceIn(fields)}`,
    fields,
    front: undefined,
    key: 'log',
    payload,
    partial,
    spareTime,
  };
}
