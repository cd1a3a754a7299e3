// What framing needs to know of any line, in the matcher's terms.
import * as c from '../formats/matcher/codes.js';
import type { ParsedLine } from '../formats/parser.js';

export const isIndented = (text: string): boolean => text[0] === ' ' || text[0] === '\t';

/**
 * Source code and data dumps are indented too, so such a record stands alone only behind a timed
 * head, or with more than a level.
 */
function indentedRecordOpens({
  contents: [{ level, time, message, format }],
  traits = 0,
}: ParsedLine): boolean {
  const hasTimedHead = (traits & c.OPENS) !== 0 && (traits & c.TIMED) !== 0;
  if (hasTimedHead) return true;
  return level !== undefined && (format === 'json' || time !== undefined || message !== undefined);
}

/** `text` is the line, without colour codes. */
export function traitsOf(text: string, parsed: ParsedLine): number {
  const isText = parsed.contents[0].format === 'text';
  // An object that was torn is still an entry of its own.
  if (parsed.traits !== undefined && isText) {
    return text.startsWith('{"') ? parsed.traits | c.OPENS : parsed.traits;
  }
  const opens = isIndented(text) ? indentedRecordOpens(parsed) : parsed.opens;
  if (!opens) {
    if (parsed.traits !== undefined) return parsed.traits & ~c.OPENS;
    return isIndented(text) ? c.INDENTED : 0;
  }
  const isTimedText = isText && parsed.contents[0].time;
  return c.OPENS | c.STRUCTURED | (isTimedText ? c.TIMED : 0);
}
