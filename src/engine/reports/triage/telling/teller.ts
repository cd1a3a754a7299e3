// Puts a scene's times, rates and records in words.

import { quoted } from '../../../output/escape.js';
import { prettyKey } from '../../../output/records/pretty-value.js';
import { shellCommand } from '../../../output/shell.js';
import { type TimeFormatter, timeFormatter } from '../../../time/format.js';
import { fromMillis, type Instant, instant } from '../../../time/instant.js';
import { DAY, HOUR, MINUTE, SECOND } from '../../../time/widths.js';
import type { Zone } from '../../../time/zone.js';
import { REQUEST_ID } from '../../counting/field-names.js';
import { timeLiteralOf } from '../../drill-down/filters.js';
import { figure, plural } from '../../figures.js';
import type { Question } from '../../report.js';
import { ELEMENT_MARK } from '../sampling/cells.js';
import type { Scene } from '../scene/scene.js';

const MAX_EVENT_FIELDS = 8;
/** A share. */
const MANY_UNTIMED = 0.2;
const RATE_UNITS = [
  { name: 'second', millis: SECOND },
  { name: 'minute', millis: MINUTE },
  { name: 'hour', millis: HOUR },
  { name: 'day', millis: DAY },
];

/** Two digits, or all those of a whole number. */
export const rounded = (number: number): number =>
  Math.abs(number) >= 10 ? Math.round(number) : Number(number.toPrecision(2));

export function numberText(number: number): string {
  const value = rounded(number);
  return Math.abs(value) >= 1000 ? figure(value) : String(value);
}

export function durationText(millis: number): string {
  if (millis < SECOND) return `${rounded(millis)}ms`;
  return millis < 2 * MINUTE ? `${rounded(millis / SECOND)}s` : `${rounded(millis / MINUTE)}m`;
}

/** A minute, unless a rate for each millisecond would then be under one, or in the thousands. */
export function rateUnitOf(rate: number): (typeof RATE_UNITS)[number] {
  if (rate * MINUTE >= 6000) return RATE_UNITS[0];
  return RATE_UNITS.slice(1).find(({ millis }) => rate * millis >= 1) ?? RATE_UNITS[3];
}

export class Teller {
  /** With the date. */
  private readonly inFull: TimeFormatter;
  /** With no date, if the log has but one. */
  private readonly inShort: TimeFormatter;

  constructor(
    readonly scene: Scene,
    readonly zone: Zone,
    private readonly question: Question,
  ) {
    const { millis, baselineLength } = scene.sample;
    const dateOf = timeFormatter('%Y-%m-%d', zone);
    const [first, last] = [millis[baselineLength], millis[millis.length - 1]].map((time) =>
      dateOf(fromMillis(Math.floor(time))),
    );
    this.inFull = timeFormatter('%Y-%m-%d %T', zone);
    this.inShort = first === last ? timeFormatter('%T', zone) : this.inFull;
  }

  /** As they were typed. */
  get baselines(): readonly string[] {
    const other = this.question.comparedWith;
    return other && 'baselines' in other ? other.baselines : [];
  }

  /** Null where the records have no times. */
  instantAt(millis: number | undefined): Instant | null {
    if (millis === undefined || !this.scene.sample.isTimed) return null;
    const sec = Math.floor(millis / SECOND);
    return instant(sec, 1000 * Math.round(1000 * (millis - SECOND * sec)));
  }

  clock(millis: number): string {
    return this.inShort(fromMillis(Math.floor(millis)));
  }

  date(millis: number): string {
    return this.inFull(fromMillis(Math.floor(millis)));
  }

  /** `records` are those of the baseline, if there is one, and of the inputs. */
  summary(records: readonly number[]): string {
    const { millis, baselineLength, isTimed } = this.scene.sample;
    const last = millis[millis.length - 1];
    const zoneName = timeFormatter('%Z', this.zone)(fromMillis(Math.floor(last)));
    const span = isTimed
      ? ` from ${this.date(millis[baselineLength])} to ${this.clock(last)} ${zoneName}`
      : '';
    const baseline = records.length > 1 ? `, against ${figure(records[0])} in the baseline` : '';
    return plural(records[records.length - 1], 'record') + span + baseline;
  }

  /**
   * The tests that keep a filter to the time of some rows. None if many have no time, which a bound
   * would leave out.
   */
  timeTests(rows: readonly number[], hasEnd: boolean): string[] {
    const { millis, borrowsTime, isTimed } = this.scene.sample;
    const untimed = rows.filter((row) => borrowsTime[row]).length;
    if (!isTimed || untimed >= MANY_UNTIMED * rows.length) return [];
    const literalAt = (time: number): string => timeLiteralOf(fromMillis(Math.floor(time)));
    const since = `time >= ${literalAt(millis[rows[0]])}`;
    return hasEnd ? [since, `time < ${literalAt(millis[rows[rows.length - 1]] + 1)}`] : [since];
  }

  /** A command that shows some records. `paths` are the inputs, if it is not to read them all. */
  commandFor(
    tests: readonly string[],
    since?: number,
    until?: number,
    paths?: readonly string[],
  ): string {
    const { isTimed } = this.scene.sample;
    const { command } = this.question;
    const bound = (flag: string, millis: number | undefined): string[] =>
      isTimed && millis !== undefined ? [flag, this.date(millis)] : [];
    return shellCommand([
      'lq',
      ...(command?.flags ?? []),
      ...(tests.length > 0 ? ['-q', tests.join(' and ')] : []),
      ...bound('--since', since),
      ...bound('--until', until === undefined ? undefined : until + SECOND),
      ...(paths?.map((name) => command?.flagOfInput.get(name) ?? name) ?? command?.paths ?? []),
    ]);
  }

  /** Its message, and the fields that the message does not show. */
  recordText(row: number): string {
    const { messages, fields } = this.scene.sample;
    const [message] = messages.texts[messages.codes[row]].split('\n');
    const pairs = [...fields]
      .filter(([name, { codes }]) => codes[row] > 0 && !REQUEST_ID.test(name))
      .map(([name, { codes, texts }]) => [name.split(ELEMENT_MARK)[0], texts[codes[row]]])
      .filter(([name, text]) => !message.includes(`${name}=`) && !text.includes('\n'))
      .slice(0, MAX_EVENT_FIELDS)
      .map(([name, text]) => `${prettyKey(name)}=${/^[^\s"]+$/.test(text) ? text : quoted(text)}`);
    return pairs.length > 0 ? `${message} › ${pairs.join(' ')}` : message;
  }
}
