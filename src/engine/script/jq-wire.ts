// Reports of jq's calls as the items of a batch, in which they travel from the threads of a pass.

import { asBuffer } from '../input/chunks.js';
import { type BatchBuilder, type Batches, recordAt } from '../output/batches.js';
import type { JqOrigin, JqReport } from './jq-caller.js';

/** The remarks, the origins and the lines. */
const ITEMS_PER_REPORT = 3;

// Each origin travels as these doubles.
const INPUT = 0;
const LINE = 1;
const START = 2;
const END = 3;
const IS_DOCUMENT = 4;
const LATEST = 5;
const ORIGIN_WIDTH = 6;

function bytesOfOrigins(origins: readonly JqOrigin[]): Uint8Array {
  const numbers = new Float64Array(origins.length * ORIGIN_WIDTH);
  let at = 0;
  for (const origin of origins) {
    numbers[at + INPUT] = origin.input;
    numbers[at + LINE] = origin.line;
    numbers[at + START] = origin.start;
    numbers[at + END] = origin.end;
    numbers[at + IS_DOCUMENT] = Number(origin.isDocument);
    numbers[at + LATEST] = origin.latest;
    at += ORIGIN_WIDTH;
  }
  return new Uint8Array(numbers.buffer);
}

function originsOfBytes(bytes: Uint8Array): JqOrigin[] {
  // The copy is aligned for doubles.
  const numbers = new Float64Array(new Uint8Array(bytes).buffer);
  const origins: JqOrigin[] = [];
  for (let at = 0; at < numbers.length; at += ORIGIN_WIDTH) {
    origins.push({
      input: numbers[at + INPUT],
      line: numbers[at + LINE],
      start: numbers[at + START],
      end: numbers[at + END],
      isDocument: numbers[at + IS_DOCUMENT] === 1,
      latest: numbers[at + LATEST],
    });
  }
  return origins;
}

export function writeReport({ remarks, origins, lines }: JqReport, batch: BatchBuilder): void {
  batch.add(Buffer.from(remarks));
  batch.add(bytesOfOrigins(origins));
  batch.add(lines);
}

export async function* readReports(batches: Batches): AsyncGenerator<JqReport> {
  for await (const batch of batches) {
    for (let item = 0; item < batch.count; item += ITEMS_PER_REPORT) {
      yield {
        remarks: asBuffer(recordAt(batch, item)).toString(),
        origins: originsOfBytes(recordAt(batch, item + 1)),
        lines: asBuffer(recordAt(batch, item + 2)),
      };
    }
    batch.release?.();
  }
}
