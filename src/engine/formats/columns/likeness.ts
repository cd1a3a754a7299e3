// Judges whether a row of cells is a header. Taking a log's first line for one would lose that
// line, so doubt means no.
import { opensLogfmt } from '../logfmt.js';

/** `sure`: it has names that logs' columns have. `likely`: only its shape speaks for it. */
export type Likeness = 'sure' | 'likely' | 'no';

const NAME = /^[A-Za-z_@#$%\u00aa-\uffff](?:[^="{}<>!?:]|:(?! |$)){0,79}$/;
const MAX_NAME_WORDS = 6;
const LOG_NAME =
  /^[@_]?(?:(?:event|log|start|end)?[ _-]?(?:date|time|(?:date|time)[ _-]?(?:time|stamp))|ts|date and time|time(?:generated|created).*|created[ _]?at|(?:log[ _.-]?)?level|severity|message|msg|raw|log|content|logger|host(?:name)?|service|source|status)$/i;
const LEVEL_WORD =
  /(?:^|[\s[])(?:TRACE|DEBUG|INFO|NOTICE|WARN|WARNING|ERROR|SEVERE|FATAL|CRITICAL)(?:$|[\s\]:])/;
const CLOCK_OR_DATE = /\d:\d\d|\d{4}[-/.]\d\d?[-/.]\d|\d[-/.]\d\d?[-/.]\d{4}/;
/** A number, a time, a date or an address. */
const FIGURE = /^[-+]?\d[\d.,:/ TZ+-]*(?: ?[AP]M| UTC)?$/;
/** How a log's line opens: with JSON, a bracket, a figure, or the stamp of syslog or klog. */
const OPENS_AS_LOG = /^\s*(?:[{[<\x1b]|"?\d|(?:\w{3} )?\w{3} +\d+ \d\d:|[IWEF]\d{4} )/;

/** JSON or logfmt, which a header above it must not turn into cells. */
export const isStructured = (line: string): boolean => line.startsWith('{"') || opensLogfmt(line);

/** Whether the line rules out a header on it and below it. */
export const isLogLine = (line: string): boolean => OPENS_AS_LOG.test(line) || opensLogfmt(line);

/**
 * Whether a line may stand above a header. A title with a time in it needs the file's name to vouch
 * for it.
 */
export const mayBeTitle = (line: string, isVouched: boolean): boolean =>
  !isLogLine(line) && !LEVEL_WORD.test(line) && (isVouched || !/\d:\d\d:\d\d/.test(line));

export const filledCount = (cells: readonly string[]): number =>
  cells.filter((cell) => cell.trim() !== '').length;

const isName = (cell: string): boolean =>
  NAME.test(cell) && cell.split(' ').length <= MAX_NAME_WORDS && !cell.endsWith('.');

const isValue = (cell: string): boolean => FIGURE.test(cell) || CLOCK_OR_DATE.test(cell);

/** Whether some named column holds only figures, which its name then stands out from. */
function hasColumnOfFigures(
  names: readonly string[],
  rows: readonly (readonly string[])[],
): boolean {
  return names.some((name, index) => {
    if (name === '') return false;
    const cells = rows.map((row) => row[index]?.trim()).filter(Boolean);
    const isMostlyFilled = cells.length * 2 > rows.length;
    return isMostlyFilled && cells.every((cell) => FIGURE.test(cell));
  });
}

/** Whether some name comes again in its own column. */
function hasRecurringName(names: readonly string[], rows: readonly (readonly string[])[]): boolean {
  return rows.some((row) =>
    names.some((name, index) => name !== '' && row[index]?.trim() === name),
  );
}

/**
 * `rows` are the first ones below. `isVouched`: the file's name or the user says that it is in
 * columns.
 */
export function likenessToHeader(
  cells: readonly string[],
  rows: readonly (readonly string[])[],
  isVouched: boolean,
): Likeness {
  const names = cells.map((cell) => cell.trim());
  const filled = names.filter(Boolean);
  const logNames = filled.filter((name) => LOG_NAME.test(name)).length;
  if (names.length === 1) return isVouched && logNames === 1 ? 'likely' : 'no';
  if (filled.length < 2 || filled.some(isValue)) return 'no';

  const fitting = rows.filter((row) => row.length === names.length).length;
  const mostFit = fitting * 2 >= rows.length;
  const allAreNames = filled.every(isName);
  const hasLevel = filled.some((name) => LEVEL_WORD.test(name));
  const hasFigures = hasColumnOfFigures(names, rows);
  const rowsAgree = hasFigures || (mostFit && !hasLevel);
  const isBorneOut = isVouched || (allAreNames && rowsAgree);
  if (logNames >= 2 && isBorneOut) return 'sure';

  const recursBelow = hasRecurringName(names, rows);
  const looksLikeRow = hasLevel || (recursBelow && !hasFigures);
  const isHalfEmpty = filled.length * 2 <= names.length;
  if (looksLikeRow || isHalfEmpty) return 'no';
  if (isVouched) return mostFit || logNames > 0 || hasFigures ? 'likely' : 'no';

  if (!allAreNames || rows.length === 0 || recursBelow) return 'no';
  if (logNames > 0 && hasFigures && mostFit) return 'sure';
  if (fitting < rows.length) return 'no';
  // Prose has a space after each comma, and seldom more than one or two commas on every line.
  const isTight = cells.every((cell) => cell[0] !== ' ');
  const isOneWordEach = filled.every((name) => !name.includes(' '));
  if (logNames > 0) return isTight && isOneWordEach ? 'likely' : 'no';
  const signs = [isTight, isOneWordEach, names.length >= 3, rows.length >= 2];
  return hasFigures && signs.filter(Boolean).length >= 3 ? 'likely' : 'no';
}
