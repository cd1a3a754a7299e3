// Holds an answer equal to that of a plainer way of working it out.
import { expect } from 'vitest';

/** Lines that the literal search skips are neither parsed nor counted, and the index has all. */
const DEPENDS_ON_SKIPPING = /^\S+:\d+: this (?!record)|have no level|had no time|lie between/;

/** Both are results of `answerOf`. */
export function expectSameAnswer(actual, expected, about) {
  expect(actual.output.split('\n'), about).toEqual(expected.output.split('\n'));
  const hasSkipped = actual.tally.skippedLines + expected.tally.skippedLines > 0;
  // A run that stops early has read further one way than the other.
  if (/ limit 40| -m /.test(about)) return;
  // Names are offered from a sample of the records.
  const told = ({ messages }) =>
    [...new Set(messages)]
      .filter((message) => !hasSkipped || !DEPENDS_ON_SKIPPING.test(message))
      .map((message) => message.replace(/: (?:did you mean|see the keys).*/, ''));
  expect(told(actual), about).toEqual(told(expected));
  if (hasSkipped) return;
  const counts = ({ tally }) => [tally.records, tally.textRecords, tally.matched, tally.untimed];
  expect(counts(actual), about).toEqual(counts(expected));
}
