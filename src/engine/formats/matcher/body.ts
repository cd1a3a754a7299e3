// What follows the head of a line. It is searched only for a plan that needs more fields than the
// head has.

import { runBuiltIn } from './built-in';
import * as c from './codes';
import { word } from './memory';
import { hasTrait, special } from './reading';
import { findRequest } from './steps/request';

/** The capture in which to look for more fields, or 0. */
export function bodyOf(reading: i32): i32 {
  const pairs = special(reading, c.PAIRS);
  if (pairs !== 0) return pairs;
  return hasTrait(reading, c.FIXED_MESSAGE) ? 0 : special(reading, c.MESSAGE);
}

/**
 * Adds the captures of a known kind of message, or of a request. They give way to the head's, and
 * to pairs.
 */
export function readBody(reading: i32): void {
  const body = bodyOf(reading);
  if (body === 0) return;
  const start = word(body + c.START);
  if (!runBuiltIn(c.MESSAGE_PROGRAM, reading, start)) findRequest(reading, start);
}
