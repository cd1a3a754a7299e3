// Finds a quoted HTTP request anywhere in a line, and the client that made it.
import * as a from '../ascii';
import { runBuiltIn } from '../built-in';
import * as c from '../codes';
import { byteAt, findByte, isIn, setWord, skip, word } from '../memory';
import { addCapture } from '../reading';
import { meaningOf } from '../vocabulary';
import { isAddress, lettersStart } from './checks';
import { captureEndpoint } from './piece-readers';

/** Each try may read to the end of the line, so their number is bounded. */
const MAX_QUOTES = 16;

/** Captures the client, if the token is an address, with a port or without. */
function readClient(reading: i32, start: i32, end: i32): boolean {
  if (isAddress(start, end)) {
    addCapture(reading, c.CLIENT, start, end, c.TEXT, 0);
    return true;
  }
  const top = captureEndpoint(word(reading + c.CAPTURES_END), c.CLIENT, c.CLIENT_PORT, start, end);
  if (top >= 0) setWord(reading + c.CAPTURES_END, top);
  return top >= 0;
}

/**
 * Whether a word in small letters says that the address at `at` is something other than the
 * client's, as `upstream` does.
 */
function isNamedOtherwise(start: i32, at: i32): boolean {
  if (at === start || byteAt(at - 1) !== a.SPACE) return false;
  const before = lettersStart(start, at - 1);
  const isSmallWord = before < at - 1 && !a.isCapital(byteAt(before));
  if (!isSmallWord) return false;
  const isApart = before === start || byteAt(before - 1) === a.SPACE;
  return isApart && (meaningOf(before, at - 1) & c.CLIENT_WORD) === 0;
}

/** Captures the first address that stands as a token of its own, and not as the value of a key. */
function findClient(reading: i32, start: i32, end: i32): void {
  let at = start;
  while (at < end) {
    let tokenEnd = skip(at, c.ADDRESS_BYTES);
    const before = at > start ? byteAt(at - 1) : a.SPACE;
    const isAttached = isIn(before, c.NAME_BYTES) || before === a.EQUALS || before === a.SLASH;
    const isApart = !isAttached && !isIn(byteAt(tokenEnd), c.NAME_BYTES);
    const next = tokenEnd + 1;
    if (tokenEnd > at + 1 && byteAt(tokenEnd - 1) === a.COLON) tokenEnd--;
    const mayBeClient = tokenEnd > at + 2 && isApart && !isNamedOtherwise(start, at);
    if (mayBeClient && readClient(reading, at, tokenEnd)) return;
    at = next;
  }
}

/** Captures the first request from `start` on, if there is one. */
export function findRequest(reading: i32, start: i32): boolean {
  const end = word(reading + c.TEXT_END);
  let quote = findByte(start, end, a.QUOTE);
  for (let tries = 0; quote >= 0 && tries < MAX_QUOTES; tries++) {
    if (a.isCapital(byteAt(quote + 1)) && runBuiltIn(c.REQUEST_PROGRAM, reading, quote)) {
      const lead = word(reading + c.SPECIALS + c.LEAD);
      findClient(reading, lead === 0 ? start : word(lead + c.START), quote);
      return true;
    }
    quote = findByte(quote + 1, end, a.QUOTE);
  }
  return false;
}
