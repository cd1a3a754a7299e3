// What a record is from, for `--save` and `--mute`: its input, or the program that sent it.
import { basename } from 'node:path';
import { globPattern } from '../input/expand.js';
import type { LogRecord } from '../record/record.js';
import type { Stage } from '../script/stages.js';
import { getField } from '../value/value.js';
import type { Session } from './session.js';

export function senderOf({ request, inputNames }: Session, { content, entry }: LogRecord): string {
  const key = request.sources[entry.input]?.senderKey;
  const sender = key === undefined ? undefined : getField(content.fields, key);
  return typeof sender === 'string' && sender !== '' ? sender : inputNames[entry.input];
}

/** A glob may match a file's whole path, or its last part. */
export function muteStage(globs: readonly string[], session: Session): Stage {
  const patterns = globs.map(globPattern);
  const fits = (pattern: RegExp, name: string): boolean =>
    pattern.test(name) || pattern.test(basename(name));
  const { newcomers, follow, sources } = session.request;
  const knowsAllNames = !newcomers && !follow?.list && sources.every((one) => !one.senderKey);
  for (const [index, pattern] of patterns.entries()) {
    if (!knowsAllNames || session.inputNames.some((name) => fits(pattern, name))) continue;
    session.warn(`--mute: no input is named like "${globs[index]}"`);
  }
  const isShown = (record: LogRecord | 'gap'): boolean =>
    record === 'gap' || !patterns.some((pattern) => fits(pattern, senderOf(session, record)));
  return async function* (batches) {
    for await (const batch of batches) yield batch.filter(isShown);
  };
}
