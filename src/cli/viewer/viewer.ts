import { LqError } from '../../grammar/errors.js';
import type { Invocation } from '../run.js';

export function runViewer(_invocation: Invocation): Promise<number> {
  throw new LqError('the viewer is not built yet');
}
