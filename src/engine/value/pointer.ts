// Reads and prints JSON Pointers.
import jsonPointer from 'json-pointer';
import { LqError } from '../../grammar/errors.js';
import type { Path } from './path.js';

/**
 * Parses an RFC 6901 pointer. Without a leading slash it is read in the URI form, with or without
 * the `#`.
 */
export function parsePointer(text: string): Path & { kind: 'pointer' } {
  const plain = text === '' || text.startsWith('/') ? text : decodeFragment(text);
  const stray = /~(?![01]).?/.exec(plain);
  if (stray) {
    throw new LqError(
      `the pointer "${text}" holds "${stray[0]}": write ~0 for a tilde and ~1 for a slash`,
    );
  }
  return { kind: 'pointer', tokens: jsonPointer.parse(plain) };
}

function decodeFragment(text: string): string {
  const fragment = text.startsWith('#') ? text.slice(1) : `/${text}`;
  if (fragment !== '' && !fragment.startsWith('/')) {
    throw new LqError(`the pointer "${text}" needs a slash after the #`);
  }
  try {
    return decodeURIComponent(fragment);
  } catch {
    throw new LqError(
      `the pointer "${text}" has a bad % escape: ` +
        'write %25 for a per cent sign, or start the pointer with /',
    );
  }
}

export const printPointer = (tokens: readonly string[]): string => jsonPointer.compile([...tokens]);

/** A key, as a pointer spells it. */
export const pointerToken = (key: string): string =>
  key.replaceAll('~', '~0').replaceAll('/', '~1');
