import { LqError, nearest } from '../../grammar/errors.js';
import { type BindContext, pathNamed } from '../filter/bind.js';
import { Parser } from '../formats/parser.js';
import { replayable, type Source } from '../input/source.js';
import { readSetFile } from '../input/text-file.js';
import { Follow } from '../live/follow.js';
import { type Diagnostic, has } from '../plan/condition.js';
import { requiredLiteral } from '../plan/literal.js';
import { type Plan, rowsEnough, type Selection, type Task } from '../plan/plan.js';
import type { Term } from '../plan/term.js';
import type { Observer } from '../scan/observer.js';
import { startThreadEarly } from '../scan/pool.js';
import { BUFFERS_WORTH_A_WORKER, type InputBatch, type Pass, Scan } from '../scan/scan.js';
import { emptyTally, sumTallies, type Tally } from '../scan/unit.js';
import { zoneNamed } from '../time/zone.js';
import { bindCriteria, type ParsedCriteria, parseCriteria } from './criteria.js';
import { DEFAULT_READING, type Request, tuningOf, withDefaults } from './request.js';
import { makeSink } from './sinks.js';

export interface RunObserver extends Observer {
  /** Told of each pass before it starts, and of its tally when it ends. */
  debug?(plan: Plan, tally?: Tally): void;
  /** Told of a file that has appeared in a followed folder. */
  admitted?(path: string): void;
}

/** What a pass needs beside its task. */
export interface PassOptions {
  /** Another log to read, with no filter, in place of the main one. */
  readonly sources?: readonly Source[];
  readonly diagnostics?: readonly Diagnostic[];
  /** Called with a way to look at the states so far. */
  onStart?(peek: () => Promise<unknown[]>): void;
  /** Called with each thread's state when the pass has run to its end. */
  onEnd?(states: unknown[]): void;
}

function whereOf(task: Task): Term | undefined {
  return task.kind === 'groups' || task.kind === 'rows'
    ? task.source.where
    : task.kind === 'print' && task.rendering.kind === 'rows'
      ? task.rendering.source.where
      : undefined;
}

function needsLines(task: Task): boolean {
  if (
    task.kind === 'patterns' ||
    task.kind === 'index' ||
    (task.kind === 'print' && task.rendering.kind === 'wire')
  ) {
    return true;
  }
  // A set or a joined table may be huge, and holds no field.
  return /"kind":"(?:_line|record)"/.test(
    JSON.stringify(task, (key, value) => (key === 'members' || key === 'rows' ? undefined : value)),
  );
}

/** A request with its filters bound: it makes plans, and runs them over the inputs. */
export class Session {
  /** Of the latest pass over the main inputs. */
  tally = emptyTally();
  readonly parser: Parser;
  readonly base: Omit<Plan, 'task' | 'selection' | 'numbersLines'>;
  readonly context: BindContext;
  selection: Selection = { diagnostics: [] };
  /** Work that a grouping query will need, to be done while its workers start. */
  whileWorkersStart: (() => void) | undefined;
  private sources: readonly Source[];
  /**
   * It grows when a followed folder gets a new file. Following uses one thread, so its plan shares
   * this list.
   */
  private readonly inputNames: string[];
  private readonly sets = new Map<string, readonly string[]>();
  private readonly disposals: (() => void)[] = [];
  private readonly warned = new Set<string>();
  private relatedFound = false;

  private constructor(
    readonly request: Request,
    readonly criteria: ParsedCriteria,
    readonly observer: RunObserver,
  ) {
    const { sources, zone = 'UTC', maxMemory, timeFormat } = request;
    const reading = withDefaults(DEFAULT_READING, request.reading);
    zoneNamed(zone);
    this.sources = sources;
    this.inputNames = sources.map(({ name }) => name);
    this.parser = new Parser(reading);
    this.base = {
      reading,
      tuning: tuningOf(request),
      inputNames: this.inputNames,
      zone,
      now: Date.now(),
      maxMemory,
    };
    const levelNamed = (word: string): number | undefined => this.parser.levelNamed(word);
    this.context = {
      present: { now: this.base.now, zone, timeFormat },
      sets: this.sets,
      diagnostics: [],
      levelNamed,
      warn: (message) => this.warn(message),
    };
  }

  /** Throws an `LqError` for a bad filter or option. It reads set files, but no input. */
  static async open(request: Request, observer: RunObserver): Promise<Session> {
    const { threads, bufferSize } = tuningOf(request);
    const size = request.sources.reduce((sum, source) => sum + (source.size ?? 0), 0);
    if (threads > 1 && !request.follow && size >= bufferSize * BUFFERS_WORTH_A_WORKER) {
      startThreadEarly();
    }
    const session = new Session(request, await parseCriteria(request.criteria), observer);
    await session.loadSets(session.criteria.setFiles);
    session.selection = bindCriteria(session.criteria, session.context);
    if (request.related !== undefined) pathNamed(request.related);
    return session;
  }

  /** Whether some input may pause or never end. */
  get isLive(): boolean {
    return this.request.follow !== undefined || this.sources.some(({ size }) => size === undefined);
  }

  get setFiles(): string[] {
    return [...this.sets.keys()];
  }

  async loadSets(paths: readonly string[]): Promise<void> {
    if (
      paths.includes('-') &&
      this.sources.some(({ path, size }) => path === undefined && size === undefined)
    ) {
      throw new LqError('@- reads the set from standard input, so the logs must be named as files');
    }
    for (const path of paths) {
      if (!this.sets.has(path)) this.sets.set(path, await readSetFile(path));
    }
  }

  /** Makes the main inputs give the same records each time. `why` is what needs that. */
  willReread(why: string): void {
    if (this.request.follow) {
      throw new LqError(`${why} reads the input more than once, so it cannot go with --follow`);
    }
    if (this.sources === this.request.sources) this.sources = this.rereadable(this.sources);
  }

  rereadable(sources: readonly Source[]): Source[] {
    const kept = sources.map(replayable);
    this.disposals.push(...kept.map(({ dispose }) => dispose));
    return kept;
  }

  /** One pass. It may be left early; its tally and its warnings then cover what was read. */
  async *pass(task: Task, options: PassOptions = {}): AsyncGenerator<InputBatch> {
    if (!options.sources) await this.findRelated();
    const sources = options.sources ?? this.sources;
    const plan = this.planOf(task, options);
    const { follow } = this.request;
    const meanwhile = task.kind === 'groups' ? this.whileWorkersStart : undefined;
    let wanted = rowsEnough(task) ?? Infinity;
    const prompt = task.kind === 'print' || options.onStart !== undefined || wanted < Infinity;
    const pass: Pass =
      follow && !options.sources
        ? new Follow(plan, sources, makeSink, this.observer, {
            ...follow,
            admit: (path) => this.admit(path),
          })
        : new Scan(plan, sources, makeSink, this.observer, { prompt, meanwhile });
    let outcome: 'left' | 'ended' | 'failed' = 'left';
    try {
      this.observer.debug?.(plan);
      options.onStart?.(async () =>
        structuredClone((await pass.partialResults()).map(({ state }) => state)),
      );
      for await (const batch of pass.batches()) {
        yield batch;
        wanted -= batch.count;
        if (wanted <= 0) break;
      }
      outcome = 'ended';
    } catch (error) {
      outcome = 'failed';
      throw error;
    } finally {
      const partials = await (outcome === 'failed'
        ? Promise.resolve([])
        : pass.partialResults()
      ).finally(() => pass.close());
      const tally = sumTallies(partials.map((partialResults) => partialResults.tally));
      if (!options.sources) this.tally = tally;
      this.observer.debug?.(plan, tally);
      this.reportDiagnostics(plan.selection.diagnostics, tally);
      if (!options.sources) this.reportUnfitted(tally);
      if (tally.untimed) {
        this.warn(
          `${tally.untimed} record${tally.untimed === 1 ? '' : 's'} passed the other filters but had no time, so --since and --until left ${tally.untimed === 1 ? 'it' : 'them'} out`,
        );
      }
      if (outcome === 'ended') options.onEnd?.(partials.map(({ state }) => state));
    }
  }

  /** Runs a task that prints nothing, and gives each thread's state. */
  async gather(task: Task, options: PassOptions = {}): Promise<unknown[]> {
    let states: unknown[] = [];
    for await (const _ of this.pass(task, { ...options, onEnd: (all) => (states = all) }));
    return states;
  }

  reportDiagnostics(diagnostics: readonly Diagnostic[], tally: Tally): void {
    for (const [index, { warning, raisedBy, name }] of tally.records ? diagnostics.entries() : []) {
      if (tally.cleared[index] || (raisedBy && !tally.raised[index])) continue;
      const near = name === undefined ? [] : nearest(name, tally.names);
      this.warn(
        near.length
          ? `${warning}: did you mean ${near.map((one) => `"${one}"`).join(' or ')}?`
          : warning,
      );
    }
  }

  private reportUnfitted({ records, fitted }: Tally): void {
    const { patterns = [], from } = this.base.reading.extraction ?? {};
    const mend = from
      ? 'check it, and the field of --parse-from'
      : "it reads a text record's first line, and any other's message";
    for (const [index, pattern] of records ? patterns.entries() : []) {
      if (!fitted[index]) this.warn(`--parse '${pattern}' fits no record: ${mend}`);
    }
  }

  close(): void {
    for (const dispose of this.disposals.splice(0)) dispose();
  }

  private admit(path: string): number {
    const index = this.inputNames.push(path) - 1;
    this.observer.admitted?.(path);
    return index;
  }

  /** Says each thing once. */
  warn(message: string): void {
    if (!this.warned.has(message)) this.observer.warn(message);
    this.warned.add(message);
  }

  planOf(task: Task, { sources, diagnostics = [] }: PassOptions = {}): Plan {
    const { reading } = this.base;
    const selection: Selection = sources
      ? { diagnostics }
      : { ...this.selection, diagnostics: [...this.selection.diagnostics, ...diagnostics] };
    // A named format may make up values that its lines do not hold.
    const searchable =
      !this.request.exhaustive &&
      !reading.strict &&
      !selection.related &&
      !reading.formats.some(({ type }) => type !== 'json');
    const literal = searchable ? requiredLiteral(selection.filter, whereOf(task)) : undefined;
    const inputNames = sources?.map(({ name }) => name) ?? this.base.inputNames;
    return { ...this.base, inputNames, selection, task, literal, numbersLines: needsLines(task) };
  }

  /** The first of `--related`'s two passes: it gathers the values that the matches have. */
  private async findRelated(): Promise<void> {
    const { related } = this.request;
    if (related === undefined || this.relatedFound) return;
    this.relatedFound = true;
    this.willReread('--related');
    const path = pathNamed(related);
    const diagnostic: Diagnostic = {
      warning: `no record has "${related}", so --related adds nothing`,
      clearedBy: has(path),
      name: related,
    };
    const parts = (await this.gather(
      { kind: 'values', path },
      { diagnostics: [diagnostic] },
    )) as Set<string>[];
    this.selection = {
      ...this.selection,
      diagnostics: [],
      related: { path, texts: [...new Set(parts.flatMap((texts) => [...texts]))] },
    };
  }
}
