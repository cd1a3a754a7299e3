// Reads a whole JSON or logfmt record inside a Docker envelope, or behind a name or a stamp, on the
// tuned path.
import * as c from '../formats/matcher/codes.js';
import * as m from '../kernel/memory-map.js';
import { END, START, TYPE } from '../kernel/nodes.js';
import type { KernelRow } from './kernel-row.js';
import type { TextRow } from './text-row.js';

const LF = 0x0a;
const QUOTE = 0x22;
const COMMA = 0x2c;
const BRACE = 0x7b;
const KEYS = ['prefix', 'stream', 'time'] as const;

type KeyNodes = Readonly<Record<(typeof KEYS)[number], number>>;

/** Whether the line opens with `{"log":`. */
export const startsDockerLine = (bytes: Buffer, at: number): boolean =>
  bytes[at + 5] === QUOTE && bytes.readUInt32LE(at + 1) === 0x676f6c22 && bytes[at + 6] === 0x3a;

export class WrappedRow {
  private readonly keyBytes: readonly number[];
  private nodesByRoot = new Map<number, KeyNodes>();
  private generation = -1;

  constructor(private readonly row: KernelRow) {
    // A node keeps the byte that ends its key.
    this.keyBytes = KEYS.flatMap((key) => [`${key}"`, `${key}=`]).map(
      (text) => row.kernel.store(text)?.start ?? 0,
    );
  }

  /** Gives the offset after the line, or 0. */
  docker(start: number): number {
    const { row } = this;
    const { bytes, words, calls } = row;
    const quote = bytes[start + 7] === 0x20 ? start + 8 : start + 7;
    const comma = bytes[quote] === QUOTE ? calls.unescapePayload(quote + 1, m.PAYLOAD) : 0;
    const payloadEnd = row.kernel.extra;
    const hasWholePayload = comma !== 0 && bytes[comma] === COMMA && bytes[payloadEnd - 1] === LF;
    const next = hasWholePayload ? calls.scanJson(comma, m.ENVELOPE_ROOT) : 0;
    const { stream, time } = this.nodesUnder(m.ENVELOPE_ROOT);
    if (!next || !this.isUsualEnvelope(stream, time)) return 0;
    const streamStart = words[stream + START];
    const timeStart = words[time + START];
    const timeEnd = words[time + END];
    if (payloadEnd === m.PAYLOAD) return 0;
    if (row.scan(m.PAYLOAD, bytes[m.PAYLOAD] === BRACE) !== payloadEnd) return 0;
    const own = this.nodesUnder(row.root);
    if (!own.time) return 0;
    row.attach(own.stream, streamStart, streamStart + 6);
    return this.finish(own, start, next, timeStart, timeEnd);
  }

  /** Reads the line that the text row has just turned down, if that is a record behind a front. */
  behindFront(start: number, { reading, flags, traits, values: { words } }: TextRow): number {
    if (flags !== m.WRAPPED || !(traits & c.STRUCTURED)) return 0;
    const { row } = this;
    const payload = words[reading + c.LINE_START];
    const next = row.scan(payload, row.bytes[payload] === BRACE);
    const own = this.nodesUnder(row.root);
    if (!next || !own.time) return 0;
    const prefix = reading + m.OUTER_PREFIX;
    const stream = reading + m.OUTER_STREAM;
    const time = reading + m.OUTER_TIME;
    if (words[prefix + c.START] !== 0) {
      const nameStart = words[prefix + c.START];
      const nameEnd = words[prefix + c.END];
      const name = row.strings.at(own.prefix >> 4, nameStart, nameEnd);
      if (/["\\]/.test(name)) return 0;
      row.attach(own.prefix, nameStart, nameEnd);
    }
    if (words[stream + c.START] !== 0) {
      row.attach(own.stream, words[stream + c.START], words[stream + c.END]);
    }
    return this.finish(own, start, next, words[time + c.START], words[time + c.END]);
  }

  /** The node of the wrapper's time in the current row. */
  get timeNode(): number {
    return this.nodesUnder(this.row.root).time;
  }

  /** Whether the keys behind the payload are just a standard stream and then a time, as strings. */
  private isUsualEnvelope(stream: number, time: number): boolean {
    const { row } = this;
    const { words } = row;
    const hasTwoKeys = row.tapeEnd === (m.TAPE >> 2) + 2;
    if (!hasTwoKeys || words[m.TAPE >> 2] !== stream << 2) return false;
    if (!row.has(time) || words[time + TYPE] !== m.STRING) return false;
    const isStandard = /^std(?:out|err)$/.test(row.value(stream) as string);
    return isStandard && words[stream + TYPE] === m.STRING;
  }

  private finish(
    own: KeyNodes,
    start: number,
    next: number,
    stampStart: number,
    stampEnd: number,
  ): number {
    const { row } = this;
    if (stampEnd) row.attach(own.time, stampStart, stampEnd);
    row.start = start;
    row.end = next - 1;
    row.wrapped = true;
    row.stampStart = stampStart;
    row.stampEnd = stampEnd;
    return next;
  }

  /** `time` is made last, so it is 0 if the table had no room for any of them. */
  private nodesUnder(root: number): KeyNodes {
    if (this.generation !== this.row.nodes.generation) {
      this.generation = this.row.nodes.generation;
      this.nodesByRoot = new Map();
    }
    let nodes = this.nodesByRoot.get(root);
    if (!nodes) {
      const made = KEYS.map((key, index) => {
        const keyStart = this.keyBytes[2 * index + Number(root === m.LOGFMT_ROOT)];
        return this.row.calls.nodeFor(root, keyStart, key.length) >> 2;
      });
      nodes = { prefix: made[0], stream: made[1], time: made.includes(0) ? 0 : made[2] };
      this.nodesByRoot.set(root, nodes);
    }
    return nodes;
  }
}
