// Builds or extends the index of one log.

import { type BigIntStats, fstatSync } from 'node:fs';
import { resolve } from 'node:path';
import { LqError } from '../../grammar/errors.js';
import type { Columns } from '../framing/columns.js';
import { type OpenedFile, readAt, reasonOf, type Source } from '../input/source.js';
import { type BlockBatch, blocksTask } from '../log-index/blocks-task.js';
import { digestOfRange, segmentDigests, startsAsBefore } from '../log-index/digests.js';
import { editionOf, makeFolder, stemOf, trimFolder } from '../log-index/folder.js';
import { type Block, MAX_SHARE, type Manifest, type TimeSpan } from '../log-index/format.js';
import { IndexWriter } from '../log-index/index-file.js';
import { findIndex, type LogIndex } from '../log-index/lookup.js';
import { putStamp, stateOf, unsettledFor } from '../log-index/stamp.js';
import type { Observer } from '../pass/observer.js';
import { runPass } from '../pass/run-pass.js';
import { emptyTally } from '../pass/tally.js';
import { taskOf } from '../pass/task-kind.js';
import type { IndexFolder } from '../plan/plan.js';
import { printSize } from '../reports/figures.js';
import { resumptionOf } from '../scan/indexed-units.js';
import type { Unit, UnitResult } from '../scan/unit.js';
import { openScan } from './passes.js';
import type { Session } from './session.js';

export interface IndexingOptions {
  readonly folder: IndexFolder;
  readonly observer: Observer;
  /**
   * In bytes. If set, a log is left alone unless its index lacks this much of it, and an index that
   * is there is not searched for damage.
   */
  readonly leastMissing?: number;
  /** Of the log's decoded size: the most that its index may take. */
  readonly share?: number;
}

export type Indexed =
  | { readonly kind: 'current' | 'too-small' | 'unreadable' }
  /** `displaced` are the indexes that were removed to make room. Sizes are in bytes. */
  | {
      readonly kind: 'built';
      readonly stem: string;
      readonly size: number;
      readonly displaced: readonly string[];
    };

/** Blocks aim a little under the share, which leaves room for the rest of the manifest. */
const BLOCKS_SHARE = 0.95;
/** A log that was written just now is waited for, but not if its file system keeps coarse times. */
const MAX_SETTLING_MS = 100;
const FULL_DISK = ['ENOSPC', 'EDQUOT', 'EFBIG'];

/** Its state before any of it is read. Undefined if a write could leave that as it is. */
async function settledState(fd: number): Promise<BigIntStats | undefined> {
  const wait = unsettledFor(fstatSync(fd, { bigint: true }));
  if (wait > 0 && wait < MAX_SETTLING_MS) await new Promise((done) => setTimeout(done, wait + 1));
  const stats = fstatSync(fd, { bigint: true });
  return unsettledFor(stats) === 0 ? stats : undefined;
}

const isSound = ({ fd, blocks }: LogIndex): boolean =>
  blocks.every(({ offset, size, digest }) => digestOfRange(fd, offset, offset + size) === digest);

function commonSpan(spans: readonly (TimeSpan | undefined)[]): TimeSpan | undefined {
  const given = spans.filter((span) => span !== undefined);
  if (given.length === 0) return undefined;
  return [Math.max(...given.map(([from]) => from)), Math.min(...given.map(([, before]) => before))];
}

/** A fault of the index's folder, and not of the log. */
function writing<Result>({ path }: IndexFolder, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    const isFull = FULL_DISK.includes((error as NodeJS.ErrnoException).code ?? '');
    const mend = `${isFull ? 'make room there, or ' : ''}name another folder with --index-dir`;
    throw new LqError(`cannot write its index in ${path}: ${reasonOf(error)}: ${mend}`);
  }
}

class Build {
  private readonly blocks: Block[] = [];
  private readonly headers: Columns[];
  private linesBefore = 0;
  private lastUnit: Unit | undefined;

  constructor(
    private readonly session: Session,
    private readonly source: Source,
    private readonly opened: OpenedFile,
    private readonly old: LogIndex | undefined,
    private readonly writer: IndexWriter,
    private readonly options: IndexingOptions,
  ) {
    this.headers = [...(old?.manifest.headers ?? [])];
  }

  /** Writes the blocks. Undefined if the log could not be read to its end. */
  async run(digests: readonly number[]): Promise<Manifest | undefined> {
    const { session, source, opened, old } = this;
    const { observer, share = MAX_SHARE } = this.options;
    if (old) this.keepBlocks(old);
    const sources = [{ ...source, open: () => ({ ...opened, close: () => {} }) }];
    const task = taskOf(blocksTask, { share: BLOCKS_SHARE * share });
    const plan = session.planOf(task, { sources });
    const scan = openScan(
      { plan, sources, observer, prompt: false },
      {
        resumption: old && resumptionOf(old),
        onUnit: (unit, result) => this.addBlock(unit, result),
      },
    );
    let tally = emptyTally();
    let spans: (TimeSpan | undefined)[] = [];
    const passing = runPass(scan, {
      onClose(closed) {
        tally = closed;
      },
      onEnd(states) {
        spans = states;
      },
    });
    try {
      for await (const _ of passing);
    } finally {
      await scan.stopped;
    }
    if (scan.hasFailed || !this.lastUnit) return undefined;
    return {
      edition: editionOf(plan.reading, source.name),
      path: resolve(source.path ?? source.name),
      size: opened.size,
      digests,
      isStream: typeof this.lastUnit.data !== 'number',
      syntax: this.lastUnit.input.syntax,
      headers: this.headers,
      modified: commonSpan([...spans, old?.manifest.modified]),
      fitted: tally.fitted.map((fits, pattern) => fits || old?.manifest.fitted[pattern] === true),
      blocks: this.blocks,
    };
  }

  private keepBlocks({ fd, blocks, resumesAt }: LogIndex): void {
    for (const block of blocks) {
      const bytes = readAt(fd, Buffer.allocUnsafe(block.size), block.offset);
      this.blocks.push({ ...block, ...this.write(bytes) });
    }
    this.linesBefore = resumesAt?.linesBefore ?? 0;
  }

  private addBlock(unit: Unit, { batch, lines, linesRead, notices }: UnitResult): void {
    const { start, end, opens, closes, input } = unit;
    const { bytes, summary } = batch as BlockBatch;
    const { linesBefore } = this;
    const header = input.columns && this.numberOf(input.columns);
    const counts = { linesBefore, lastLine: lines, linesRead };
    const place = this.write(bytes);
    this.blocks.push({ start, end, opens, closes, ...counts, notices, header, ...place, summary });
    if (closes) this.linesBefore += lines;
    this.lastUnit = unit;
  }

  private numberOf(columns: Columns): number {
    const text = JSON.stringify(columns);
    const known = this.headers.findLastIndex((other) => JSON.stringify(other) === text);
    return known < 0 ? this.headers.push(columns) - 1 : known;
  }

  private write(bytes: Uint8Array): ReturnType<IndexWriter['addBlock']> {
    const { folder } = this.options;
    if (this.writer.size + bytes.length > folder.limit) throw overLimit(folder);
    return writing(folder, () => this.writer.addBlock(bytes));
  }
}

function overLimit({ limit }: IndexFolder): LqError {
  return new LqError(`its index would pass the folder's ${printSize(limit)}: raise --index-limit`);
}

async function build(
  session: Session,
  source: Source,
  opened: OpenedFile,
  old: LogIndex | undefined,
  options: IndexingOptions,
): Promise<Indexed> {
  const { folder, share = MAX_SHARE } = options;
  const { fd, size } = opened;
  const before = await settledState(fd);
  const digests: number[] = [];
  for await (const digest of segmentDigests(fd, size)) digests.push(digest);
  const stem = stemOf(folder, fstatSync(fd, { bigint: true }), session.base.reading, source.name);
  writing(folder, () => makeFolder(folder));
  const writer = writing(folder, () => new IndexWriter(stem));
  try {
    const manifest = await new Build(session, source, opened, old, writer, options).run(digests);
    if (!manifest) return { kind: 'unreadable' };
    const after = await settledState(fd);
    const isUntouched = before && after && stateOf(before) === stateOf(after);
    // The blocks that were kept must fit the new digests too.
    const mustMatch = [...(isUntouched ? [] : [manifest]), ...(old ? [old.manifest] : [])];
    for (const known of mustMatch) {
      if (!(await startsAsBefore(fd, known))) {
        throw new LqError('it was changed while it was indexed: try again');
      }
    }
    const digest = writing(folder, () => writer.addManifest(manifest));
    if (writer.size > share * (manifest.blocks.at(-1) as Block).end) return { kind: 'too-small' };
    if (writer.size > folder.limit) throw overLimit(folder);
    writing(folder, () => writer.finish());
    if (after) putStamp(stem, digest, after);
    const displaced = writing(folder, () => trimFolder(folder, stem));
    return { kind: 'built', stem, size: writer.size, displaced };
  } finally {
    writer.abandon();
  }
}

/**
 * The session gives the reading options. A log that cannot be read is told to the observer. Other
 * faults throw an `LqError` or the system's, which does not name the log. Either way the index
 * stays as it was.
 */
export async function indexLog(
  session: Session,
  source: Source,
  options: IndexingOptions,
): Promise<Indexed> {
  const { folder, leastMissing } = options;
  const opened = await source.open();
  let found: LogIndex | undefined;
  try {
    if (!('fd' in opened)) return { kind: 'too-small' };
    const log = { name: source.name, opened, reading: session.base.reading };
    found = await findIndex(folder, log, () => {});
    const missing = opened.size - (found?.manifest.size ?? 0);
    if (leastMissing !== undefined && missing < leastMissing) return { kind: 'current' };
    const old = found && isSound(found) ? found : undefined;
    if (old && !old.resumesAt) return { kind: 'current' };
    return await build(session, source, opened, old, options);
  } finally {
    found?.close();
    opened.close();
  }
}
