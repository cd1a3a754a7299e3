import { AsideBypass } from '../order/asides.js';
import { mergedLive } from '../order/merge.js';
import { sortedByTime } from '../order/sort.js';
import { type Batches, batchOfBytes, limited, textsOf, withContext } from '../output/batches.js';
import { readWire } from '../output/records/wire.js';
import type { Diagnostic } from '../plan/condition.js';
import type { Batch } from '../plan/cursor.js';
import type { PrintTask, Rendering, Task } from '../plan/plan.js';
import type { Printing } from '../plan/printing.js';
import type { LogRecord } from '../record/record.js';
import { Scanner } from '../scan/scanner.js';
import { javaScriptStage, jqStage, type Records, type Stage } from '../script/stages.js';
import { DEFAULT_PRINTING } from './defaults.js';
import type { PassOptions, Session } from './session.js';
import { makeSink } from './sinks.js';

const GAP = '--';
const NO_MARKS = { ends: true, times: false, misses: false };

interface Ordering {
  readonly needsEnds: boolean;
  readonly limit?: number;
  readonly gap?: Uint8Array;
  readonly diagnostics: readonly Diagnostic[];
  readonly asides?: AsideBypass;
}

async function* firstRecords(batches: Records, limit: number): Records {
  let left = limit;
  for await (const batch of left > 0 ? batches : []) {
    yield batch.slice(0, left);
    left -= batch.length;
    if (left <= 0) return;
  }
}

/**
 * The way from the selected records to a task: sort, context, jq, `--max-count`, JavaScript. Where
 * it can, the task runs in the scan itself and these stages work on its output. Otherwise the
 * records are relayed to the main thread.
 */
export class Pipeline {
  /** How many records reached the task. */
  matched = 0;

  private constructor(
    readonly session: Session,
    private readonly jq: Stage | undefined,
    private readonly javaScript: Stage | undefined,
  ) {}

  static async open(session: Session): Promise<Pipeline> {
    const { jq, javaScript, maxMemory } = session.request;
    const host = {
      parser: session.parser,
      inputNames: session.base.inputNames,
      maxMemory,
      remark: (line: string) => session.observer.warn(`jq: ${line}`),
    };
    return new Pipeline(
      session,
      jq === undefined ? undefined : await jqStage(jq, host),
      javaScript && javaScriptStage(javaScript, host),
    );
  }

  /**
   * `needsEnds`: the caller must know where each record ends. `header`: raw rows keep the header of
   * their input.
   */
  async *print(
    rendering: Rendering,
    printing: Printing,
    needsEnds: boolean,
    diagnostics: readonly Diagnostic[] = [],
    header = true,
  ): Batches {
    const { context, maxCount } = this.session.request;
    const { elide, timeStyle } = printing.appearance;
    const remembers = rendering.kind === 'pretty' && (elide || timeStyle === 'subseconds');
    // SQL's rows do not go one to a record.
    const countsRecords =
      rendering.kind === 'rows' && (context !== undefined || maxCount !== undefined);
    const gap =
      rendering.kind === 'pretty' || rendering.kind === 'raw'
        ? Buffer.from(GAP + printing.delimiter)
        : undefined;
    if (this.jq || this.javaScript || remembers || countsRecords) {
      yield* this.relay(
        { kind: 'print', rendering, printing, marks: NO_MARKS },
        { diagnostics },
        gap,
      );
      return;
    }
    const { filter, since, until } = this.session.selection;
    const isWhole = !filter && !since && !until;
    const asides =
      rendering.kind === 'raw' && header ? new AsideBypass(printing.delimiter, isWhole) : undefined;
    try {
      const batches = this.ordered(rendering, printing, {
        needsEnds,
        limit: maxCount,
        gap,
        diagnostics,
        asides,
      });
      yield* asides?.rejoin(batches) ?? batches;
    } finally {
      this.matched = this.session.tally.matched;
    }
  }

  /** Runs a task that prints nothing, and gives its states. */
  async gather(task: Task, options: PassOptions = {}): Promise<unknown[]> {
    const { context, maxCount, sort } = this.session.request;
    const seesOrder =
      task.kind === 'rows' ||
      (task.kind === 'groups' &&
        task.aggregates.some(({ name }) => ['first', 'last', 'string_agg'].includes(name)));
    if (
      !this.jq &&
      !this.javaScript &&
      !context &&
      maxCount === undefined &&
      !(sort && seesOrder)
    ) {
      const states = await this.session.gather(task, options);
      this.matched = this.session.tally.matched;
      return states;
    }
    let states: unknown[] = [];
    for await (const _ of this.relay(
      task,
      { ...options, onEnd: (all) => (states = all) },
      undefined,
    ));
    return states;
  }

  /** The records themselves, after every stage. */
  records(): Records {
    const { maxCount } = this.session.request;
    const { parser } = this.session;
    const wire = this.ordered({ kind: 'wire' }, DEFAULT_PRINTING, {
      needsEnds: true,
      limit: this.jq ? undefined : maxCount,
      gap: Buffer.from(`${GAP}\n`),
      diagnostics: [],
    });
    // Small batches die young, which halves the time. But each batch for jq costs a compilation of
    // the program.
    const batchSize = this.jq ? 1000 : 100;
    async function* read(): Records {
      for await (const batch of wire) {
        let records: (LogRecord | 'gap')[] = [];
        for (const text of textsOf(batch)) {
          if (
            records.push(text === `${GAP}\n` ? 'gap' : readWire(text.slice(0, -1), parser)) <
            batchSize
          ) {
            continue;
          }
          yield records;
          records = [];
        }
        yield records;
      }
    }
    const chosen = this.jq ? firstRecords(this.jq(read()), maxCount ?? Infinity) : read();
    return this.javaScript?.(chosen) ?? chosen;
  }

  private ordered(
    rendering: Rendering,
    printing: Printing,
    { needsEnds, limit, gap, diagnostics, asides }: Ordering,
  ): Batches {
    const { context, sort, follow, sources, maxMemory } = this.session.request;
    const merges = follow !== undefined && (sources.length > 1 || follow.list !== undefined);
    const times = follow ? merges : sort === true;
    const marks = {
      times,
      misses: context !== undefined,
      ends: needsEnds || times || context !== undefined || limit !== undefined,
    };
    const task: PrintTask = { kind: 'print', rendering, printing, marks };
    const passed = this.session.pass(task, { diagnostics });
    const scanned = asides?.divert(passed) ?? passed;
    const inOrder = !times
      ? scanned
      : follow
        ? mergedLive(scanned, follow.syncMillis)
        : sortedByTime(scanned, maxMemory);
    return context
      ? withContext(inOrder, context, limit ?? Infinity, gap)
      : limit === undefined
        ? inOrder
        : limited(inOrder, 0, limit);
  }

  private async *relay(
    task: Task,
    { diagnostics = [], onStart, onEnd }: PassOptions,
    gap: Uint8Array | undefined,
  ): Batches {
    const { base } = this.session;
    const scanner = new Scanner(
      // The records have their captures already.
      {
        ...base,
        reading: { ...base.reading, extraction: undefined },
        tuning: { ...base.tuning, threads: 1 },
        selection: { diagnostics },
        task,
        numbersLines: true,
      },
      makeSink,
      undefined,
    );
    const flush = (): Batch[] => (scanner.sink.batch ? [scanner.sink.batch()] : []);
    onStart?.(async () => structuredClone([scanner.sink.state?.()]));
    try {
      for await (const records of this.records()) {
        for (const record of records) {
          if (record !== 'gap') scanner.visitRecord(record);
          else if (gap) yield* [...flush(), batchOfBytes(gap)];
        }
        yield* flush();
      }
      onEnd?.([scanner.sink.state?.()]);
    } finally {
      this.matched = scanner.tally.matched;
      this.session.reportDiagnostics(diagnostics, scanner.tally);
    }
  }
}
