// SQL's functions that print a time as text, or read one from text, in a given format.
import { LqError } from '../../../grammar/errors.js';
import { customTimeReader } from '../../time/custom-format.js';
import { timeFormatter } from '../../time/format.js';
import { compiled, type Scalar, type ScalarTable } from '../functions/scalar.js';
import { timeReader } from './arithmetic.js';

/** Rewrites a format with strftime's specifiers. */
type Dialect = (format: string) => string;

const MYSQL: Readonly<Record<string, string>> = {
  '%i': '%M',
  '%s': '%S',
  '%M': '%B',
  '%W': '%A',
  '%h': '%I',
  '%c': '%-m',
  '%e': '%-d',
  '%k': '%-H',
  '%l': '%-I',
  '%f': '%6N',
  '%v': '%V',
  '%x': '%G',
};

const JAVA: Readonly<Record<string, string>> = {
  yyyy: '%Y',
  YYYY: '%Y',
  yy: '%y',
  MMMM: '%B',
  MMM: '%b',
  MM: '%m',
  M: '%-m',
  dd: '%d',
  d: '%-d',
  EEEE: '%A',
  EEE: '%a',
  HH: '%H',
  H: '%-H',
  hh: '%I',
  h: '%-I',
  mm: '%M',
  ss: '%S',
  a: '%p',
  Z: '%z',
  ZZ: '%:z',
  XXX: '%:z',
  z: '%Z',
};

const fromMysql: Dialect = (format) => format.replace(/%./g, (piece) => MYSQL[piece] ?? piece);

const fromJava: Dialect = (format) =>
  format.replace(/'([^']*)'?|([A-Za-z])\2*|%/g, (piece, quoted?: string) => {
    if (quoted !== undefined) return quoted.replaceAll('%', '%%') || "'";
    if (piece === '%') return '%%';
    const specifier = piece[0] === 'S' ? `%${piece.length}N` : JAVA[piece];
    if (specifier) return specifier;
    throw new LqError(`"${piece}" is not supported in a format: use strftime() or strptime()`);
  });

const printing = (dialect: Dialect): Scalar => ({
  arity: [2, 2],
  prepare(setting, [constant, format]) {
    const timeOf = timeReader(setting, constant);
    const printerOf = compiled(setting, format, (text) =>
      timeFormatter(dialect(text), setting.zone),
    );
    return (value, text) => {
      const time = timeOf(value);
      return time ? printerOf(text)(time) : null;
    };
  },
});

/** What a format leaves out of a date is the start of the year or of the month. */
function completed(format: string): { format: string; suffix: string } {
  const hasYear = /%-?[YyF]/.test(format);
  const lacksMonth = hasYear && !/%-?[mbBF]/.test(format);
  const lacksDay = hasYear && !/%-?[deF]/.test(format);
  const added = (lacksMonth ? ' %m' : '') + (lacksDay ? ' %d' : '');
  return { format: format + added, suffix: added.replace(/%./g, '1') };
}

const reading = (dialect: Dialect): Scalar => ({
  arity: [2, 2],
  type: 'time',
  prepare(setting, [constant, typedFormat]) {
    const readerOf = compiled(setting, typedFormat, (typed) => {
      const { format, suffix } = completed(dialect(typed));
      const read = format.includes('%') ? customTimeReader(format) : undefined;
      if (!read) {
        throw new LqError(`"${typed}" is no format to read a time by: try '%Y-%m-%d %H:%M:%S'`);
      }
      const isLogged = constant === undefined && /%-?[HIklTR]/.test(format);
      const clock = isLogged ? setting.clock : { ...setting.clock, zone: setting.zone };
      return (text: string) => read(text + suffix, clock);
    });
    return (value, format) => readerOf(format)(setting.text(value)) ?? null;
  },
});

export const TIME_FORMATS: ScalarTable = {
  strftime: printing(String),
  'date_format formatdatetime': printing(fromMysql),
  format_datetime: printing(fromJava),
  'strptime try_strptime': reading(String),
  'date_parse str_to_date': reading(fromMysql),
  parse_datetime: reading(fromJava),
};
