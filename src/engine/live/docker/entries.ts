// Writes a container's lines and exits as the entries that the rest of lq reads. The text here is
// a byte to a character, so a line that is not UTF-8 is dealt with as it would be in a file.
import { SPARE_TIME_KEY } from '../../framing/wrappers.js';
import type { Container } from './api.js';
import type { LogPiece } from './pieces.js';
import type { Stamp } from './stamp.js';

export const SERVICE_LABEL = 'com.docker.compose.service';

export interface ContainerExit {
  readonly stamp: Stamp;
  /** Undefined if the container was started again before lq could ask. */
  readonly code: number | undefined;
  readonly ranOutOfMemory: boolean;
  /** Lines that are stamped later are of the next run. Undefined if there has been none. */
  readonly endOfRun: Stamp | undefined;
}

const bytesOf = (text: string): string => Buffer.from(text).toString('latin1');

export function describeExit({
  code,
  ranOutOfMemory,
}: Pick<ContainerExit, 'code' | 'ranOutOfMemory'>): { level: string; what: string } {
  if (code === undefined)
    return { level: 'warning', what: 'exited, and its status is no longer known' };
  const level = code !== 0 || ranOutOfMemory ? 'error' : 'info';
  return {
    level,
    what: `${ranOutOfMemory ? 'ran out of memory and ' : ''}exited with status ${code}`,
  };
}

export class EntryWriter {
  private readonly names: Readonly<Record<string, string | undefined>>;
  private readonly namesJson: string;

  constructor({ name, labels }: Container) {
    this.names = { container: name, service: labels[SERVICE_LABEL] };
    this.namesJson = bytesOf(JSON.stringify(this.names).slice(1, -1));
  }

  /** In the envelope of Docker's own files, by which each stream's traces are kept together. */
  line({ stream, stamp, text }: LogPiece): string {
    const log = JSON.stringify(`${text}\n`);
    return `{"log":${log},${this.namesJson},"stream":"${stream}","${SPARE_TIME_KEY}":"${stamp}"}\n`;
  }

  exit(exit: ContainerExit): string {
    const { level, what } = describeExit(exit);
    const record = {
      time: exit.stamp,
      level,
      message: `container ${what}`,
      ...this.names,
      stream: 'event',
      exit_code: exit.code,
      oom: exit.ranOutOfMemory || undefined,
    };
    return `${bytesOf(JSON.stringify(record))}\n`;
  }
}
