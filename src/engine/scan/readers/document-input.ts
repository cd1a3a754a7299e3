// Reads an input of whole JSON values, as `-d` and `curl -i` give them.
import { DocumentReader } from '../../framing/document.js';
import { memoryLimit } from '../../plan/memory.js';
import type { LogRecord } from '../../record/record.js';
import type { InputInfo } from '../unit.js';
import { asInputError, type InputReader, type ReaderHost } from './reader.js';

/** A parsed document takes about this many times its size. */
const DOCUMENT_GROWTH = 8;
/** A longer string is more than JavaScript can hold. */
const MAX_DOCUMENT_SIZE = 500 * 2 ** 20;

export function documentInput(scanner: ReaderHost, input: InputInfo, start: number): InputReader {
  const { plan, parser } = scanner;
  const { index, syntax } = input;
  const about = { index, name: plan.inputNames[index], http: syntax === 'http' };
  const maxSize = Math.min(memoryLimit(plan.maxMemory) / DOCUMENT_GROWTH, MAX_DOCUMENT_SIZE);
  const documents = new DocumentReader(parser, about, maxSize);
  // What the reading throws is the input's fault; what the visit throws is not.
  const visitAll = (records: Iterable<LogRecord>): void => {
    const iterator = records[Symbol.iterator]();
    const next = (): IteratorResult<LogRecord> => asInputError(() => iterator.next());
    for (let step = next(); !step.done; step = next()) scanner.visitRecord(step.value);
  };
  let position = start;
  return {
    lines: 0,
    read(fill, end) {
      const chunk = Buffer.allocUnsafe(end - position);
      const length = fill(chunk, 0, chunk.length, position);
      position = end;
      visitAll(documents.write(chunk.subarray(0, length)));
    },
    quiet: () => {},
    end: () => visitAll(documents.end()),
  };
}
