// The bytes that the matcher names, and tests of one byte. The kernel has each test inlined.
export const TAB = 0x09;
export const LF = 0x0a;
export const CR = 0x0d;
export const SPACE = 0x20;
export const BANG = 0x21;
export const QUOTE = 0x22;
export const HASH = 0x23;
export const APOSTROPHE = 0x27;
export const OPEN_PAREN = 0x28;
export const CLOSE_PAREN = 0x29;
export const PLUS = 0x2b;
export const COMMA = 0x2c;
export const DASH = 0x2d;
export const DOT = 0x2e;
export const SLASH = 0x2f;
export const ZERO = 0x30;
export const COLON = 0x3a;
export const SEMICOLON = 0x3b;
export const LESS = 0x3c;
export const EQUALS = 0x3d;
export const GREATER = 0x3e;
export const AT_SIGN = 0x40;
export const OPEN_BRACKET = 0x5b;
export const BACKSLASH = 0x5c;
export const CLOSE_BRACKET = 0x5d;
export const UNDERSCORE = 0x5f;
export const OPEN_BRACE = 0x7b;
export const BAR = 0x7c;
export const CLOSE_BRACE = 0x7d;
/** Setting this bit turns a capital into its small letter. */
export const LOWER_CASE = 0x20;

export function isDigit(code: i32): boolean {
  return ((code - ZERO) & 0xff) < 10;
}

export function isCapital(code: i32): boolean {
  return ((code - 0x41) & 0xff) < 26;
}

export function isLetter(code: i32): boolean {
  return isCapital(code & ~LOWER_CASE);
}

export function isSign(code: i32): boolean {
  return code === PLUS || code === DASH;
}

/** What parts the items of a list. */
export function isListMark(code: i32): boolean {
  return code === COMMA || code === SEMICOLON;
}

export function isBlank(code: i32): boolean {
  return code === SPACE || code === TAB;
}

export function endsLine(code: i32): boolean {
  return code === LF || code === CR;
}

export function endsWord(code: i32): boolean {
  return isBlank(code) || endsLine(code);
}
