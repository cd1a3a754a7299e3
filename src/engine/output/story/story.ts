// A report told in sentences and charts, as plain data.

export interface Chart {
  /** What the values are, such as "errors per minute". */
  readonly label: string;
  /** One for each bucket of time. NaN where there is nothing to measure. */
  readonly values: readonly number[];
  /** The same in words, for each bucket: when, and how much. */
  readonly tips: readonly string[];
  /** The largest value, as it is shown. */
  readonly peak: string;
  /** The buckets of the trouble: from the first up to the second. */
  readonly during: readonly [from: number, to: number];
  /** The buckets in which events lie. */
  readonly marks: readonly number[];
  /** What stands under its two ends. */
  readonly ends: readonly [start: string, end: string];
}

export interface Fact {
  readonly label: string;
  readonly text: string;
  readonly figures?: string;
  /** It is to be copied, so it is never cut. */
  readonly isWhole?: boolean;
}

export interface Chapter {
  readonly headline: string;
  /** A terminal shows only the first. */
  readonly charts: readonly Chart[];
  readonly facts: readonly Fact[];
}

export interface Story {
  /** What was looked at. */
  readonly summary: string;
  readonly chapters: readonly Chapter[];
  /** A caution for the reader of a page, who may not know lq. */
  readonly caveat: string;
}
