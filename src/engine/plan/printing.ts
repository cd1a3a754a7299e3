// How output is to be printed, as plain data: its format, its appearance and its colours.

/** What is coloured. */
export const ELEMENTS = [
  'time',
  'level',
  'logger',
  'message',
  'caller',
  'key',
  'string',
  'number',
  'boolean',
  'null',
  'punctuation',
  'input',
  'highlight',
  'header',
  'bar',
  'text',
] as const;

export type Element = (typeof ELEMENTS)[number];

/** The escape sequence that starts each element's style; empty for none. */
export type Styles = Readonly<Record<Element, string>>;

export interface Palette {
  readonly base: Styles;
  /** For each level, the styles of a record that has it. */
  readonly levels: readonly Styles[];
}

/** How the one-line view shows a record. */
export interface Appearance {
  /** Undefined for no colour. */
  readonly palette?: Palette;
  readonly timeFormat: string;
  /** `relative` is the time before the run began; `subseconds` leaves out a second that repeats. */
  readonly timeStyle: 'absolute' | 'relative' | 'subseconds';
  readonly hide: readonly string[];
  readonly hideEmpty: boolean;
  readonly flatten: boolean;
  readonly expansion: 'never' | 'inline' | 'auto' | 'always';
  readonly ascii: boolean;
  readonly elide: boolean;
  readonly priority: readonly string[];
  /** Text to mark, ignoring ASCII case, and regexes whose matches are marked. */
  readonly highlights: readonly string[];
  readonly highlightPatterns: readonly string[];
  /** What stands before each input's records, by input index. */
  readonly badges: readonly string[];
}

export const FORMATS = [
  'pretty',
  'table',
  'json',
  'jsonl',
  'logfmt',
  'csv',
  'tsv',
  'markdown',
  'html',
  'flat',
] as const;

export type Format = (typeof FORMATS)[number];

/** What holds for all output. */
export interface Printing {
  /** What ends each record. */
  readonly delimiter: string;
  /**
   * Whether the output goes to a terminal, which must never get a control character from the data.
   */
  readonly terminal: boolean;
  readonly rawFields: boolean;
  readonly normalize: boolean;
  /** In characters. */
  readonly maxValueSize?: number;
  /** The mask of `--brief`. */
  readonly brief: number;
  readonly appearance: Appearance;
}
