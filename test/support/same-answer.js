// Holds an answer equal to that of a plainer way of working it out.
import { expect } from 'vitest';

/** A line that is skipped, or whose time is not asked for, is not remarked on. */
const NOTICE = /^\S+:\d+: (?!this record is over)/;
/** Lines that the literal search skips are not counted. */
const DEPENDS_ON_SKIPPING = /have no level|had no time|lie between/;

/** Both are results of `answerOf`. `seesMore` is whichever of them passes over no line unseen. */
export function expectSameAnswer(seesMore, other, about) {
  expect(seesMore.output.split('\n'), about).toEqual(other.output.split('\n'));
  // A run that stops early has read further one way than the other.
  if (/ limit 40| -m /.test(about)) return;
  const hasSkipped = seesMore.tally.skippedLines + other.tally.skippedLines > 0;
  // The tally is that of the last pass.
  const mayHaveSkipped = hasSkipped || about.includes('--related');
  const told = ({ messages }) =>
    [...new Set(messages)]
      .filter((message) => !NOTICE.test(message))
      .filter((message) => !mayHaveSkipped || !DEPENDS_ON_SKIPPING.test(message))
      // Names are offered from a sample of the records.
      .map((message) => message.replace(/: (?:did you mean|see the keys).*/, ''));
  expect(told(seesMore), about).toEqual(told(other));
  if (mayHaveSkipped) return;
  const notices = other.messages.filter((message) => NOTICE.test(message));
  const withoutPlace = (messages) => messages.map((message) => message.replace(NOTICE, ''));
  expect(withoutPlace(seesMore.messages), about).toEqual(
    expect.arrayContaining(withoutPlace(notices)),
  );
  const counts = ({ tally }) => [tally.records, tally.textRecords, tally.matched, tally.untimed];
  expect(counts(seesMore), about).toEqual(counts(other));
}
