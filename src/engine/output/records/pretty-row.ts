// The tuned formatter of the one-line view: it writes straight from the kernel's row, and builds no
// record.
import { isCopiedText, type KernelRow } from '../../cursor/kernel-row.js';
import type { ScanCursor } from '../../cursor/scan-cursor.js';
import * as m from '../../kernel/memory-map.js';
import { END, type NodeCandidate, START, TYPE } from '../../kernel/nodes.js';
import type { Element, Printing, Styles } from '../../plan/printing.js';
import type { Instant } from '../../time/instant.js';
import { LEVEL_NAMES } from '../../value/level.js';
import type { ByteWriter } from '../byte-writer.js';
import { escapeControls } from '../escape.js';
import { paint, RESET, stylesAt } from '../style.js';
import { LEVEL_TAGS, type PrettyFormatter } from './pretty.js';
import { fieldLabel } from './pretty-value.js';

/**
 * The element whose style the kernel uses for each type. An array's is that of all brackets, and an
 * object's that of its keys.
 */
const VALUE_STYLES: readonly (readonly [type: number, element: Element])[] = [
  [m.STRING, 'string'],
  [m.NUMBER, 'number'],
  [m.BOOLEAN, 'boolean'],
  [m.NULL, 'null'],
  [m.OBJECT, 'key'],
  [m.LIST, 'punctuation'],
];
const FIELD_ELEMENTS: readonly Element[] = ['time', ...VALUE_STYLES.map(([, element]) => element)];
const LABEL = m.LABEL >> 2;
const LABEL_LENGTH = m.LABEL_LENGTH >> 2;
/** Room for a usual line's labels and styles, so that the kernel seldom has to stop. */
const ROOM = 16 * 1024;
/** The kernel writes a text only where its longest spelling would fit, and a copy of it too. */
const ROOM_PER_BYTE = 7;
const SPACE = Buffer.from(' ');

/** Whether the appearance asks for nothing but what the tuned formatter does. */
export function suitsRows({ appearance, rawFields, maxValueSize }: Printing): boolean {
  const { palette } = appearance;
  const sameAtAllLevels = (element: Element): boolean =>
    !palette ||
    (palette.base[element].length < m.STYLE_SIZE - 4 &&
      palette.levels.every((styles) => styles[element] === palette.base[element]));
  const marks = palette && appearance.highlights.length + appearance.highlightPatterns.length > 0;
  const rearranges =
    appearance.hide.length > 0 ||
    appearance.hideEmpty ||
    appearance.priority.length > 0 ||
    appearance.elide ||
    !appearance.flatten;
  const isUsual =
    appearance.timeStyle === 'absolute' &&
    (appearance.expansion === 'auto' || appearance.expansion === 'never');
  const respells = rawFields || maxValueSize !== undefined;
  if (!isUsual || marks || rearranges || respells) return false;
  return FIELD_ELEMENTS.every(sameAtAllLevels);
}

/** What is written before and after a role's text. */
interface Surround {
  readonly before: Buffer;
  readonly after: Buffer;
}

/** What a level decides of a line: its tag, and the styles of the roles. */
interface Head {
  readonly tag: Buffer;
  readonly logger: Surround;
  readonly message: Surround;
  readonly caller: Surround;
}

const surround = (style: string, before = '', after = ''): Surround => ({
  before: Buffer.from(style + before),
  after: Buffer.from(after + (style && RESET)),
});

/** Gives the kernel a colour code. The last word of its slot holds its length. */
function storeStyle(row: KernelRow, slot: number, code: string): void {
  const at = m.STYLES + slot * m.STYLE_SIZE;
  row.words[(at + m.STYLE_SIZE - 4) >> 2] = row.bytes.write(code, at);
}

/**
 * Writes times, formatting only the first of each second: the others differ from it in the digits
 * of the fraction.
 */
class TimeWriter {
  private second = Number.NaN;
  /**
   * Undefined until a second time in this second shows that a template is worth making. Null if
   * there can be none.
   */
  private template:
    | { readonly bytes: Buffer; readonly from: number; readonly digits: number }
    | null
    | undefined;

  constructor(
    private readonly print: (time: Instant) => string,
    private readonly out: ByteWriter,
  ) {}

  write(time: Instant): void {
    const { out } = this;
    if (time.sec !== this.second) {
      this.second = time.sec;
      this.template = undefined;
    } else if (this.template === undefined) this.template = this.templateOf(time);
    const { template } = this;
    if (!template) {
      out.text(this.print(time));
      return;
    }
    for (let place = 0, unit = 1e8; place < template.digits; place++, unit /= 10) {
      template.bytes[template.from + place] = 0x30 + (((time.nano / unit) | 0) % 10);
    }
    out.copy(template.bytes);
  }

  private templateOf(time: Instant): TimeWriter['template'] {
    const bytes = Buffer.from(this.print({ ...time, nano: 0 }));
    const probe = Buffer.from(this.print({ ...time, nano: 123_456_789 }));
    const changed = [...bytes.keys()].filter((at) => bytes[at] !== probe[at]);
    const isOneFraction =
      bytes.length === probe.length &&
      changed.every((at, place) => at === changed[0] + place && probe[at] === 0x31 + place);
    return isOneFraction ? { bytes, from: changed[0], digits: changed.length } : null;
  }
}

/**
 * The one-line view of the kernel's row. The kernel spells the roles' texts and the fields; this
 * does the rest of the head, and what the kernel turns down.
 */
export class PrettyRowFormatter {
  private readonly styles: Styles;
  /** By level, with no level last. */
  private readonly heads: readonly Head[];
  private readonly sign: Buffer;
  private readonly times: TimeWriter;
  /** 1 if text of several lines goes below the line, and else 0. */
  private readonly expands: number;
  private labelsEnd = m.LABELS;
  private generation = 0;
  /** The size of the output where this record's own text starts. */
  private start = 0;

  constructor(
    private readonly cursor: ScanCursor,
    private readonly row: KernelRow,
    private readonly out: ByteWriter,
    private readonly plain: PrettyFormatter,
    private readonly printing: Printing,
  ) {
    this.styles = stylesAt(printing.appearance, undefined);
    this.expands = Number(printing.appearance.expansion !== 'never');
    this.sign = Buffer.from(` ${paint(this.styles.punctuation, plain.signs.fields)}`);
    this.times = new TimeWriter((time) => paint(this.styles.time, plain.printTime(time)), out);
    this.heads = [...LEVEL_NAMES.keys(), undefined].map((level) => {
      const styles = stylesAt(printing.appearance, level);
      return {
        tag: Buffer.from(level === undefined ? '' : paint(styles.level, LEVEL_TAGS[level])),
        logger: surround(styles.logger, '', ':'),
        message: surround(styles.message),
        caller: surround(styles.caller, `${plain.signs.caller} `),
      };
    });
    for (const [type, element] of VALUE_STYLES) {
      const style = this.styles[element];
      storeStyle(row, type, style);
      storeStyle(row, type + m.STYLE_ENDS, style && RESET);
    }
  }

  /** False if the row needs the plain formatter; what was written must then be taken back. */
  write(): boolean {
    const { cursor, row, out } = this;
    out.reserve(ROOM + ROOM_PER_BYTE * (row.end - row.start));
    const level = cursor.omitRole('level');
    const head = this.heads[level ?? LEVEL_NAMES.length];
    const { badges } = this.printing.appearance;
    if (badges.length) out.text(badges[cursor.input]);
    this.start = out.size;
    const time = cursor.omitRole('time');
    if (time) this.times.write(time);
    if (level !== undefined) {
      if (time) out.copy(SPACE);
      out.copy(head.tag);
    }
    const logger = this.find('logger', row.roleCandidates.logger);
    const message = this.find('message', row.roleCandidates.message);
    const caller = this.find('caller', row.roleCandidates.caller);
    this.role(logger, head.logger, 0);
    if (!this.role(message, head.message, this.expands)) return false;
    if (out.size === this.start) return false;
    const blocks = this.fields();
    this.role(caller, head.caller, 0);
    if (blocks) {
      out.text(badges.length ? blocks.split('\n').join(`\n${badges[cursor.input]}`) : blocks);
    }
    return true;
  }

  /**
   * A role's node, if its string is the role's text; else that text. Its keys are omitted from
   * the fields.
   */
  private find(
    role: 'logger' | 'message' | 'caller',
    candidates: readonly NodeCandidate<string>[],
  ): number | string | undefined {
    if (candidates.length === 0) return undefined;
    const { row } = this;
    const { node } = candidates[0];
    const type = row.words[node + TYPE];
    const isString = type === m.STRING || type === m.ESCAPED_STRING;
    const isEmpty = row.words[node + START] === row.words[node + END];
    if (!isString || !isCopiedText(candidates[0]) || isEmpty)
      return this.cursor.omitRole(role) || undefined;
    row.omit(node);
    return node;
  }

  /** False if it `expands` and has several lines. */
  private role(found: number | string | undefined, surround: Surround, expands: number): boolean {
    const { row, out } = this;
    if (found === undefined) return true;
    if (out.size > this.start) out.copy(SPACE);
    out.copy(surround.before);
    const end = typeof found === 'string' ? 0 : row.calls.renderRole(found << 2, out.at, expands);
    if (end) out.at = end;
    else {
      const text = typeof found === 'string' ? found : (row.value(found) as string);
      if (expands && text.includes('\n')) return false;
      out.text(escapeControls(text));
    }
    out.copy(surround.after);
    return true;
  }

  /** Writes the fields that fit on the line, and gives the text of those that go below it. */
  private fields(): string {
    const { row, out } = this;
    let blocks = '';
    const before = out.size;
    out.copy(this.sign);
    const afterSign = out.size;
    for (let tape = m.TAPE; ; tape += 4) {
      out.reserve(ROOM);
      out.at = row.calls.renderFields(tape, out.at, this.expands);
      tape = row.kernel.extra;
      if (tape >> 2 === row.tapeEnd) break;
      const node = row.words[tape >> 2] >> 2;
      const value = row.value(node);
      if (this.plain.needsBlock(value)) {
        blocks += `\n${this.plain.block(row.nodes.infoOf(node).name, value, this.styles)}`;
      } else {
        this.label(node);
        out.text(this.plain.value(value, this.styles));
      }
    }
    if (out.size === afterSign) out.truncate(before);
    return blocks;
  }

  /** Writes a node's label, and gives it to the kernel for next time. */
  private label(node: number): void {
    const { words, bytes, nodes } = this.row;
    if (this.generation !== nodes.generation) {
      this.generation = nodes.generation;
      this.labelsEnd = m.LABELS;
    }
    if (words[node + LABEL]) {
      const start = words[node + LABEL];
      this.out.copy(bytes, start, start + words[node + LABEL_LENGTH]);
      return;
    }
    const label = ` ${fieldLabel(nodes.infoOf(node).name, this.styles)}`;
    this.out.text(label);
    if (this.labelsEnd + 3 * label.length > m.NEEDLES) return;
    words[node + LABEL] = this.labelsEnd;
    words[node + LABEL_LENGTH] = bytes.write(label, this.labelsEnd);
    this.labelsEnd += words[node + LABEL_LENGTH];
  }
}
