// What a scanner remarks of its input.
import type { Fault } from '../framing/log-stream.js';
import type { Remark } from '../record/record.js';

export interface Notice {
  readonly kind: Fault | Remark | 'encoding' | 'title';
  readonly line: number;
}
