import type { Element, Printing, Styles } from '../plan/look.js';
import { readString } from '../record/producers.js';
import type { ScanCursor } from '../scan/cursor.js';
import * as m from '../scan/kernel/layout.js';
import { END, START, TYPE } from '../scan/nodes.js';
import type { Row } from '../scan/row.js';
import { LEVEL_NAMES } from '../value/level.js';
import type { ByteWriter } from './byte-writer.js';
import { escapeControls } from './escape.js';
import { LEVEL_TAGS, type PrettyFormatter } from './pretty.js';
import { fieldLabel } from './pretty-value.js';
import { paint, RESET, stylesAt } from './style.js';

const VALUE_STYLES: readonly (readonly [type: number, element: Element])[] = [
  [m.STRING, 'string'],
  [m.NUMBER, 'number'],
  [m.BOOLEAN, 'boolean'],
  [m.NULL, 'null'],
];
const FIELD_ELEMENTS: readonly Element[] = ['key', 'punctuation', ...VALUE_STYLES.map(([, element]) => element)];
const [LABEL, LABEL_LENGTH] = [m.LABEL >> 2, m.LABEL_LENGTH >> 2];
/** Room for a usual line, so that the kernel seldom has to stop. */
const ROOM = 16 * 1024;

/** Whether the look asks for nothing but what the tuned formatter does. */
export function suitsRows({ look, rawFields, maxValueSize }: Printing): boolean {
  const { palette } = look;
  const sameAtAllLevels = (element: Element): boolean =>
    !palette ||
    (palette.base[element].length < m.STYLE_SIZE - 4 && palette.levels.every((styles) => styles[element] === palette.base[element]));
  const marks = palette && look.highlights.length + look.highlightPatterns.length > 0;
  const rearranges =
    look.hide.length > 0 || look.hideEmpty || look.priority.length > 0 || look.elide || !look.flatten || look.timeStyle === 'subseconds';
  return (
    !marks &&
    !rearranges &&
    !rawFields &&
    maxValueSize === undefined &&
    (look.expansion === 'auto' || look.expansion === 'never') &&
    FIELD_ELEMENTS.every(sameAtAllLevels)
  );
}

/** The one-line view of the kernel's row. The kernel copies the plain fields; this does the head and the odd ones. */
export class PrettyRowFormatter {
  private readonly styles: Styles;
  /** By level, with no level last. */
  private readonly heads: readonly { readonly styles: Styles; readonly tag: Buffer }[];
  private readonly sign: Buffer;
  private labelsEnd = m.LABELS;
  private generation = 0;

  constructor(
    private readonly cursor: ScanCursor,
    private readonly row: Row,
    private readonly out: ByteWriter,
    private readonly plain: PrettyFormatter,
    private readonly printing: Printing,
  ) {
    this.styles = stylesAt(printing.look, undefined);
    this.sign = Buffer.from(` ${paint(this.styles.punctuation, plain.signs.fields)}`);
    this.heads = [...LEVEL_NAMES.keys(), undefined].map((level) => {
      const styles = stylesAt(printing.look, level);
      return { styles, tag: Buffer.from(level === undefined ? '' : paint(styles.level, LEVEL_TAGS[level])) };
    });
    for (const [type, element] of VALUE_STYLES) {
      const style = this.styles[element];
      for (const [slot, text] of [
        [type, style],
        [type + m.STYLE_ENDS, style && RESET],
      ] as const) {
        const at = m.STYLES + slot * m.STYLE_SIZE;
        row.words[(at + m.STYLE_SIZE - 4) >> 2] = row.bytes.write(text, at);
      }
    }
  }

  /** False if the row needs the plain formatter; what was written must then be taken back. */
  write(): boolean {
    const { cursor, out } = this;
    const level = cursor.omitRole('level');
    const { styles, tag } = this.heads[level ?? LEVEL_NAMES.length];
    const badge = this.printing.look.badges[this.cursor.input];
    if (badge) out.text(badge);
    const start = out.size;
    const time = cursor.omitRole('time');
    if (time) this.painted(start, styles.time, this.plain.printTime(time));
    if (level !== undefined) {
      if (out.size > start) out.text(' ');
      out.copy(tag);
    }
    const logger = cursor.omitRole('logger');
    if (logger !== undefined) this.painted(start, styles.logger, `${escapeControls(logger)}:`);
    if (!this.message(start, styles) || out.size === start) return false;
    const caller = cursor.omitRole('caller');
    if (!this.fields()) return false;
    if (caller !== undefined) this.painted(start, styles.caller, `${this.plain.signs.caller} ${escapeControls(caller)}`);
    return true;
  }

  private message(start: number, styles: Styles): boolean {
    const { row, out } = this;
    const [first] = row.shape.message;
    const { words, bytes } = row;
    if (
      first?.source.read === readString &&
      words[first.node + TYPE] === m.STRING &&
      isPrintable(bytes, words[first.node + START], words[first.node + END])
    ) {
      row.omit(first.node);
      if (out.size > start) out.text(' ');
      out.text(styles.message);
      out.copy(bytes, words[first.node + START], words[first.node + END]);
      if (styles.message) out.text(RESET);
      return true;
    }
    const message = this.cursor.omitRole('message') ?? '';
    this.painted(start, styles.message, escapeControls(message));
    return this.printing.look.expansion === 'never' || !message.includes('\n');
  }

  private fields(): boolean {
    const { row, out } = this;
    const before = out.size;
    out.copy(this.sign);
    const afterSign = out.size;
    for (let tape = m.TAPE; ; tape += 4) {
      out.reserve(ROOM);
      out.at = row.calls.renderFields(tape, out.at);
      tape = row.kernel.extra;
      if (tape >> 2 === row.tapeEnd) break;
      const node = row.words[tape >> 2] >> 2;
      const value = row.value(node);
      if (this.plain.needsBlock(value)) return false;
      this.label(node);
      out.text(this.plain.value(value, this.styles));
    }
    if (out.size === afterSign) out.truncate(before);
    return true;
  }

  /** Writes a node's label, and gives it to the kernel for next time. */
  private label(node: number): void {
    const { words, bytes, nodes } = this.row;
    if (this.generation !== nodes.generation) [this.generation, this.labelsEnd] = [nodes.generation, m.LABELS];
    if (words[node + LABEL]) return void this.out.copy(bytes, words[node + LABEL], words[node + LABEL] + words[node + LABEL_LENGTH]);
    const label = ` ${fieldLabel(nodes.infoOf(node).name, this.styles)}`;
    this.out.text(label);
    if (this.labelsEnd + 3 * label.length > m.NEEDLES) return;
    words[node + LABEL] = this.labelsEnd;
    words[node + LABEL_LENGTH] = bytes.write(label, this.labelsEnd);
    this.labelsEnd += words[node + LABEL_LENGTH];
  }

  private painted(start: number, style: string, text: string): void {
    const { out } = this;
    if (text === '') return;
    if (out.size > start) out.text(' ');
    out.text(style);
    out.text(text);
    if (style) out.text(RESET);
  }
}

/** Whether there is something there, and surely no control character: no DEL, nor a lead byte that one has. */
function isPrintable(bytes: Uint8Array, start: number, end: number): boolean {
  for (let at = start; at < end; at++) if (bytes[at] >= 0x7f && (bytes[at] === 0x7f || (bytes[at] | 0x20) === 0xe2)) return false;
  return end > start;
}
