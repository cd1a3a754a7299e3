// What the name of a field says of it, by the conventions that many logs share.

/** The lines of one request share its id without that being a cause. */
export const REQUEST_ID =
  /(?:^|[._-])(?:trace|span|parent|req|request|correlation|transaction|event|message|insert)[._-]?id$|^(?:trace|span|traceparent|uuid|__cursor)$/i;

/** Numbers that name or count records, and so have no size. */
export const SERIAL =
  /(?:^|[._-])(?:p?id|tid|seq|sequence|offset|port|line|n|i|ts|time|timestamp)$/i;
