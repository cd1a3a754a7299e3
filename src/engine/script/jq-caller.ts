// Gathers records for a call of jq, on any thread, and reports what came of each.
import { ByteWriter } from '../output/byte-writer.js';
import type { JqProgram } from './jq-program.js';
import { callJq, type JqExit } from './jq-runtime.js';
import { type JqSubject, type JqVariable, variablesIn } from './jq-variables.js';
import type { Origin } from './result-record.js';

/** Each call compiles the program anew, which takes a millisecond or more. */
export const RECORDS_PER_CALL = 1000;
/** A call ends once it has this much, so that large records do not fill jq's 256 MB. */
const BYTES_PER_CALL = 2 ** 20;
const LINE_FEED = 0x0a;
const NO_RESULTS_LENGTH = '[]\n'.length;

export interface JqOrigin extends Origin {
  readonly isDocument: boolean;
  /** The input's clock, which places a result's time if that has no year or no date. */
  readonly latest: number;
}

/** What came of one call. Records with no result and no error are left out. */
export interface JqReport {
  /** What `debug` and `stderr` wrote. */
  readonly remarks: string;
  readonly origins: readonly JqOrigin[];
  /**
   * For each origin, its line as `JqProgram.source` prints it. The lines end early if the program
   * halted. They last until the next report is made or read.
   */
  readonly lines: Buffer;
}

function outOfMemory(origins: readonly JqOrigin[]): JqReport {
  const later = origins.length - 1;
  const where = later > 0 ? `, at this record or one of the ${later} after it` : '';
  const error = `jq ran out of its 256 MB${where}; -j and -p take larger values`;
  return {
    remarks: '',
    origins: [origins[0]],
    lines: Buffer.from(`${JSON.stringify({ error })}\n`),
  };
}

/** Takes the records that gave nothing out of jq's output, in place. */
function reportOf({ stdout, stderr }: JqExit, given: readonly JqOrigin[]): JqReport {
  const lines = Buffer.from(stdout.buffer, stdout.byteOffset, stdout.length);
  const origins: JqOrigin[] = [];
  let start = 0;
  let kept = 0;
  for (const origin of given) {
    const end = lines.indexOf(LINE_FEED, start) + 1;
    const hasHalted = end === 0;
    if (hasHalted) {
      origins.push(origin);
      break;
    }
    if (end - start > NO_RESULTS_LENGTH) {
      origins.push(origin);
      if (kept < start) lines.copyWithin(kept, start, end);
      kept += end - start;
    }
    start = end;
  }
  return { remarks: stderr, origins, lines: lines.subarray(0, kept) };
}

export class JqCaller {
  private readonly variables: readonly JqVariable[];
  private readonly input = new ByteWriter();
  private origins: JqOrigin[] = [];

  constructor(private readonly program: JqProgram) {
    this.variables = variablesIn(program.text);
  }

  get isEmpty(): boolean {
    return this.origins.length === 0;
  }

  get isFull(): boolean {
    return this.origins.length >= RECORDS_PER_CALL || this.input.size >= BYTES_PER_CALL;
  }

  /** `json` is the record, on one line. */
  add(json: string | Uint8Array, subject: JqSubject, origin: JqOrigin): void {
    const { input, variables } = this;
    const isWrapped = variables.length > 0;
    if (isWrapped) input.text('[');
    if (typeof json === 'string') input.text(json);
    else input.copy(json);
    for (const { read } of variables) input.text(`,${JSON.stringify(read(subject))}`);
    input.text(isWrapped ? ']\n' : '\n');
    this.origins.push(origin);
  }

  /** Runs the program on the records added since the last call, of which there must be one. */
  call(): JqReport {
    const { source, jqFlags } = this.program;
    const given = this.origins;
    this.origins = [];
    const exit = callJq(this.input.take(), source, jqFlags);
    return exit ? reportOf(exit, given) : outOfMemory(given);
  }
}
