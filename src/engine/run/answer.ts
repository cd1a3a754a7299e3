import { type Batches, limited } from '../output/batches.js';
import {
  asBatches,
  asJsonArray,
  headerLines,
  lineFormatOf,
  type RowsFormat,
  resultSetLines,
  resultSetOf,
  type TableStyle,
  underFirstHeader,
  upToSize,
} from '../output/tables/render.js';
import { type ResultSet, Spool } from '../output/tables/result-set.js';
import type { Diagnostic } from '../plan/condition.js';
import type { Rendering, RowFormat } from '../plan/plan.js';
import type { Format, Printing } from '../plan/printing.js';
import type { Report } from '../reports/report.js';
import { elapsedMillis } from '../time/clock.js';
import { normalTimeFormatter } from '../time/format.js';
import { zoneNamed } from '../time/zone.js';
import type { Column } from '../value/cell.js';
import { parsePointer } from '../value/pointer.js';
import type { Pipeline } from './pipeline.js';
import type { Gather } from './sql-query.js';
import { prepareSummary, type Question, type Summary } from './summaries.js';

/** What is to be printed. */
export type Wanted =
  | Question
  | { readonly kind: 'records' | 'raw' | 'count' }
  | { readonly kind: 'pointers'; readonly pointers: readonly string[] };

export interface Presentation {
  /** Undefined for the default of what is wanted. */
  readonly format: Format | undefined;
  readonly printing: Printing;
  readonly header: boolean;
  /** The terminal's columns, if the output goes to one. */
  readonly width: number | undefined;
  readonly maxOutput?: number;
  /** Shows a result that is not final, on a screen of so many rows. */
  readonly preview?: { readonly rows: number; show(lines: readonly string[]): void };
}

const PREVIEW_MS = 1000;

/**
 * Calls `show` every second, but never while the last call is at work, and never for more than a
 * third of the time.
 */
function everySecond(show: () => Promise<void> | void): () => Promise<void> {
  let stopped = false;
  let showing = Promise.resolve();
  const tick = (): void => {
    const started = elapsedMillis();
    // What fails here fails again for the final result, and is reported then.
    showing = (async () => show())()
      .catch(() => {})
      .then(() => {
        if (!stopped) {
          timer = setTimeout(tick, Math.max(PREVIEW_MS, 2 * (elapsedMillis() - started)));
        }
      });
  };
  let timer = setTimeout(tick, PREVIEW_MS);
  return () => {
    stopped = true;
    clearTimeout(timer);
    return showing;
  };
}

/** Turns what is wanted into the bytes of the output. */
export class Answer {
  /**
   * How many records or rows the result has; undefined where that says nothing of whether any
   * matched.
   */
  printed: number | undefined;
  private summary: Summary | undefined;
  private readonly style: TableStyle;

  private constructor(
    private readonly pipeline: Pipeline,
    private readonly wanted: Wanted,
    private readonly presentation: Presentation,
  ) {
    const { format = 'table', printing, header, width } = presentation;
    this.style = {
      format: format as RowsFormat,
      printing,
      header,
      width,
      warn: (message) => pipeline.session.observer.warn(message),
    };
  }

  /** Throws an `LqError` for a bad question or pointer, before any input is read. */
  static async prepare(
    pipeline: Pipeline,
    wanted: Wanted,
    presentation: Presentation,
  ): Promise<Answer> {
    const answer = new Answer(pipeline, wanted, presentation);
    if (wanted.kind === 'pointers') wanted.pointers.forEach(parsePointer);
    else if (!['records', 'raw', 'count'].includes(wanted.kind)) {
      answer.summary = await prepareSummary(pipeline.session, wanted as Question);
    }
    return answer;
  }

  batches(): Batches {
    const { format, maxOutput, printing } = this.presentation;
    const isArray = format === 'json' && this.wanted.kind !== 'count';
    const cut = (): void =>
      this.pipeline.session.observer.warn(
        `the output stops here, at the ${maxOutput} bytes of --max-output; there was more`,
      );
    const lines =
      maxOutput === undefined
        ? this.lines()
        : upToSize(this.lines(), maxOutput, isArray ? 2 : 0, cut);
    return isArray ? asJsonArray(lines, printing.delimiter) : lines;
  }

  private async *lines(): Batches {
    const { wanted, summary } = this;
    const { format, printing } = this.presentation;
    if (summary) return yield* this.summarised(summary);
    if (wanted.kind === 'count') {
      const total = async (gather: Gather): Promise<string[]> => [
        String(
          ((await gather({ kind: 'count' })) as number[]).reduce((sum, count) => sum + count, 0),
        ),
      ];
      return yield* asBatches(await this.live(total, (lines) => lines), printing);
    }
    if (wanted.kind === 'pointers') {
      const rendering = {
        kind: 'pointers',
        paths: wanted.pointers.map(parsePointer),
        names: wanted.pointers,
      } as const;
      if (format === undefined) {
        return yield* this.counted(this.print({ ...rendering, format: 'bare' }));
      }
      return yield* this.streamed(
        wanted.pointers.map((name) => ({ name })),
        (lineFormat) => ({ ...rendering, format: lineFormat ?? 'cells' }),
      );
    }
    if (wanted.kind === 'raw') return yield* this.counted(this.print({ kind: 'raw' }));
    if (format === undefined || format === 'pretty' || format === 'flat') {
      return yield* this.counted(this.print({ kind: format ?? 'pretty' }));
    }
    yield* this.streamed([{ name: '*', type: 'star' }], (lineFormat) => ({
      kind: lineFormat === 'logfmt' ? 'logfmt' : 'jsonl',
    }));
  }

  private print(
    rendering: Rendering,
    printing = this.presentation.printing,
    diagnostics?: readonly Diagnostic[],
    needsEnds = false,
  ): Batches {
    const { format, maxOutput, header } = this.presentation;
    return this.pipeline.print(
      rendering,
      printing,
      needsEnds || format === 'json' || maxOutput !== undefined,
      diagnostics,
      header,
    );
  }

  private async *counted(batches: Batches): Batches {
    this.printed = 0;
    for await (const batch of batches) {
      this.printed += batch.count;
      yield batch;
    }
  }

  /**
   * Rows that are made in the scan. They print at once, or are spooled if the format needs them all
   * first.
   */
  private async *streamed(
    columns: readonly Column[],
    renderingOf: (format: RowFormat | undefined) => Rendering,
    sql?: { diagnostics: readonly Diagnostic[]; offset: number; limit?: number },
  ): Batches {
    const { printing, preview } = this.presentation;
    const lineFormat = lineFormatOf(
      this.style.format,
      columns.some(({ type }) => type === 'star'),
    );
    const rendering = renderingOf(lineFormat);
    const isSliced = sql !== undefined && (sql.offset > 0 || sql.limit !== undefined);
    const all = this.print(
      rendering,
      lineFormat ? printing : { ...printing, delimiter: '\n' },
      sql?.diagnostics,
      isSliced,
    );
    const rows = this.counted(isSliced ? limited(all, sql.offset, sql.limit ?? Infinity) : all);
    if (lineFormat) {
      yield* asBatches(
        headerLines(
          columns.map(({ name }) => name),
          this.style,
        ),
        printing,
      );
      return yield* rows;
    }
    const { session } = this.pipeline;
    const newSpool = (): Spool => new Spool(columns, rendering.kind === 'jsonl');
    if (session.request.follow && lineFormatOf(this.style.format, false)) {
      return yield* underFirstHeader(rows, newSpool, this.style);
    }
    const spool = newSpool();
    let batches = 0;
    let batchesBefore = 0;
    const explainWait = (): void => {
      if (batches > 0 && batches === batchesBefore) {
        session.warn(
          `-O ${this.style.format} prints when the input ends, since its columns depend on every row: -O jsonl prints rows as they come`,
        );
      }
      batchesBefore = batches;
    };
    const stop = session.isLive
      ? everySecond(preview ? () => this.show(spool.resultSet(this.previewRows)) : explainWait)
      : undefined;
    try {
      for await (const batch of rows) {
        spool.add(batch);
        batches += Math.sign(batch.count);
      }
      await stop?.();
      yield* asBatches(resultSetLines(spool.resultSet(), this.style), printing);
    } finally {
      await stop?.();
      spool.close();
    }
  }

  private async *summarised({ answer, sql }: Summary): Batches {
    const stream = await sql?.stream((task, diagnostics) =>
      this.pipeline.gather(task, { diagnostics }),
    );
    if (sql && stream) {
      const { columns, diagnostics } = sql;
      const { sort, follow } = this.pipeline.session.request;
      const enough =
        sort || follow || stream.limit === undefined ? undefined : stream.offset + stream.limit;
      return yield* this.streamed(
        columns,
        (format) => ({
          kind: 'rows',
          source: stream.source,
          terms: stream.terms,
          columns,
          format: format ?? 'cells',
          enough,
        }),
        { ...stream, diagnostics },
      );
    }
    const printTime = normalTimeFormatter(zoneNamed(this.pipeline.session.base.zone));
    const linesOf = (report: Report, style: TableStyle): Iterable<string> =>
      resultSetLines(resultSetOf(report, style, printTime), {
        ...style,
        bars: report.bars,
        dispensable: report.dispensable,
        wraps: report.wraps,
      });
    const firstRows = (report: Report): Report => ({
      ...report,
      rows:
        this.wanted.kind === 'histogram'
          ? report.rows.slice(-this.previewRows)
          : report.rows.slice(0, this.previewRows),
    });
    const report = await this.live(
      answer,
      sql?.readsOnce === false
        ? undefined
        : (draft) => linesOf(firstRows(draft), { ...this.style, warn: undefined }),
    );
    if (sql) this.printed = report.rows.length;
    yield* asBatches(linesOf(report, this.style), this.style.printing);
    for (const note of report.notes ?? []) this.pipeline.session.observer.warn(note);
  }

  private get previewRows(): number {
    return Math.max(1, (this.presentation.preview?.rows ?? 0) - 5);
  }

  private show(resultSet: ResultSet): void {
    this.presentation.preview?.show([
      ...resultSetLines(resultSet, { ...this.style, warn: undefined }),
    ]);
  }

  /**
   * Works out a result. While a live input is read, it is also worked out from the states so far,
   * and shown.
   */
  private async live<Result>(
    compute: (gather: Gather) => Promise<Result>,
    linesOf: ((draft: Result) => Iterable<string>) | undefined,
  ): Promise<Result> {
    const { preview } = this.presentation;
    let stop: (() => Promise<void>) | undefined;
    const onStart = (peek: () => Promise<unknown[]>): void => {
      stop = everySecond(async () => preview?.show([...(linesOf?.(await compute(peek)) ?? [])]));
    };
    const shows = preview && linesOf && this.pipeline.session.isLive;
    return compute((task, diagnostics) =>
      this.pipeline
        .gather(task, { diagnostics, onStart: shows ? onStart : undefined })
        .finally(() => stop?.()),
    );
  }
}
