// Between the library's public types and the engine's own.

import { LqError } from '../../grammar/errors.js';
import { expandInputs } from '../input/expand.js';
import { streamSource } from '../input/source.js';
import type { LogRecord } from '../record/record.js';
import { Pipeline } from '../run/pipeline.js';
import type { Request } from '../run/request.js';
import { Session } from '../run/session.js';
import { toJavaScript } from '../script/convert.js';
import type { Setting } from '../sql/setting.js';
import { LEVEL_NAMES } from '../value/level.js';
import type { Chunk, LogEntry, Options } from './types.js';

export function openPipeline(
  inputs: readonly (string | AsyncIterable<Chunk>)[],
  options: Options,
): Promise<Pipeline> {
  const { filter, since, until, onWarning: warn = () => {} } = options;
  const fail = (message: string): never => {
    throw new LqError(message);
  };
  const sources = inputs.flatMap((input) =>
    typeof input === 'string' ? expandInputs([input], warn) : [streamSource('<stream>', input)],
  );
  const request: Request = {
    sources,
    criteria: { queries: filter === undefined ? [] : [filter], since, until },
    sort: options.sort,
    zone: options.timeZone,
    reading: { zone: options.inputTimeZone },
    tuning: { threads: options.threads },
  };
  return Session.open(request, { warn, fail }).then(Pipeline.open);
}

export function entryOfRecord(
  { content, entry }: LogRecord,
  session: Session,
  setting: Setting,
): LogEntry {
  const { time, level, message, logger, caller } = content;
  return {
    time: time && setting.text(time),
    level: level === undefined ? undefined : LEVEL_NAMES[level],
    message,
    logger,
    caller,
    fields: toJavaScript(content.fields) as LogEntry['fields'],
    raw: entry.raw,
    file: session.base.inputNames[entry.input],
    line: entry.line,
  };
}
