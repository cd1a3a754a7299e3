// Gives the records of a wrapped line the fields and the roles of its wrapper.
import type { Parser } from '../formats/parser.js';
import { type Content, fillRoles } from '../record/record.js';
import { hasGuessedDate, type Instant, isInOtherZone } from '../time/instant.js';
import { parseTime } from '../time/parse.js';
import { fieldsOf, getField, mergeFields } from '../value/value.js';
import type { Wrapper } from './wrappers.js';

function hasSureTime({ time, fields, from }: Content, stamp: Instant): boolean {
  if (!time || hasGuessedDate(time)) return false;
  const logged = getField(fields, from.time?.[0] ?? 'time');
  return typeof logged !== 'string' || !isInOtherZone(time, logged, stamp);
}

function lendTime(content: Content, text: string, { clock }: Parser): void {
  const stamp = parseTime(text, clock);
  if (!stamp || hasSureTime(content, stamp)) return;
  // A key such as `time=35ms` fills no role, and so must stay in view as a field.
  const isKeyTaken = content.fields.keys.includes('time') && content.from.time?.[0] !== 'time';
  content.fields = mergeFields(content.fields, fieldsOf([['time', text]]));
  content.time = stamp;
  content.from = { ...content.from, time: isKeyTaken ? [] : ['time'] };
}

/** `payload` is the line inside the wrapper. */
export function addWrapper(
  contents: readonly Content[],
  wrapper: Wrapper,
  payload: string,
  parser: Parser,
): void {
  const envelope = parser.roles.content('json', wrapper.fields, parser);
  for (const content of contents) {
    content.fields = mergeFields(content.fields, envelope.fields);
    fillRoles(content, envelope);
    if (wrapper.spareTime !== undefined) lendTime(content, wrapper.spareTime, parser);
    if (wrapper.key) {
      const unwrapped = fieldsOf([[wrapper.key, `${payload}\n`]]);
      content.wrapped = mergeFields(content.wrapped ?? fieldsOf(), unwrapped);
    }
    if (content.text !== undefined) {
      content.text = wrapper.front === undefined ? undefined : wrapper.front + content.text;
    }
  }
}
