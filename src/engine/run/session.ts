// A request with its filters bound: it makes a plan for each task, and has a pass run it.

import { LqError } from '../../grammar/errors.js';
import { type BindContext, pathNamed } from '../filter/bind.js';
import { Parser } from '../formats/parser.js';
import { type Peekable, peekable } from '../input/peek.js';
import { isStandardInput, replayable, type Source } from '../input/source.js';
import { readSetFile } from '../input/text-file.js';
import { type Observer, SILENT } from '../pass/observer.js';
import { type PassListener, runPass, statesAfter } from '../pass/run-pass.js';
import { emptyTally, type Tally } from '../pass/tally.js';
import { taskOf } from '../pass/task-kind.js';
import { type Diagnostic, has } from '../plan/condition.js';
import type { Batch } from '../plan/cursor.js';
import { requiredLiteral } from '../plan/literal.js';
import { isSelective, type Plan, type Selection } from '../plan/plan.js';
import type { GatherOptions, Task } from '../plan/task.js';
import { zoneNamed } from '../time/zone.js';
import { bindCriteria, type ParsedCriteria, parseCriteria } from './criteria.js';
import { Explainer } from './explainer.js';
import { neededFields } from './needed-fields.js';
import { openPass, preparePass } from './passes.js';
import { DEFAULT_READING, type Request, tuningOf, withDefaults } from './request.js';
import { diagnosticWarnings, unfittedWarnings, untimedWarnings } from './tally-warnings.js';
import { valuesTask } from './tasks/values-task.js';

export interface RunObserver extends Observer {
  /** Told of each pass before it starts, and of its tally when it ends. */
  debug?(plan: Plan, tally?: Tally): void;
  /** Told of an input that has appeared while others are followed. */
  admitted?(name: string): void;
}

export interface PassOptions<State> extends GatherOptions, PassListener<State> {
  /** Another log to read, with no filter, in place of the main one. */
  readonly sources?: readonly Source[];
  /** One side of a split. It narrows the selection's range of times. */
  readonly side?: Pick<Selection, 'since' | 'until'>;
}

export class Session {
  /** Of the latest pass over the main inputs. */
  tally = emptyTally();
  readonly parser: Parser;
  /** What all its plans share. */
  readonly base: Omit<Plan, 'task' | 'selection' | 'numbersLines'>;
  readonly context: BindContext;
  selection: Selection = { diagnostics: [] };
  /** Whether the next pass over the main inputs is to say why it selects little or nothing. */
  givesHints = true;
  /** Whether the main inputs give the same records each time. */
  isRereadable = false;
  /** The main inputs. */
  sources: readonly Source[];
  /**
   * It grows when a followed folder gets a new file. Following uses one thread, so its plan shares
   * this list.
   */
  readonly inputNames: string[];
  private readonly sets = new Map<string, readonly string[]>();
  private readonly disposals: (() => void)[] = [];
  private readonly warned = new Set<string>();
  private readonly failures = new Set<string>();
  private relatedFound = false;

  private constructor(
    readonly request: Request,
    readonly criteria: ParsedCriteria,
    readonly observer: RunObserver,
  ) {
    const { sources, zone = 'UTC', maxMemory, timeFormat } = request;
    const reading = withDefaults(DEFAULT_READING, request.reading);
    // It throws for an unknown zone.
    zoneNamed(zone);
    this.sources = sources;
    this.inputNames = request.inputNames ?? sources.map(({ name }) => name);
    this.parser = new Parser(reading);
    this.base = {
      reading,
      tuning: tuningOf(request),
      inputNames: this.inputNames,
      zone,
      now: Date.now(),
      maxMemory,
    };
    this.context = {
      present: { now: this.base.now, zone, timeFormat },
      sets: this.sets,
      diagnostics: [],
      levelNamed: (word) => this.parser.levelNamed(word),
      warn: (message) => this.warn(message),
    };
  }

  /** Throws an `LqError` for a bad filter or option. It reads set files, but no input. */
  static async open(request: Request, observer: RunObserver): Promise<Session> {
    preparePass(request);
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
    const { locateSetFile } = this.request;
    if (paths.includes('-') && this.sources.some(isStandardInput)) {
      throw new LqError('@- reads the set from standard input, so the logs must be named as files');
    }
    for (const path of paths) {
      if (!this.sets.has(path))
        this.sets.set(path, await readSetFile(locateSetFile?.(path) ?? path));
    }
  }

  /** Makes the main inputs give the same records each time. `why` is what needs that. */
  willReread(why: string): void {
    if (this.request.follow) {
      throw new LqError(`${why} reads the input more than once, so it cannot go with --follow`);
    }
    if (!this.isRereadable) this.sources = this.rereadable(this.sources);
    this.isRereadable = true;
  }

  rereadable(sources: readonly Source[]): Source[] {
    const kept = sources.map((source) => replayable(source, this.observer.endOfInput));
    this.disposals.push(...kept.map(({ dispose }) => dispose));
    return kept;
  }

  /** The same request of other logs, which may be of any time. It is closed with this one. */
  forBaseline(sources: readonly Source[]): Session {
    const request = { ...this.request, sources, inputNames: undefined };
    const warn = (message: string): void => this.warn(`--baseline: ${message}`);
    const other = new Session(request, this.criteria, { ...this.observer, warn });
    other.selection = { ...this.selection, since: undefined, until: undefined };
    other.givesHints = false;
    other.willReread('--baseline');
    this.disposals.push(() => other.close());
    return other;
  }

  planOf<State>(task: Task<State>, options: PassOptions<State> = {}): Plan<State> {
    const { sources, side, diagnostics = [] } = options;
    const selection: Selection = sources
      ? { diagnostics }
      : {
          ...this.selection,
          ...side,
          diagnostics: [...this.selection.diagnostics, ...diagnostics],
        };
    return {
      ...this.base,
      inputNames: sources?.map(({ name }) => name) ?? this.base.inputNames,
      selection,
      task,
      literal: this.maySearch(selection)
        ? requiredLiteral(selection.filter, task.needs.where)
        : undefined,
      numbersLines: task.needs.lineNumbers === true,
    };
  }

  /** One pass. It may be left early; its tally and its warnings then cover what was read. */
  async *pass<State>(task: Task<State>, options: PassOptions<State> = {}): AsyncGenerator<Batch> {
    const { sources, meanwhile, onStart, onEnd } = options;
    const readsMainInputs = sources === undefined;
    if (readsMainInputs) await this.findRelated();
    const explainer = readsMainInputs && !options.side ? this.takeExplainer(task) : undefined;
    const plan = { ...this.planOf(task, options), inquiry: explainer?.inquiry };
    const follow = readsMainInputs ? this.request.follow : undefined;
    const { newcomers } = this.request;
    const pass = openPass({
      plan,
      sources: sources ?? this.sources,
      // The pass that follows a sample meets the same faults, and tells of them.
      observer: options.isSample ? { ...this.observer, ...SILENT } : this.passObserver,
      prompt: task.needs.prompt === true || onStart !== undefined,
      follow: follow && { ...follow, newcomers, admit: (name) => this.admit(name) },
      indexFolder: this.request.indexFolder,
      meanwhile,
    });
    this.observer.debug?.(plan);
    const onClose = (tally: Tally): void => {
      if (readsMainInputs) this.tally = tally;
      this.observer.debug?.(plan, tally);
      this.warn(...diagnosticWarnings(plan.selection.diagnostics, tally));
      if (readsMainInputs) this.warn(...unfittedWarnings(plan.reading, tally));
      this.warn(...untimedWarnings(tally, options.side !== undefined));
    };
    yield* runPass(pass, { enoughRows: task.needs.enoughRows, onStart, onClose, onEnd });
    // A pass that was left early does not get here, and has not seen enough to judge by.
    if (explainer) this.warn(...(await explainer.hints(plan, this.tally, this.sources)));
  }

  /** Runs a task that prints nothing, and gives its states. */
  gather<State>(task: Task<State>, options: PassOptions<State> = {}): Promise<State[]> {
    const sources = options.isSample ? this.sampleOf(options.sources) : options.sources;
    return statesAfter((onEnd) => this.pass(task, { ...options, sources, onEnd }));
  }

  /** Says each thing once. */
  warn(...messages: readonly string[]): void {
    for (const message of messages) {
      if (!this.warned.has(message)) this.observer.warn(message);
      this.warned.add(message);
    }
  }

  onClose(dispose: () => void): void {
    this.disposals.push(dispose);
  }

  close(): void {
    for (const dispose of this.disposals.splice(0)) dispose();
  }

  /** Each pass over the same input meets the same faults. */
  private get passObserver(): RunObserver {
    if (!this.isRereadable) return this.observer;
    const fail = (message: string): void => {
      if (!this.failures.has(message)) this.observer.fail(message);
      this.failures.add(message);
    };
    return { ...this.observer, warn: (message) => this.warn(message), fail };
  }

  /**
   * What can be read of a log with no loss to the next pass. A followed log has no end to read to.
   */
  private sampleOf(otherLog: readonly Source[] | undefined): readonly Source[] {
    const isPipe = ({ size }: Source): boolean => size === undefined;
    if (otherLog) return otherLog.filter((source) => !isPipe(source));
    if (this.request.follow) return [];
    const isPeekable = (source: Source): source is Peekable => 'start' in source;
    this.sources = this.sources.map((source) =>
      isPipe(source) && !isPeekable(source)
        ? peekable(source, this.observer, this.observer.endOfInput)
        : source,
    );
    return this.sources.map((source) => (isPeekable(source) ? source.start : source));
  }

  private admit(name: string): number {
    const index = this.inputNames.push(name) - 1;
    this.observer.admitted?.(name);
    return index;
  }

  /** Only the first pass gets one, since later ones select the same records. */
  private takeExplainer({ needs }: Task): Explainer | undefined {
    const wantsHints = this.givesHints && isSelective(this.selection) && needs.enoughRows !== 0;
    this.givesHints = false;
    if (!wantsHints) return undefined;
    const fields = neededFields(this.criteria, this.base.reading);
    return new Explainer(fields, this.request, this.isLive);
  }

  /** Whether lines may be skipped for not holding a literal of the filter. */
  private maySearch({ related }: Selection): boolean {
    const { strict, formats } = this.base.reading;
    const seesEveryLine = this.request.exhaustive || strict || related !== undefined;
    // A named format may make up values that its lines do not hold.
    return !seesEveryLine && formats.every(({ type }) => type === 'json');
  }

  /** The first of `--related`'s two passes. */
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
    const states = await this.gather(taskOf(valuesTask, { path }), { diagnostics: [diagnostic] });
    const texts = [...new Set(states.flatMap((state) => [...state]))];
    this.selection = { ...this.selection, diagnostics: [], related: { path, texts } };
  }
}
