// Every built-in layout, by where in a line it is tried. Within a list, the first that fits wins.
import { AWS_LINES, BALANCER_LINES } from './aws.js';
import { CRASH_ENTRIES, CRASH_LINES, TRACE_LINES } from './crashes.js';
import {
  DATABASE_AFTER_TIME,
  DATABASE_ENTRIES,
  DATABASE_LINES,
  DATABASE_MESSAGES,
  USUAL_DATABASE_LINES,
} from './databases.js';
import { NAMED_FRONTS, STAMP_FRONTS } from './fronts.js';
import {
  AFTER_LEVEL,
  AFTER_TIME,
  KLOG_LINES,
  LOGGER_ENTRIES,
  LOGGER_LINES,
  USUAL_LOGGER_LINES,
} from './loggers.js';
import { PROXY_LINES, PROXY_MESSAGES } from './proxies.js';
import { SYSLOG_LINES, USUAL_SYSLOG_LINE } from './syslog.js';
import { NAME_AND_TIME, TIME_FIRST, WORDS_AND_TIME } from './unlisted.js';
import {
  ACCESS_LINES,
  REQUESTS,
  USUAL_ACCESS_LINE,
  WEB_ENTRIES,
  WEB_LINES,
  WEB_MESSAGES,
  WEB_TRACE_LINES,
} from './web.js';

export const LAYOUTS = {
  /**
   * Lines that cannot be taken for a front, and so need not wait until all of those have been
   * tried.
   */
  firstLines: [USUAL_ACCESS_LINE, ...KLOG_LINES, ...BALANCER_LINES, USUAL_SYSLOG_LINE],
  /** What stands in front of each line of a source, and is taken off before the line is read. */
  fronts: [...STAMP_FRONTS, NAME_AND_TIME, ...NAMED_FRONTS],
  /** From the start of a line. The commonest come first, since each that fails costs a little. */
  lines: [
    ...USUAL_LOGGER_LINES,
    ...SYSLOG_LINES,
    WORDS_AND_TIME,
    ...ACCESS_LINES,
    ...USUAL_DATABASE_LINES,
    ...LOGGER_LINES,
    ...WEB_LINES,
    ...DATABASE_LINES,
    ...PROXY_LINES,
    ...AWS_LINES,
    ...CRASH_LINES,
    TIME_FIRST,
  ],
  /**
   * In a line of no layout above, from the end of its time on, if something stands between that and
   * its level.
   */
  afterTime: [...DATABASE_AFTER_TIME, ...AFTER_TIME],
  /** In such a line, from the end of its level on. */
  afterLevel: AFTER_LEVEL,
  /** On a line with no time, to tell its part in a stack trace. */
  traces: [...WEB_TRACE_LINES, ...TRACE_LINES],
  /** On all the lines of an entry whose first line has the trait SPANS_LINES. */
  entries: [...LOGGER_ENTRIES, ...DATABASE_ENTRIES, ...WEB_ENTRIES, ...CRASH_ENTRIES],
  /** On a message, to add fields. */
  messages: [...WEB_MESSAGES, ...DATABASE_MESSAGES, ...PROXY_MESSAGES],
  /** At each quote in a message. */
  requests: REQUESTS,
};
