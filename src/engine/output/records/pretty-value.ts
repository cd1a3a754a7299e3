// How the pretty view spells keys and values, on one line or indented.
import type { Styles } from '../../plan/printing.js';
import { numericOf } from '../../value/number.js';
import { isFields, isList, pairsOf, toJson, type Value } from '../../value/value.js';
import { escapeControls, hasControls, quoted } from '../escape.js';
import { elementOf, type Marker, paint } from '../style.js';

const WORD_CHARACTER = String.raw`[\p{L}\p{N}\p{M}@._\-:/#%$*+?[\]]`;

/**
 * A string stays bare unless it could be taken for something else. It then takes the first quotes
 * that need no escapes.
 */
export function prettyString(text: string): string {
  if (hasControls(text)) return quoted(text);
  const isAmbiguous =
    /^$|[ "'`\\=]|^[[{]|^(?:true|false|null)$/.test(text) || numericOf(text) !== undefined;
  if (!isAmbiguous) return text;
  const marks = text.includes('\\') ? ['`'] : ['"', "'", '`'];
  const quote = marks.find((mark) => !text.includes(mark));
  return quote ? quote + text + quote : quoted(text);
}

/**
 * As it would be typed in a query. The usual keys are told first, since a regex with Unicode
 * classes is slow to compile.
 */
export function prettyKey(key: string): string {
  if (/^[\w@.-]+$/.test(key)) return key;
  return new RegExp(`^(?!/)${WORD_CHARACTER}+$`, 'u').test(key) ? key : quoted(key);
}

/** A value on one line: `[a1 "b 2"]`, `{ total=9.5 }`. */
export function prettyValue(value: Value, styles: Styles, mark: Marker): string {
  const punctuation = (text: string): string => paint(styles.punctuation, text);
  if (isList(value)) {
    const items = value.items.map((item) => prettyValue(item, styles, mark));
    return punctuation('[') + items.join(' ') + punctuation(']');
  }
  if (!isFields(value)) {
    const text = typeof value === 'string' ? prettyString(value) : toJson(value);
    return mark(styles, elementOf(value), text);
  }
  const pairs = pairsOf(value).map(
    ([key, inner]) => ` ${fieldLabel(key, styles)}${prettyValue(inner, styles, mark)}`,
  );
  return pairs.length
    ? `${punctuation('{')}${pairs.join('')} ${punctuation('}')}`
    : punctuation('{}');
}

export const fieldLabel = (key: string, styles: Styles): string =>
  paint(styles.key, prettyKey(key)) + paint(styles.punctuation, '=');

/**
 * JSON indented by two spaces, and coloured. It is given to `write` in parts, since a document may
 * be huge.
 */
export function writeIndented(
  value: Value,
  styles: Styles,
  mark: Marker,
  write: (text: string) => void,
  indent = '\n',
): void {
  if (!isFields(value) && !isList(value)) {
    write(mark(styles, elementOf(value), escapeControls(toJson(value))));
    return;
  }
  const [open, close] = isList(value) ? '[]' : '{}';
  const children = isList(value) ? value.items : value.values;
  const inner = `${indent}  `;
  write(open);
  children.forEach((child, index) => {
    const comma = index ? ',' : '';
    const label = isList(value) ? '' : `${paint(styles.key, quoted(value.keys[index]))}: `;
    write(comma + inner + label);
    writeIndented(child, styles, mark, write, inner);
  });
  write(children.length ? indent + close : close);
}
