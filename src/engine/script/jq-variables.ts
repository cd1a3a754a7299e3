// What a jq program may know of its record, beside the fields. Only what it mentions is worked out.
import type { Cursor } from '../plan/cursor.js';

export type JqSubject = Pick<Cursor, 'message' | 'time' | 'level' | 'line' | 'fileName' | 'record'>;

export interface JqVariable {
  /** How a program spells it. */
  readonly name: string;
  /** The jq that binds it, to stand behind its value and `as`. */
  readonly binding: string;
  read(subject: JqSubject): string | number | null;
}

function epochSeconds(subject: JqSubject): number | null {
  const time = subject.time();
  return time ? time.sec + time.nano / 1e9 : null;
}

const VARIABLES: readonly JqVariable[] = [
  { name: '$MSG', binding: '$MSG |', read: (subject) => subject.message() ?? '' },
  { name: '$TS', binding: '$TS |', read: epochSeconds },
  { name: '$LVL', binding: '$LVL |', read: (subject) => (subject.level() ?? -1) + 1 },
  // jq's own two would tell of the call, not of the log.
  {
    name: 'input_filename',
    binding: '$lq_file | def input_filename: $lq_file;',
    read: (subject) => subject.fileName(),
  },
  {
    name: 'input_line_number',
    binding: '$lq_line | def input_line_number: $lq_line;',
    read: (subject) => subject.line(),
  },
  { name: '$RAW', binding: '$RAW |', read: (subject) => subject.record().entry.raw },
];

/** A mention in a string or a comment counts too, which costs only time. */
export const variablesIn = (text: string): JqVariable[] =>
  VARIABLES.filter(({ name }) => text.includes(name));
