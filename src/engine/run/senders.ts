// What a record is from, for `--save` and `--mute`: its input, or the program that sent it.
import { basename } from 'node:path';
import { globPattern } from '../input/expand.js';
import type { LogRecord } from '../record/record.js';
import type { Records } from '../script/stages.js';
import { getField } from '../value/value.js';
import type { Session } from './session.js';

export function senderOf({ request, inputNames }: Session, { content, entry }: LogRecord): string {
  const key = request.sources[entry.input]?.senderKey;
  const sender = key === undefined ? undefined : getField(content.fields, key);
  return typeof sender === 'string' && sender !== '' ? sender : inputNames[entry.input];
}

/** `--mute`. A glob may match a source's name, the last part of a path, or a container's service. */
export class Muting {
  private readonly patterns: readonly RegExp[];

  constructor(
    globs: readonly string[],
    private readonly session: Session,
  ) {
    this.patterns = globs.map(globPattern);
    const { follow, newcomers, sources } = session.request;
    if (newcomers || follow?.list || sources.some(({ flag }) => flag !== undefined)) return;
    const names = session.inputNames.flatMap((name) => [name, basename(name)]);
    const unused = globs.filter((_, at) => !names.some((name) => this.patterns[at].test(name)));
    session.warn(...unused.map((glob) => `--mute: no input is named like "${glob}"`));
  }

  async *shown(batches: Records): Records {
    for await (const batch of batches) {
      yield batch.filter((record) => record === 'gap' || !this.hides(record));
    }
  }

  /** All the records, up to the last of the first `limit` that are shown. */
  async *untilShown(batches: Records, limit: number): Records {
    let left = limit;
    if (left === 0) return;
    for await (const batch of batches) {
      const last = batch.findIndex((one) => one !== 'gap' && !this.hides(one) && --left === 0);
      yield last < 0 ? batch : batch.slice(0, last + 1);
      if (last >= 0) return;
    }
  }

  private hides(record: LogRecord): boolean {
    const { fields } = record.content;
    const name = senderOf(this.session, record);
    const service = getField(fields, 'container') === name && getField(fields, 'service');
    const names = [name, basename(name), ...(typeof service === 'string' ? [service] : [])];
    return this.patterns.some((pattern) => names.some((one) => pattern.test(one)));
  }
}
