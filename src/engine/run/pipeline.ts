// The way from the selected records to a task: sort, context, `--save`, `--mute`, jq,
// `--max-count`, the user's code. Where it can, the task runs in the first pass and these stages
// work on its output. Otherwise the records are relayed to the main thread.
import type { Parser } from '../formats/parser.js';
import { AsideBypass } from '../order/asides.js';
import { withContext } from '../order/context.js';
import { limited } from '../order/limit.js';
import { mergedLive } from '../order/merge.js';
import { sortedByTime } from '../order/sort.js';
import { type Batches, textsOf } from '../output/batches.js';
import { printTask, traitsOfRendering } from '../output/records/print-task.js';
import { readWire } from '../output/records/wire.js';
import { runPass, statesAfter } from '../pass/run-pass.js';
import { taskOf } from '../pass/task-kind.js';
import type { Diagnostic } from '../plan/condition.js';
import { isSelective } from '../plan/plan.js';
import type { Printing } from '../plan/printing.js';
import type { Rendering } from '../plan/rendering.js';
import type { Task } from '../plan/task.js';
import type { LogRecord } from '../record/record.js';
import { sumOf } from '../reports/figures.js';
import { javaScriptEvaluator } from '../script/javascript.js';
import { RECORDS_PER_CALL } from '../script/jq-caller.js';
import { compileJq, type JqProgram } from '../script/jq-program.js';
import { jqReports, jqResults } from '../script/jq-stage.js';
import { readReports } from '../script/jq-wire.js';
import {
  RECORDS_PER_BATCH,
  type Records,
  type ScriptEvaluator,
  type ScriptHost,
  type ScriptOptions,
  type Stage,
  scriptStage,
} from '../script/stages.js';
import { DEFAULT_PRINTING } from './defaults.js';
import { Relay } from './relay.js';
import type { Request } from './request.js';
import { Muting } from './senders.js';
import type { PassOptions, Session } from './session.js';
import { diagnosticWarnings, untimedWarnings } from './tally-warnings.js';
import { jqTask } from './tasks/jq-task.js';

const GAP = '--';
const WIRE_GAP = `${GAP}\n`;

export interface PrintRequest {
  /** The caller must know where each record ends. */
  readonly needsEnds?: boolean;
  readonly diagnostics?: readonly Diagnostic[];
  /** Raw rows keep the header of their input, unless this is false. */
  readonly header?: boolean;
}

interface OrderOptions extends PrintRequest {
  readonly limit: number | undefined;
  readonly gap: Uint8Array | undefined;
  readonly asides?: AsideBypass;
}

async function* firstRecords(batches: Records, limit: number): Records {
  let left = limit;
  if (left <= 0) return;
  for await (const batch of batches) {
    yield batch.slice(0, left);
    left -= batch.length;
    if (left <= 0) return;
  }
}

async function* recordsOfWire(wire: Batches, parser: Parser, batchSize: number): Records {
  for await (const batch of wire) {
    let records: (LogRecord | 'gap')[] = [];
    for (const text of textsOf(batch)) {
      records.push(text === WIRE_GAP ? 'gap' : readWire(text.slice(0, -1), parser));
      if (records.length < batchSize) continue;
      yield records;
      records = [];
    }
    yield records;
  }
}

/** Followed inputs are merged whenever there may be several; others, if the user asks. */
function wantsTimeOrder({ follow, newcomers, sources, sort }: Request): boolean {
  if (follow) return sources.length > 1 || follow.list !== undefined || newcomers !== undefined;
  return sort === true;
}

function inTimeOrder(batches: Batches, { follow, maxMemory }: Request): Batches {
  if (follow) return mergedLive(batches, follow.syncMillis);
  return sortedByTime(batches, maxMemory);
}

async function evaluatorOf(script: ScriptOptions, session: Session): Promise<ScriptEvaluator> {
  const { language, codes, libraries } = script;
  if (language === 'js') return javaScriptEvaluator(codes, libraries);
  const { Interpreter } = await import('../script/interpreter.js');
  const interpreter = await Interpreter.open(language, codes);
  session.onClose(interpreter.close);
  return interpreter;
}

export class Pipeline {
  /** It sees the selected records before any is muted, or changed by a script. */
  tap: Stage | undefined;
  /** How many records reached the task; under a split, on either side. */
  matched = 0;
  private readonly matchedBySide = new Map<PassOptions<unknown>['side'], number>();

  private constructor(
    readonly session: Session,
    private readonly host: ScriptHost,
    private readonly jq: JqProgram | undefined,
    private readonly script: Stage | undefined,
    private readonly mute: Muting | undefined,
  ) {}

  static async open(session: Session): Promise<Pipeline> {
    const { jq, script, muted = [], maxMemory } = session.request;
    const host: ScriptHost = {
      parser: session.parser,
      inputNames: session.base.inputNames,
      maxMemory,
      remark: (line: string) => session.observer.warn(`jq: ${line}`),
    };
    return new Pipeline(
      session,
      host,
      jq === undefined ? undefined : await compileJq(jq),
      script && scriptStage(await evaluatorOf(script, session), script.slurp, host),
      muted.length > 0 ? new Muting(muted, session) : undefined,
    );
  }

  async *print(rendering: Rendering, printing: Printing, request: PrintRequest = {}): Batches {
    const { session } = this;
    const traits = traitsOfRendering(rendering, printing);
    const gap = traits.marksGaps ? Buffer.from(GAP + printing.delimiter) : undefined;
    const cannotBeCounted = this.countsRecords && !traits.onePerRecord;
    if (this.needsRecords || traits.remembersPrevious || cannotBeCounted) {
      const marks = { ends: true, times: false, misses: false };
      const task = taskOf(printTask, { rendering, printing, marks });
      yield* this.relay(task, { diagnostics: request.diagnostics }, gap);
      return;
    }
    const asides =
      traits.keepsAsides && request.header !== false
        ? new AsideBypass(printing.delimiter, !isSelective(session.selection))
        : undefined;
    const limit = session.request.maxCount;
    try {
      const batches = this.ordered(rendering, printing, { ...request, limit, gap, asides });
      yield* asides?.rejoin(batches) ?? batches;
    } finally {
      this.matched = session.tally.matched;
    }
  }

  /** Runs a task that prints nothing, and gives its states. */
  readonly gather = async <State>(
    task: Task<State>,
    options: PassOptions<State> = {},
  ): Promise<State[]> => {
    // A script must not run twice, so a sample is of the records as they were read.
    if (options.isSample) return this.session.gather(task, options);
    const mustSortFirst = this.session.request.sort && task.needs.inputOrder;
    // Related records are selected whatever their time, so they are parted only afterwards.
    const partsRelated = options.side !== undefined && this.session.request.related !== undefined;
    if (this.needsRecords || this.countsRecords || mustSortFirst || partsRelated) {
      return statesAfter((onEnd) => this.relay(task, { ...options, onEnd }, undefined));
    }
    const states = await this.session.gather(task, options);
    this.noteMatched(this.session.tally.matched, options.side);
    if (options.side) this.session.tally.matched = this.matched;
    return states;
  };

  /** The records themselves, after every stage. */
  records(): Records {
    const { jq, script, session } = this;
    const { maxCount } = session.request;
    const chosen = jq
      ? firstRecords(this.resultsOf(jq), maxCount ?? Infinity)
      : this.shown(maxCount, RECORDS_PER_BATCH);
    return script?.(chosen) ?? chosen;
  }

  /** What the tap would see. After jq, `--max-count` counts results, and so is no limit here. */
  recordsBeforeScripts(): Records {
    return this.chosen(this.jq ? undefined : this.session.request.maxCount, RECORDS_PER_BATCH);
  }

  private shown(limit: number | undefined, batchSize: number): Records {
    const chosen = this.chosen(limit, batchSize);
    const tapped = this.tap?.(chosen) ?? chosen;
    return this.mute?.shown(tapped) ?? tapped;
  }

  /** A muted record does not count towards the limit, unless that is one of matches in context. */
  private chosen(limit: number | undefined, batchSize: number): Records {
    const { mute, session } = this;
    if (!mute || limit === undefined || session.request.context)
      return this.selected(limit, batchSize);
    return mute.untilShown(this.selected(undefined, batchSize), limit);
  }

  /** The selected records on the main thread, in order and with their context. */
  private selected(limit: number | undefined, batchSize: number): Records {
    const gap = Buffer.from(WIRE_GAP);
    const wire = this.ordered({ kind: 'wire' }, DEFAULT_PRINTING, { needsEnds: true, limit, gap });
    return recordsOfWire(wire, this.session.parser, batchSize);
  }

  /** jq runs in the first pass, on all its threads, unless another stage must come before it. */
  private resultsOf(program: JqProgram): Records {
    const { session, host } = this;
    const { request, base } = session;
    const followsOrdering = wantsTimeOrder(request) || request.context !== undefined;
    const reports =
      followsOrdering || this.tap || this.mute || base.tuning.scanner === 'plain'
        ? jqReports(program, this.shown(undefined, RECORDS_PER_CALL), host)
        : readReports(session.pass(taskOf(jqTask, { program })));
    return jqResults(program, reports, host);
  }

  private noteMatched(count: number, side: PassOptions<unknown>['side']): void {
    if (side) this.matchedBySide.set(side, count);
    this.matched = side ? sumOf([...this.matchedBySide.values()]) : count;
  }

  /** Whether some stage works on whole records. */
  private get needsRecords(): boolean {
    return [this.tap, this.mute, this.jq, this.script].some((stage) => stage !== undefined);
  }

  /** Whether some stage chooses records by their place among the others. */
  private get countsRecords(): boolean {
    const { context, maxCount } = this.session.request;
    return context !== undefined || maxCount !== undefined;
  }

  /** Prints in the first pass, and puts the output through the stages of order. */
  private ordered(rendering: Rendering, printing: Printing, options: OrderOptions): Batches {
    const { needsEnds = false, diagnostics, limit, gap, asides } = options;
    const { request } = this.session;
    const { context } = request;
    const times = wantsTimeOrder(request);
    const misses = context !== undefined;
    const ends = needsEnds || times || misses || limit !== undefined;
    const task = taskOf(printTask, { rendering, printing, marks: { times, misses, ends } });
    let batches: Batches = this.session.pass(task, { diagnostics });
    if (asides) batches = asides.divert(batches);
    if (times) batches = inTimeOrder(batches, request);
    if (context) return withContext(batches, context, limit ?? Infinity, gap);
    return limit === undefined ? batches : limited(batches, 0, limit);
  }

  private relay<State>(
    task: Task<State>,
    { diagnostics = [], side, onStart, onEnd }: PassOptions<State>,
    gap: Uint8Array | undefined,
  ): Batches {
    const { session } = this;
    const plan = { ...session.base, selection: { ...side, diagnostics }, task, numbersLines: true };
    const relay = new Relay(plan, this.records(), gap);
    // What a script was given before it failed still counts.
    const onClose = (): void => {
      this.noteMatched(relay.tally.matched, side);
      session.warn(...diagnosticWarnings(diagnostics, relay.tally));
      session.warn(...untimedWarnings(relay.tally, true));
    };
    return runPass(relay, { onStart, onClose, onEnd });
  }
}
