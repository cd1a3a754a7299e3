// Completes the records of CLEF, Serilog's compact format, which leaves out the level when it is
// info, and may log a template in place of the message.
import { INFO } from '../value/level.js';
import { type Fields, getField, isList, textOf, toJson } from '../value/value.js';
import type { Content } from './record.js';

/** A doubled brace, or a property's name with its alignment and its format. */
const HOLE = /\{\{|\}\}|\{[@$]?(\w{1,100})(?:,-?\d{1,4})?(:[^{}]{1,100})?\}/g;

export function completeClef(content: Content): void {
  const { fields, message } = content;
  const levelKey = content.from.level?.[0];
  const isInTemplate = textOf(getField(fields, '@mt') ?? '').includes(`{${levelKey}`);
  // Only Serilog's own formatter writes the event's id.
  const isProperty =
    levelKey !== undefined && (isInTemplate || getField(fields, '@i') !== undefined);
  if (getField(fields, '@l') === undefined && (levelKey === undefined || isProperty)) {
    content.level = INFO;
    content.from.level = undefined;
  }
  if (message !== undefined && content.from.message?.[0] === '@mt') {
    content.message = renderTemplate(message, fields);
  }
}

function renderTemplate(template: string, fields: Fields): string {
  const renderings = getField(fields, '@r');
  let formatted = 0;
  return template.replace(HOLE, (hole, name?: string, format?: string) => {
    if (name === undefined) return hole[0];
    const rendering = format && isList(renderings) ? renderings.items[formatted++] : undefined;
    if (rendering !== undefined) return textOf(rendering);
    const value = getField(fields, name);
    if (value === undefined) return hole;
    return format === ':l' ? textOf(value) : toJson(value);
  });
}
