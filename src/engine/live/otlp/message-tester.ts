// The tuned twin of `Parser.isMereMessage`. Most of the time of a received record would otherwise
// go to finding that its body fits no layout.

import { KernelRow } from '../../cursor/kernel-row.js';
import { TextRow } from '../../cursor/text-row.js';
import { OPENS } from '../../formats/matcher/codes.js';
import type { Parser } from '../../formats/parser.js';
import { Kernel, kernelModule } from '../../kernel/kernel.js';
import { INPUT } from '../../kernel/memory-map.js';

/** In characters. */
const MAX_SIZE = 4096;
const MAX_BYTES_PER_CHARACTER = 3;
/** One line that is not indented, and has no pairs, JSON or control characters. */
const SIMPLE = /^[^\s={][^\0-\x1f\x7f={]*$/;
const LF = 0x0a;

export function messageTester(parser: Parser): (text: string) => boolean {
  const plain = (text: string): boolean => parser.isMereMessage(text);
  // The kernel knows none of the user's own formats.
  if (parser.options.formats.length > 0) return plain;
  const kernel = new Kernel(kernelModule(), MAX_SIZE * MAX_BYTES_PER_CHARACTER + 1);
  const row = new TextRow(kernel, new KernelRow(kernel, parser).strings, parser, false);
  const { bytes } = kernel;
  bytes[INPUT - 1] = LF;
  return (text) => {
    if (text.length > MAX_SIZE || !SIMPLE.test(text)) return plain(text);
    const end = INPUT + bytes.utf8Write(text, INPUT);
    bytes[end] = LF;
    row.calls.beginLines(1);
    if (row.scan(INPUT, end + 1) === 0 || row.flags !== 0) return plain(text);
    if (row.traits & OPENS) return false;
    const names = row.outline()?.names;
    if (!names) return plain(text);
    return names.length === 1 && names[0] === 'message' && row.role('message') === text;
  };
}
