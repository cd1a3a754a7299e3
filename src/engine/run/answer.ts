// Turns what is wanted into the bytes of the output.
import { expandInputs } from '../input/expand.js';
import { sortedByKey } from '../order/by-key.js';
import { limited } from '../order/limit.js';
import type { Batches } from '../output/batches.js';
import { storyLines } from '../output/story/lines.js';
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
import { Spool } from '../output/tables/result-set.js';
import { isSelective } from '../plan/plan.js';
import type { Format, Printing } from '../plan/printing.js';
import type { Rendering, RowFormat } from '../plan/rendering.js';
import type { Gather, GatherOptions, Task } from '../plan/task.js';
import type { PreparedReport, Question, Report } from '../reports/report.js';
import type { SqlQuery, StreamedSelect } from '../sql/running/query.js';
import { normalTimeFormatter, type TimeFormatter } from '../time/format.js';
import { zoneNamed } from '../time/zone.js';
import type { Column } from '../value/cell.js';
import { parsePointer } from '../value/pointer.js';
import { eachRow } from '../value/rows.js';
import { pointerDiagnostics } from './hints.js';
import type { Pipeline, PrintRequest } from './pipeline.js';
import { everySecond, type Preview, rowsThatFit } from './preview.js';
import { prepareReport } from './question.js';

/** What is to be printed. */
export type Wanted =
  | { readonly kind: 'records' | 'raw' }
  | { readonly kind: 'pointers'; readonly pointers: readonly string[] }
  | { readonly kind: 'report'; readonly question: Question };

export interface Presentation {
  /** Undefined for the default of what is wanted. */
  readonly format: Format | undefined;
  readonly printing: Printing;
  readonly header: boolean;
  /** The terminal's columns, if the output goes to one. */
  readonly width: number | undefined;
  readonly maxOutput?: number;
  /** What a page is headed with. */
  readonly title?: string;
  readonly preview?: Preview;
}

/** Rows that are made as the records are read. */
interface RowStream extends Pick<PrintRequest, 'diagnostics'> {
  readonly columns: readonly Column[];
  /** `format` is undefined where the rows must be spooled. */
  renderingOf(format: RowFormat | undefined): Rendering;
  /** Each is printed behind a sort key. */
  readonly needsSorting?: boolean;
  readonly offset?: number;
  readonly limit?: number;
}

/** The bytes that a JSON array adds to each element. */
const ARRAY_OVERHEAD = 2;

const WHOLE_RECORDS: RowStream = {
  columns: [{ name: '*', type: 'star' }],
  renderingOf: (format) => ({ kind: format === 'logfmt' ? 'logfmt' : 'jsonl' }),
};

export class Answer {
  /** How many records or rows it has; undefined where that says nothing of whether any matched. */
  private printed: number | undefined;
  private readonly style: TableStyle;

  private constructor(
    private readonly pipeline: Pipeline,
    private readonly wanted: Wanted,
    private readonly presentation: Presentation,
    private readonly report: PreparedReport | undefined,
  ) {
    const { format = 'table', printing, header, width } = presentation;
    const warn = (message: string): void => pipeline.session.observer.warn(message);
    const frame = { title: presentation.title ?? 'lq' };
    this.style = { format: format as RowsFormat, printing, header, width, warn, frame };
  }

  /** Throws an `LqError` for a bad question or pointer, before any input is read. */
  static async prepare(
    pipeline: Pipeline,
    wanted: Wanted,
    presentation: Presentation,
  ): Promise<Answer> {
    if (wanted.kind === 'pointers') wanted.pointers.forEach(parsePointer);
    const report =
      wanted.kind === 'report' ? await prepareReport(pipeline, wanted.question) : undefined;
    return new Answer(pipeline, wanted, presentation, report);
  }

  /** The files that it reads beside the inputs. */
  get paths(): readonly string[] {
    const other = this.question?.comparedWith;
    const baselines = other && 'baselines' in other ? expandInputs(other.baselines, () => {}) : [];
    return [...(this.report?.paths ?? []), ...baselines.map(({ path }) => path ?? '-')];
  }

  /** Once the batches have ended: whether nothing matched. */
  get isEmpty(): boolean {
    const { matched, session } = this.pipeline;
    // A query need not read the logs at all.
    const hadNoLogs = this.report?.query !== undefined && session.tally.records === 0;
    return this.printed === 0 || (matched === 0 && !hadNoLogs);
  }

  batches(): Batches {
    const { format, maxOutput, printing } = this.presentation;
    const isArray = format === 'json' && !this.isBareValue;
    let lines = this.lines();
    if (maxOutput !== undefined) {
      const warning = `the output stops here, at the ${maxOutput} bytes of --max-output; there was more`;
      const onCut = (): void => this.pipeline.session.observer.warn(warning);
      lines = upToSize(lines, maxOutput, isArray ? ARRAY_OVERHEAD : 0, onCut);
    }
    return isArray ? asJsonArray(lines, printing.delimiter) : lines;
  }

  private get question(): Question | undefined {
    return this.wanted.kind === 'report' ? this.wanted.question : undefined;
  }

  private get isBareValue(): boolean {
    const { question, style } = this;
    return question?.kind.isBareValue === true && !question.comparedWith && style.format !== 'html';
  }

  private lines(): Batches {
    const { wanted, report } = this;
    const { format = 'pretty' } = this.presentation;
    if (report) return this.reportLines(report);
    if (wanted.kind === 'pointers') return this.pointerLines(wanted.pointers);
    if (wanted.kind === 'raw') return this.counted(this.print({ kind: 'raw' }));
    if (format === 'pretty' || format === 'flat') return this.counted(this.print({ kind: format }));
    return this.streamed(WHOLE_RECORDS);
  }

  private pointerLines(names: readonly string[]): Batches {
    const rendering = { kind: 'pointers', paths: names.map(parsePointer), names } as const;
    const { format, printing } = this.presentation;
    const diagnostics = pointerDiagnostics(names, isSelective(this.pipeline.session.selection));
    if (format === undefined) {
      return this.counted(this.print({ ...rendering, format: 'bare' }, printing, { diagnostics }));
    }
    return this.streamed({
      diagnostics,
      columns: names.map((name) => ({ name })),
      renderingOf: (lineFormat) => ({ ...rendering, format: lineFormat ?? 'cells' }),
    });
  }

  private print(
    rendering: Rendering,
    printing = this.presentation.printing,
    request: PrintRequest = {},
  ): Batches {
    const { format, maxOutput, header } = this.presentation;
    const needsEnds = request.needsEnds || format === 'json' || maxOutput !== undefined;
    return this.pipeline.print(rendering, printing, { ...request, needsEnds, header });
  }

  private async *counted(batches: Batches): Batches {
    this.printed = 0;
    for await (const batch of batches) {
      this.printed += batch.count;
      yield batch;
    }
  }

  /** The rows print at once, or are spooled if the format needs them all first. */
  private async *streamed({
    columns,
    renderingOf,
    diagnostics,
    needsSorting = false,
    offset = 0,
    limit,
  }: RowStream): Batches {
    const { style } = this;
    const hasStar = columns.some(({ type }) => type === 'star');
    const lineFormat = lineFormatOf(style.format, hasStar);
    const rendering = renderingOf(lineFormat);
    const printing = lineFormat ? style.printing : { ...style.printing, delimiter: '\n' };
    const isSliced = offset > 0 || limit !== undefined;
    const printed = this.print(rendering, printing, {
      diagnostics,
      needsEnds: isSliced || needsSorting,
    });
    const all = needsSorting ? sortedByKey(printed, this.pipeline.session.base.maxMemory) : printed;
    const rows = this.counted(isSliced ? limited(all, offset, limit ?? Infinity) : all);
    if (lineFormat) {
      const names = columns.map(({ name }) => name);
      yield* asBatches(headerLines(names, style), printing);
      yield* rows;
      return;
    }
    const newSpool = (): Spool => new Spool(columns, rendering.kind === 'jsonl');
    const waitsOnlyForHeader = lineFormatOf(style.format, false) !== undefined;
    if (this.pipeline.session.request.follow && waitsOnlyForHeader) {
      yield* underFirstHeader(rows, newSpool, style);
    } else {
      yield* this.spooled(rows, newSpool());
    }
  }

  private async *spooled(rows: Batches, spool: Spool): Batches {
    const { style } = this;
    const { session } = this.pipeline;
    const { preview } = this.presentation;
    let arrivals = 0;
    let arrivalsBefore = 0;
    const explainWait = (): void => {
      const hasPaused = arrivals > 0 && arrivals === arrivalsBefore;
      const wait = `-O ${style.format} prints when the input ends, since its columns depend on every row`;
      if (hasPaused) session.warn(`${wait}: -O jsonl prints rows as they come`);
      arrivalsBefore = arrivals;
    };
    const showLatest = (on: Preview): void => {
      const latest = spool.resultSet(rowsThatFit(on));
      on.show([...resultSetLines(latest, { ...style, warn: undefined })]);
    };
    const whileWaiting = preview ? () => showLatest(preview) : explainWait;
    const stop = session.isLive ? everySecond(whileWaiting) : undefined;
    try {
      for await (const batch of rows) {
        spool.add(batch);
        if (batch.count > 0) arrivals++;
      }
      await stop?.();
      yield* asBatches(resultSetLines(spool.resultSet(), style), style.printing);
    } finally {
      await stop?.();
      spool.close();
    }
  }

  private async *reportLines(prepared: PreparedReport): Batches {
    const { pipeline, style } = this;
    const { query } = prepared;
    const isPreviewed = this.presentation.preview !== undefined && pipeline.session.isLive;
    // Sorted rows come only at the end, so a preview needs them in memory.
    const select = await query?.stream(
      pipeline.gather,
      !isPreviewed && !pipeline.session.request.follow,
    );
    if (query && select) {
      yield* this.streamed(this.rowStreamOf(query, select));
      pipeline.session.warn(...select.notes);
    } else if (query && !isPreviewed) {
      yield* this.resultLines(query);
    } else {
      const report = await prepared.answer(this.gatherFor(prepared));
      if (query || this.question?.kind.seeks) this.printed = report.rows.length;
      yield* asBatches(this.linesOf(report, style), style.printing);
      pipeline.session.warn(...this.notesOf(report));
    }
  }

  /** The rows are made one by one, as they print. */
  private async *resultLines({ columns, rows: rowsOf, grouped }: SqlQuery): Batches {
    const { pipeline, style } = this;
    const result = await rowsOf(pipeline.gather);
    this.printed = result.length;
    const rows = { [Symbol.iterator]: () => eachRow(result) };
    const resultSet = resultSetOf({ columns, rows }, style, this.printTime);
    const measure = style.format === 'html' ? (grouped()?.measures.findIndex(Boolean) ?? -1) : -1;
    const bars = measure >= 0 && result.length > 1 ? { column: measure } : undefined;
    const frame = { ...style.frame, notes: result.notes };
    yield* asBatches(resultSetLines(resultSet, { ...style, bars, frame }), style.printing);
    pipeline.session.warn(...result.notes);
  }

  private get printTime(): TimeFormatter {
    return normalTimeFormatter(zoneNamed(this.pipeline.session.base.zone));
  }

  private rowStreamOf({ columns, diagnostics }: SqlQuery, select: StreamedSelect): RowStream {
    const { source, terms, order, offset, limit } = select;
    const { sort, follow } = this.pipeline.session.request;
    const needsAllRows = sort || follow || limit === undefined;
    const enough = needsAllRows ? undefined : offset + limit;
    const rendering = { kind: 'rows', source, terms, order, columns, enough } as const;
    const renderingOf = (format?: RowFormat): Rendering => ({
      ...rendering,
      format: format ?? 'cells',
    });
    return { columns, renderingOf, diagnostics, needsSorting: order.length > 0, offset, limit };
  }

  private notesOf({ notes = [], caption }: Report): readonly string[] {
    const isForPerson = this.style.format === 'table' || this.style.format === 'html';
    return caption && isForPerson ? [...notes, caption] : notes;
  }

  private linesOf(report: Report, style: TableStyle): Iterable<string> {
    if (this.isBareValue) return [String(report.rows[0][0])];
    const { bars, dispensable, wraps, story } = report;
    const frame = { ...style.frame, notes: this.notesOf(report) };
    const tellsStory = this.presentation.format === undefined || style.format === 'html';
    if (story && tellsStory) return storyLines(story, { ...style, frame });
    const resultSet = resultSetOf(report, style, this.printTime);
    return resultSetLines(resultSet, { ...style, bars, dispensable, wraps, frame });
  }

  /**
   * While a live input is read, the report is also worked out from the states so far, and shown.
   */
  private gatherFor(prepared: PreparedReport): Gather {
    const { pipeline } = this;
    const { preview } = this.presentation;
    if (!preview || pipeline.session.isRereadable || !pipeline.session.isLive)
      return pipeline.gather;
    return <State>(task: Task<State>, options?: GatherOptions): Promise<State[]> => {
      if (options?.isSample) return pipeline.gather(task, options);
      let stop: (() => Promise<void>) | undefined;
      const onStart = (peek: () => Promise<State[]>): void => {
        // The report reads once, so the one task that it asks for is the one that is running.
        const soFar: Gather = (other, its) =>
          its?.isSample ? pipeline.gather(other, its) : (peek as Gather)(other);
        stop = everySecond(async () => this.show(await prepared.answer(soFar), preview));
      };
      return pipeline.gather(task, { ...options, onStart }).finally(() => stop?.());
    };
  }

  private show(draft: Report, preview: Preview): void {
    const room = rowsThatFit(preview);
    const rows = draft.growsAtEnd ? draft.rows.slice(-room) : draft.rows.slice(0, room);
    preview.show([...this.linesOf({ ...draft, rows }, { ...this.style, warn: undefined })]);
  }
}
