// The records of Linux's audit daemon: logfmt whose `msg` holds the time, and whose second `msg`
// holds more pairs.
import { type Content, contentOf } from '../record/record.js';
import { type Clock, parseTime } from '../time/parse.js';
import { addField, fieldsOf, getField, mergeFields, textOf } from '../value/value.js';
import { bareValue, parseLogfmt } from './logfmt.js';

/** `ausearch -i` writes a date in place of the epoch, and a space before the colon. */
const HEAD = /^(?:node=(\S+) )?type=(\S+) msg=(audit\(([\d./: -]{1,40}):(\d+)\) ?:)/;
/** It stands before the names that the daemon looked up. */
const GROUP_SEPARATOR = '\x1d';

export function readAudit(text: string, clock: Clock): Content | undefined {
  const head = HEAD.exec(text);
  if (!head) return undefined;
  const [whole, node, type, stamp, time, serial] = head;
  const body = parseLogfmt(text.slice(whole.length).replaceAll(GROUP_SEPARATOR, ' '));
  const fields = fieldsOf(Object.entries({ node, type, msg: stamp }));
  for (const [index, key] of body.fields.keys.entries()) {
    addField(fields, key, body.fields.values[index]);
  }
  const detail = textOf(getField(body.fields, 'msg') ?? body.words);
  const inner = body.fields.keys.includes('msg') ? parseLogfmt(detail).fields : fieldsOf();
  const serialField = fieldsOf([['serial', bareValue(serial)]]);
  const content = contentOf('logfmt', mergeFields(mergeFields(fields, inner), serialField));
  content.time = parseTime(time, clock);
  content.message = detail === '' ? type : `${type} ${detail}`;
  content.from = { time: ['msg'], message: ['type'] };
  return content;
}
