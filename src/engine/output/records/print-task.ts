// The task that prints each selected record.

import type { ScanCursor } from '../../cursor/scan-cursor.js';
import * as m from '../../kernel/memory-map.js';
import type { TaskKind } from '../../pass/task-kind.js';
import { TIME } from '../../plan/condition.js';
import type { Aside, Sink } from '../../plan/cursor.js';
import type { Plan } from '../../plan/plan.js';
import type { Printing } from '../../plan/printing.js';
import type { Rendering } from '../../plan/rendering.js';
import { needsOfRows } from '../../plan/row-source.js';
import type { Needs } from '../../plan/task.js';
import { environmentOfScan } from '../../sql/running/in-memory.js';
import { whereNarrower } from '../../sql/running/where-narrower.js';
import { ByteWriter } from '../byte-writer.js';
import { batchPrinterOf } from './batch-printer.js';
import { printerOf } from './record-printer.js';

/** What a batch must tell of each record. */
interface Marks {
  readonly ends: boolean;
  readonly times: boolean;
  /** Whether it matched. The others are then printed too. */
  readonly misses: boolean;
}

interface PrintOptions {
  readonly rendering: Rendering;
  readonly printing: Printing;
  readonly marks: Marks;
}

/** What the stages after printing must know of a rendering. */
export interface RenderingTraits {
  /** A record's text depends on the one shown above it, so it is printed only after ordering. */
  readonly remembersPrevious: boolean;
  /** Its output can be counted in place of the records. A join makes many rows of one. */
  readonly onePerRecord: boolean;
  /** A line parts the groups of context. */
  readonly marksGaps: boolean;
  /** The headers and directives of a log in columns are part of it. */
  readonly keepsAsides: boolean;
}

export function traitsOfRendering({ kind }: Rendering, printing: Printing): RenderingTraits {
  const { elide, timeStyle } = printing.appearance;
  return {
    remembersPrevious: kind === 'pretty' && (elide || timeStyle === 'subseconds'),
    onePerRecord: kind !== 'rows',
    marksGaps: kind === 'pretty' || kind === 'raw',
    keepsAsides: kind === 'raw',
  };
}

function needsOfRendering(rendering: Rendering): Needs {
  if (rendering.kind === 'rows') return needsOfRows(rendering.source, rendering.terms);
  if (rendering.kind === 'pointers') return { fields: rendering.paths };
  return { lineNumbers: rendering.kind === 'wire' };
}

function needs({ rendering, marks }: PrintOptions): Needs {
  const own = needsOfRendering(rendering);
  const fields = own.fields && marks.times ? [...own.fields, TIME] : own.fields;
  return { ...own, fields, prompt: true, onlyTimesOfMisses: !marks.misses };
}

function narrowerOf(rendering: Rendering, cursor: ScanCursor, plan: Plan): Sink['narrow'] {
  if (rendering.kind !== 'rows') return undefined;
  const { where, subqueries } = rendering.source;
  return whereNarrower(where, environmentOfScan(cursor, plan, subqueries));
}

function open(options: PrintOptions, cursor: ScanCursor, plan: Plan): Sink<undefined> {
  const { rendering, printing, marks } = options;
  const out = new ByteWriter(
    cursor.row && { bytes: cursor.row.bytes, start: m.OUTPUT, end: m.OUTPUT + m.OUTPUT_SIZE },
  );
  const asides: Aside[] = [];
  let ends: number[] = [];
  let times: number[] = [];
  let matched: number[] = [];
  let count = 0;
  let isMatch = 1;
  // A record with no time keeps that of the one before it, selected or not.
  let sec = Number.NaN;
  let nano = Number.NaN;
  const mark = (): void => {
    count++;
    if (marks.ends) ends.push(out.size);
    if (marks.times) times.push(sec, nano);
    if (marks.misses) matched.push(isMatch);
  };
  const finish = (): void => {
    out.text(printing.delimiter);
    mark();
  };
  const print = printerOf(rendering, { plan, printing, cursor, out, finish });
  const visitor = (match: number) => (): void => {
    const time = marks.times ? cursor.time() : undefined;
    if (time) ({ sec, nano } = time);
    isMatch = match;
    const before = count;
    if (match || marks.misses) print();
    // One that prints nothing still counts as a match or a neighbour.
    if (marks.misses && count === before) mark();
  };
  const setAside = (kind: Aside['kind'], text: string): void => {
    asides.push({ kind, text, index: count, offset: out.size });
  };
  const visitsAll = marks.times || marks.misses;
  const countRows = (rows: number): void => {
    count += rows;
  };
  const host = { printing, out, print, count: countRows };
  return {
    addBatch: marks.ends || visitsAll ? undefined : batchPrinterOf(rendering, host),
    add: visitsAll ? visitor(1) : print,
    miss: visitsAll ? visitor(0) : undefined,
    narrow: narrowerOf(rendering, cursor, plan),
    aside: traitsOfRendering(rendering, printing).keepsAsides ? setAside : undefined,
    batch() {
      const batch = {
        bytes: out.take(),
        count,
        ends: marks.ends ? Uint32Array.from(ends) : undefined,
        times: marks.times ? new Float64Array([...times, sec, nano]) : undefined,
        matched: marks.misses ? Uint8Array.from(matched) : undefined,
        asides: asides.length ? asides.splice(0) : undefined,
      };
      ends = [];
      times = [];
      matched = [];
      count = 0;
      sec = Number.NaN;
      nano = Number.NaN;
      return batch;
    },
    state: () => undefined,
  };
}

export const printTask: TaskKind<PrintOptions, undefined> = { name: 'print', needs, open };
