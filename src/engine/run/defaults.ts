// How output is printed where nothing else is asked for.
import type { Appearance, Printing } from '../plan/printing.js';
import { DEFAULT_TIME_FORMAT } from '../time/format.js';

export const DEFAULT_APPEARANCE: Appearance = {
  timeFormat: DEFAULT_TIME_FORMAT,
  timeStyle: 'absolute',
  hide: [],
  hideEmpty: false,
  flatten: true,
  expansion: 'auto',
  ascii: false,
  elide: false,
  priority: [],
  highlights: [],
  highlightPatterns: [],
  badges: [],
};

export const DEFAULT_PRINTING: Printing = {
  delimiter: '\n',
  terminal: false,
  rawFields: false,
  normalize: false,
  brief: 1,
  appearance: DEFAULT_APPEARANCE,
};
