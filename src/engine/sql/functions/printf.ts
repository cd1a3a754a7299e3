// SQL's `printf` and `format`: two spellings of a template whose slots take the other arguments.
import { LqError } from '../../../grammar/errors.js';
import type { Cell } from '../../value/cell.js';
import { bigIntOf, type Numeric, toDouble } from '../../value/number.js';
import { numberIn } from '../compare.js';
import type { Setting } from '../setting.js';
import { characterOf, charactersOf, compiledOrNull, MAX_MADE, sliceText } from './arguments.js';
import type { Scalar, ScalarTable } from './scalar.js';

interface Slot {
  /** Which argument, from 0. */
  readonly index: number;
  /** A letter of `printf`, or '' for a value's own text. */
  readonly type: string;
  /** Any of `+`, space, `#`, `0` and `,`. */
  readonly flags: string;
  readonly width: number;
  readonly precision: number | undefined;
  readonly fill: string;
  /** `<`, `>` or `^`. Without one, numbers stand right and text left. */
  readonly align: string | undefined;
}

type Piece = string | Slot;
type Spelling = Partial<Record<string, string>>;

interface Syntax {
  /** Matches a slot, a doubled mark that stands for itself, or a stray mark. */
  readonly pattern: () => RegExp;
  readonly firstIndex: number;
  readonly mend: string;
}

const SIZE = String.raw`(?<width>\d*)(?<comma>,?)(?:\.(?<precision>\d+))?`;
const PERCENT_SLOT = String.raw`%(?:(?<index>[1-9]\d*)\$)?(?<flags>[-+ #0,]*)${SIZE}[hl]*`;
const BRACE_LOOK = `(?:(?<fill>[^{}])?(?<align>[<>^]))?(?<flags>[+ ]?#?0?)${SIZE}`;
const TYPE = '(?<type>[sdiuxXobcfFeEgG])';

const PRINTF: Syntax = {
  pattern: () => new RegExp(`%%|${PERCENT_SLOT}${TYPE}|%`, 'gu'),
  firstIndex: 1,
  mend: 'write a slot like %s, %5d or %.2f, and %% for a per cent sign',
};

const FORMAT: Syntax = {
  pattern: () =>
    new RegExp(String.raw`\{\{|\}\}|\{(?<index>\d+)?(?::${BRACE_LOOK}${TYPE}?)?\}|[{}]`, 'gu'),
  firstIndex: 0,
  mend: 'write a slot like {}, {:>5} or {:.2f}, and {{ or }} for a brace; printf takes %s',
};

/** JavaScript spells a number to at most this many places. */
const ALL_PLACES = 100;
const MAX_PRECISION = 90;

const RADIXES: Readonly<Record<string, number>> = { d: 10, i: 10, u: 10, x: 16, o: 8, b: 2 };
const PREFIXES: Readonly<Record<string, string>> = { x: '0x', o: '0', b: '0b' };

function slotOf(spelling: Spelling, index: number, syntax: Syntax): Slot {
  const { type = '', flags = '', comma = '', fill = ' ' } = spelling;
  const width = Number(spelling.width ?? 0);
  const precision = spelling.precision === undefined ? undefined : Number(spelling.precision);
  const mostPrecise = type === 's' ? MAX_MADE : MAX_PRECISION;
  if (width > MAX_MADE || (precision ?? 0) > mostPrecise) {
    throw new LqError(`use a width of at most ${MAX_MADE}, and a precision of ${mostPrecise}`);
  }
  const percentAlign = flags.includes('-') ? '<' : '>';
  const align = syntax === PRINTF ? percentAlign : spelling.align;
  return { index, type, flags: flags + comma, width, precision, fill, align };
}

function parseTemplate(template: string, syntax: Syntax, argumentCount: number): Piece[] {
  const pieces: Piece[] = [];
  let end = 0;
  let next = 0;
  for (const { 0: text, index: at, groups = {} } of template.matchAll(syntax.pattern())) {
    if (text.length === 1) {
      throw new LqError(`the template cannot be read from "${template.slice(at)}": ${syntax.mend}`);
    }
    pieces.push(template.slice(end, at));
    end = at + text.length;
    if (text === text[0].repeat(2)) {
      pieces.push(text[0]);
      continue;
    }
    const index = groups.index === undefined ? next++ : Number(groups.index) - syntax.firstIndex;
    if (index >= argumentCount) {
      throw new LqError(`the template has no argument for ${text}: add one, or drop the slot`);
    }
    pieces.push(slotOf(groups, index, syntax));
  }
  const hasSlot = pieces.some((piece) => typeof piece !== 'string');
  if (argumentCount > 0 && !hasSlot) {
    throw new LqError(`the template has no slot for its arguments: ${syntax.mend}`);
  }
  return [...pieces, template.slice(end)];
}

/** C takes an exact half to the even digit, where JavaScript takes it up. */
function halfToEven(spell: (places: number) => string, places: number): string {
  const [digits, exponent] = spell(ALL_PLACES).split('e');
  const cut = digits.length - ALL_PLACES + places;
  const kept = digits.slice(0, cut).replace(/\.$/, '');
  const staysDown = /^50*$/.test(digits.slice(cut)) && /[02468]$/.test(kept);
  if (!staysDown) return spell(places);
  return exponent === undefined ? kept : `${kept}e${exponent}`;
}

function fixed(size: number, places: number): string {
  // From here on, `toFixed` gives an exponent.
  if (size >= 1e21) return BigInt(size) + (0).toFixed(places).slice(1);
  return halfToEven((count) => size.toFixed(count), places);
}

function scientific(size: number, places: number): string {
  const text = halfToEven((count) => size.toExponential(count), places);
  return text.replace(/(?<=e[+-])\d$/, '0$&');
}

function general(size: number, significant: number): string {
  const withExponent = scientific(size, significant - 1);
  const exponent = Number(withExponent.split('e')[1]);
  const isModest = exponent >= -4 && exponent < significant;
  const text = isModest ? fixed(size, significant - 1 - exponent) : withExponent;
  return text.includes('.') ? text.replace(/\.?0*(?=e|$)/, '') : text;
}

/** The digits of a finite number, without its sign. */
function digitsFor(number: Numeric, type: string, precision: number | undefined): string {
  const size = Math.abs(toDouble(number));
  if (type === 'f') return fixed(size, precision ?? 6);
  if (type === 'e') return scientific(size, precision ?? 6);
  if (type === 'g' || type === '') return general(size, Math.max(1, precision ?? 6));
  const whole = bigIntOf(number) ?? BigInt(Math.trunc(size));
  const digits = whole.toString(RADIXES[type]).replace('-', '');
  return digits.padStart(precision ?? 0, '0');
}

function signFor(isNegative: boolean, flags: string): string {
  if (isNegative) return '-';
  if (flags.includes('+')) return '+';
  return flags.includes(' ') ? ' ' : '';
}

const inThousands = (digits: string): string =>
  digits.replace(/^\d+/, (whole) => whole.replace(/\B(?=(?:\d{3})+$)/g, ','));

function numberText(number: Numeric, own: string, slot: Slot): string {
  const { flags, precision } = slot;
  const type = slot.type.toLowerCase();
  const isAsLogged = type === '' && precision === undefined;
  const digits = isAsLogged ? own.replace(/^-/, '') : digitsFor(number, type, precision);
  const double = toDouble(number);
  const isNegative = (type in RADIXES ? Math.trunc(double) : double) < 0;
  const prefix = flags.includes('#') ? (PREFIXES[type] ?? '') : '';
  const front = signFor(isNegative, flags) + prefix;
  const body = flags.includes(',') ? inThousands(digits) : digits;
  const isZeroFilled = flags.includes('0') && slot.align !== '<';
  const text = front + (isZeroFilled ? body.padStart(slot.width - front.length, '0') : body);
  return type === slot.type ? text : text.toUpperCase();
}

function aligned(text: string, { width, fill, align }: Slot, usual: string): string {
  const missing = Math.max(0, width - charactersOf(text).length);
  const side = align ?? usual;
  if (side === '<') return text + fill.repeat(missing);
  const before = side === '^' ? Math.floor(missing / 2) : missing;
  return fill.repeat(before) + text + fill.repeat(missing - before);
}

/** Null if the slot needs a number, and the cell is none. */
function filled(slot: Slot, cell: Cell, setting: Setting): string | null {
  const own = setting.text(cell);
  const isNumber = typeof cell !== 'string' && numberIn(cell) !== undefined;
  const isText = slot.type === 's' || (slot.type === '' && !isNumber);
  if (isText) return aligned(sliceText(own, 0, slot.precision), slot, '<');
  const number = typeof cell === 'boolean' ? Number(cell) : numberIn(cell);
  if (number === undefined || !Number.isFinite(toDouble(number))) return null;
  if (slot.type !== 'c') return aligned(numberText(number, own, slot), slot, '>');
  const character = characterOf(Math.trunc(toDouble(number)));
  return character === null ? null : aligned(character, slot, '<');
}

function templating(syntax: Syntax): Scalar {
  return {
    arity: [1, Infinity],
    prepare(setting, constants) {
      const piecesOf = compiledOrNull(setting, constants[0], (template) =>
        parseTemplate(template, syntax, constants.length - 1),
      );
      return (template, ...cells) => {
        const texts = piecesOf(template)?.map((piece) =>
          typeof piece === 'string' ? piece : filled(piece, cells[piece.index], setting),
        );
        return !texts || texts.includes(null) ? null : texts.join('');
      };
    },
  };
}

export const TEMPLATE_FUNCTIONS: ScalarTable = {
  printf: templating(PRINTF),
  format: templating(FORMAT),
};
