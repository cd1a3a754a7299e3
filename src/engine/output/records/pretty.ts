// The one-line view, for any record. It defines what the tuned formatters must write.
import type { Appearance, Printing, Styles } from '../../plan/printing.js';
import { type Content, type Document, type LogRecord, ROLES } from '../../record/record.js';
import { printDuration } from '../../time/duration.js';
import { type TimeFormatter, timeFormatter } from '../../time/format.js';
import { type Instant, toMillis } from '../../time/instant.js';
import type { Zone } from '../../time/zone.js';
import { stringSpellings } from '../../value/json.js';
import { foldName } from '../../value/path.js';
import {
  addField,
  type Fields,
  fieldsOf,
  isEmptyValue,
  isFields,
  spellingOf,
  toJson,
  type Value,
} from '../../value/value.js';
import { escapeControls, forTerminal } from '../escape.js';
import { fieldsBeside, shortened } from '../reshape.js';
import { type Marker, markerOf, paint, stylesAt } from '../style.js';
import { compileHiding } from './hide.js';
import { fieldLabel, prettyKey, prettyValue, writeIndented } from './pretty-value.js';

export const LEVEL_TAGS = ['[TRC]', '[DBG]', '[INF]', '[WRN]', '[ERR]', '[FTL]'];

const UNICODE_SIGNS = { fields: '›', caller: '→', same: '↑' };
const ASCII_SIGNS = { fields: '::', caller: '->', same: '^' };
const BLOCK_INDENT = '      ';

export function relativeTime(time: Instant, now: number): string {
  const millis = now - toMillis(time);
  const text = millis < 0 ? `in ${printDuration(-millis)}` : `${printDuration(millis)} ago`;
  return text.padStart(11);
}

function timePrinter(
  { timeStyle, timeFormat }: Appearance,
  zone: Zone,
  now: number,
): TimeFormatter {
  const absolute = timeFormatter(timeFormat, zone);
  if (timeStyle === 'relative') return (time) => relativeTime(time, now);
  return timeStyle === 'subseconds' ? onlySubseconds(absolute) : absolute;
}

/** An HTTP status line, or a header with its name painted. */
const headerLine = (line: string, styles: Styles): string =>
  escapeControls(line).replace(/^HTTP\/.*|^[^:]+(?=:)/, (part) =>
    paint(part.startsWith('HTTP/') ? styles.header : styles.key, part),
  );

export class PrettyFormatter {
  readonly signs: typeof UNICODE_SIGNS;
  readonly printTime: TimeFormatter;
  private readonly mark: Marker;
  private readonly isHidden: (name: string) => boolean;
  private readonly priority: readonly string[];
  /** For `--elide`: the fields of the record above. */
  private above = new Map<string, string>();
  private hidSome = false;

  constructor(
    private readonly printing: Printing,
    zone: Zone,
    now: number,
  ) {
    const { appearance } = printing;
    this.signs = appearance.ascii ? ASCII_SIGNS : UNICODE_SIGNS;
    this.mark = markerOf(appearance);
    this.isHidden = compileHiding(appearance.hide);
    this.priority = appearance.priority.map(foldName);
    this.printTime = timePrinter(appearance, zone, now);
  }

  write({ content, entry }: LogRecord, write: (text: string) => void): void {
    const styles = stylesAt(this.printing.appearance, content.level);
    const badge = this.printing.appearance.badges[entry.input] ?? '';
    if (content.document) {
      this.document(content.document, badge, write);
      return;
    }
    const text =
      content.text === undefined
        ? this.structured(content, styles)
        : this.plainText(content.text, styles);
    write(badge ? badge + text.split('\n').join(`\n${badge}`) : text);
  }

  plainText(text: string, styles: Styles): string {
    const lines = shortened(text, this.printing.maxValueSize).split('\n');
    return lines.map((line) => this.mark(styles, 'text', escapeControls(line, '\t'))).join('\n');
  }

  private document(
    { root, headers, result }: Document,
    badge: string,
    write: (text: string) => void,
  ): void {
    const { appearance, terminal, maxValueSize } = this.printing;
    const styles = stylesAt(appearance, undefined);
    const value = shortened(root, maxValueSize);
    write(badge);
    if (headers) {
      for (const line of headers.split('\n')) write(`${headerLine(line, styles)}\n`);
      write('\n');
    }
    if (result === 'compact' || (result && typeof value === 'string')) {
      const text = typeof value === 'string' ? value : toJson(value);
      write(terminal ? forTerminal(text) : text);
    } else writeIndented(value, styles, this.mark, write);
  }

  private structured(content: Content, styles: Styles): string {
    const { appearance, maxValueSize } = this.printing;
    const { time, level, logger, caller } = content;
    const message = shortened(content.message ?? '', maxValueSize);
    const isOneLine = appearance.expansion === 'never' || !message.includes('\n');
    const [headline, ...moreLines] = isOneLine ? [message] : linesOf(message);
    const parts = [
      time ? paint(styles.time, this.printTime(time)) : '',
      level === undefined ? '' : paint(styles.level, LEVEL_TAGS[level]),
      logger === undefined ? '' : paint(styles.logger, `${escapeControls(logger)}:`),
      this.mark(styles, 'message', escapeControls(headline)),
    ].filter(Boolean);
    const below = moreLines.map(
      (line) => BLOCK_INDENT + this.mark(styles, 'message', escapeControls(line, '\t')),
    );
    const sign = paint(styles.punctuation, this.signs.fields);
    const inline = this.fields(content, styles, sign, below);
    if (inline.length) {
      if (parts.length) parts.push(sign);
      parts.push(inline.join(' '));
    }
    if (this.hidSome) parts.push(paint(styles.punctuation, '...'));
    if (caller !== undefined) {
      parts.push(paint(styles.caller, `${this.signs.caller} ${escapeControls(caller)}`));
    }
    const line = parts.join(' ');
    if (line) return [line, ...below].join('\n');
    // A record with nothing to show is still a line that the eye can see.
    return below.length ? below.join('\n') : paint(styles.punctuation, '{}');
  }

  /** Gives the fields that stay on the record's line, and adds the others to `below`. */
  private fields(content: Content, styles: Styles, sign: string, below: string[]): string[] {
    const { appearance, maxValueSize, rawFields } = this.printing;
    const inline: string[] = [];
    const shown = new Map<string, string>();
    const asLogged = rawFields ? loggedSpeller(content) : undefined;
    const spell = (value: Value): string =>
      asLogged
        ? this.mark(styles, 'text', escapeControls(asLogged(value)))
        : this.value(value, styles);
    const fields = shortened(fieldsBeside(content, ROLES), maxValueSize);
    for (const [name, value] of this.visibleFields(fields)) {
      if (appearance.elide) shown.set(name, toJson(value));
      const repeats = appearance.elide && shown.get(name) === this.above.get(name);
      if (!repeats && this.needsBlock(value)) {
        below.push(this.block(name, value, styles));
        continue;
      }
      const spelling = repeats ? paint(styles.punctuation, this.signs.same) : spell(value);
      const pair = fieldLabel(name, styles) + spelling;
      if (appearance.expansion === 'always') below.push(`  ${sign} ${pair}`);
      else inline.push(pair);
    }
    this.above = shown;
    return inline;
  }

  /** A value of several lines, under its name. */
  block(name: string, value: string, styles: Styles): string {
    const sign = paint(styles.punctuation, this.signs.fields);
    const label = paint(styles.key, prettyKey(name)) + paint(styles.punctuation, ':');
    const lines = linesOf(value).map(
      (line) => BLOCK_INDENT + this.mark(styles, 'string', escapeControls(line, '\t')),
    );
    return [`  ${sign} ${label}`, ...lines].join('\n');
  }

  needsBlock(value: Value): value is string {
    const { appearance, rawFields } = this.printing;
    const expands = appearance.expansion === 'auto' || appearance.expansion === 'always';
    if (!expands || rawFields) return false;
    return typeof value === 'string' && value.trimEnd().includes('\n');
  }

  value(value: Value, styles: Styles): string {
    const isInline = this.printing.appearance.expansion === 'inline';
    if (isInline && typeof value === 'string' && value.includes('\n')) {
      return this.mark(styles, 'string', `\`${escapeControls(value, '\n\t')}\``);
    }
    return prettyValue(value, styles, this.mark);
  }

  private visibleFields(fields: Fields): [string, Value][] {
    const { appearance, rawFields } = this.printing;
    const pairs: [string, Value][] = [];
    const flattens = appearance.flatten && !rawFields;
    const flatten = (inner: Fields, prefix: string): void =>
      inner.keys.forEach((key, index) => {
        const value = inner.values[index];
        if (flattens && isFields(value) && value.keys.length) {
          flatten(value, `${prefix}${key}.`);
        } else pairs.push([prefix + key, value]);
      });
    this.hidSome = false;
    const hides = appearance.hide.length > 0 || appearance.hideEmpty;
    flatten(hides ? this.prune(fields, '') : fields, '');
    const rank = ([name]: [string, Value]): number => {
      const index = this.priority.findIndex((first) =>
        `${foldName(name)}.`.startsWith(`${first}.`),
      );
      return index < 0 ? this.priority.length : index;
    };
    return this.priority.length ? pairs.sort((a, b) => rank(a) - rank(b)) : pairs;
  }

  private prune(fields: Fields, prefix: string): Fields {
    const kept = fieldsOf();
    fields.keys.forEach((key, index) => {
      const value = fields.values[index];
      if (isFields(value) && value.keys.length) {
        const inner = this.prune(value, `${prefix}${key}.`);
        if (inner.keys.length) addField(kept, key, inner);
      } else if (this.isHidden(prefix + key)) {
        this.hidSome = true;
      } else if (!this.printing.appearance.hideEmpty || !isEmptyValue(value)) {
        addField(kept, key, value);
      }
    });
    return kept;
  }
}

function loggedSpeller({ format, fields }: Content): (value: Value) => string {
  const strings = stringSpellings(fields);
  const isBare = (text: string): boolean => format !== 'json' && /^[^\s"=]+$/.test(text);
  return (value) =>
    typeof value !== 'string' || isBare(value)
      ? spellingOf(value)
      : (strings.get(value) ?? toJson(value));
}

const linesOf = (text: string): string[] => text.trimEnd().split(/\r?\n/);

/** Within one second, blanks take the place of all but the fraction. */
function onlySubseconds(print: TimeFormatter): TimeFormatter {
  let second = Number.NaN;
  return (time) => {
    const text = print(time);
    const repeats = time.sec === second;
    second = time.sec;
    if (!repeats) return text;
    const fraction = /[.,]\d+(?!.*[.,]\d)/.exec(text);
    const kept = fraction ? ' '.repeat(fraction.index) + fraction[0] : '';
    return kept.padEnd(text.length);
  };
}
