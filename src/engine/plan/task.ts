// A task as a plan holds it: plain data that says what is done with the selected records.
import type { Diagnostic, Field } from './condition.js';
import type { Term } from './term.js';

/** What a task asks of whatever runs it. Nothing else needs to know its kind. */
export interface Needs {
  /** All that it reads of a record, so that columns can serve it. Unset for the whole record. */
  readonly fields?: readonly Field[];
  /** Of a record that is not selected, it keeps only the time, for a later one that has none. */
  readonly onlyTimesOfMisses?: boolean;
  /** It builds the index: its units are that index's blocks, and its kernel has room for one. */
  readonly blocks?: boolean;
  /** Records must know their line numbers, which costs a count of the lines. */
  readonly lineNumbers?: boolean;
  /** Its result depends on the order of the records, so `--sort` must come before it. */
  readonly inputOrder?: boolean;
  /** Its output is wanted as soon as a live input gives a record. */
  readonly prompt?: boolean;
  /** It has no use for a record that fails this, so such lines may be skipped. */
  readonly where?: Term;
  /** Its sink can tell from these alone that it has no use for most records. */
  readonly narrowsBy?: readonly Field[];
  /** After this many rows, in input order, it needs no more input. */
  readonly enoughRows?: number;
}

/** `taskOf` makes one. `State` is what each thread gathers. */
export interface Task<State = unknown> {
  /** The name of its `TaskKind`. */
  readonly kind: string;
  readonly options: object;
  readonly needs: Needs;
  /** Never set. It carries the type of the state from the task to those who run it. */
  readonly stateType?: State;
}

export interface GatherOptions {
  /** Checked beside those of the filter. */
  readonly diagnostics?: readonly Diagnostic[];
  /**
   * The pass only looks at the log: it has no filter and no warnings, and of a pipe reads the
   * start.
   */
  readonly isSample?: boolean;
  /** Work that the result will need, to be done while the workers start. */
  meanwhile?(): void;
}

/** Runs a task that prints nothing over the main inputs, and gives its states, in any order. */
export type Gather = <State>(task: Task<State>, options?: GatherOptions) => Promise<State[]>;
