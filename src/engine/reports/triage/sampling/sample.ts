// Puts the threads' draws together as one table by column, in order of time.
import { DAY } from '../../../time/widths.js';
import { compareText } from '../../../value/number.js';
import { bulkOf } from '../../counting/bulk.js';
import { DRAWN, DRAWN_WIDTH, type Draw } from './draw.js';
import { textsOf } from './text-pool.js';

/** Codes are numbered in the order first seen. Code 0 is for no value. */
export interface TextColumn {
  readonly codes: Int32Array;
  readonly texts: readonly string[];
}

/** Its rows are in order of time; those of a baseline come first, whatever their times. */
export interface Sample {
  readonly length: number;
  /** Epoch milliseconds; or where the sample is not `isTimed`, the number of records before. */
  readonly millis: Float64Array;
  /** 1 for a row that has no time of its own, and took that of the record before it. */
  readonly borrowsTime: Uint8Array;
  readonly isTimed: boolean;
  /** How many records each row stands for. */
  readonly weights: Float32Array;
  /** -1 for none. */
  readonly levels: Int8Array;
  readonly inputs: Int32Array;
  readonly messages: TextColumn;
  readonly fields: ReadonlyMap<string, TextColumn>;
  /** How many rows are those of a baseline. */
  readonly baselineLength: number;
  /** The records that were left out: for want of a time, and for being far from the rest in it. */
  readonly untimed: number;
  readonly strays: number;
}

interface Unpooled extends Omit<Draw, 'names' | 'texts'> {
  readonly names: readonly string[];
  readonly texts: readonly string[];
}

interface Kept {
  readonly draw: Unpooled;
  /** Where its numbers start in the draw. */
  readonly at: number;
  millis: number;
}

/** The commonest are kept. */
const MAX_FIELDS = 96;

const numberOf = ({ draw, at }: Kept, part: keyof typeof DRAWN): number =>
  draw.records[at + DRAWN[part]];

const recordsIn = (picks: readonly Kept[]): number =>
  picks.reduce((sum, pick) => sum + numberOf(pick, 'weight'), 0);

function inInputOrder(draws: readonly Unpooled[]): Kept[] {
  const picks: Kept[] = [];
  for (const draw of draws) {
    for (let at = 0; at < draw.records.length; at += DRAWN_WIDTH) {
      picks.push({ draw, at, millis: draw.records[at + DRAWN.millis] });
    }
  }
  const differenceIn = (a: Kept, b: Kept, part: number): number =>
    a.draw.records[a.at + part] - b.draw.records[b.at + part];
  return picks.sort(
    (a, b) =>
      differenceIn(a, b, DRAWN.input) ||
      differenceIn(a, b, DRAWN.start) ||
      differenceIn(a, b, DRAWN.part),
  );
}

/** A line with no time, such as a panic among JSON, is likeliest to be of its neighbour's. */
function lendTimes(picks: readonly Kept[]): void {
  for (let i = 1; i < picks.length; i++) {
    const lacksTime = Number.isNaN(picks[i].millis);
    if (lacksTime && numberOf(picks[i], 'input') === numberOf(picks[i - 1], 'input')) {
      picks[i].millis = picks[i - 1].millis;
    }
  }
}

function withoutStrays(picks: readonly Kept[]): Kept[] {
  const dayOf = ({ millis }: Kept): number => Math.floor(millis / DAY) * DAY;
  const counts = new Map<number, number>();
  for (const pick of picks) {
    counts.set(dayOf(pick), (counts.get(dayOf(pick)) ?? 0) + numberOf(pick, 'weight'));
  }
  const { first, last } = bulkOf(counts, 0);
  return picks.filter((pick) => dayOf(pick) >= first && dayOf(pick) <= last);
}

class ColumnMaker {
  readonly codes: Int32Array;
  readonly texts = [''];
  private readonly known = new Map<string, number>();

  constructor(length: number) {
    this.codes = new Int32Array(length);
  }

  codeOf(text: string): number {
    let code = this.known.get(text);
    if (code === undefined) {
      code = this.texts.push(text) - 1;
      this.known.set(text, code);
    }
    return code;
  }

  get column(): TextColumn {
    return { codes: this.codes, texts: this.texts };
  }
}

function commonestNames(draws: readonly Unpooled[]): Set<string> {
  const totals = new Map<string, number>();
  for (const { cells, names } of draws) {
    const counts = new Int32Array(names.length);
    for (let at = 0; at < cells.length; at += 2) counts[cells[at]]++;
    for (const [index, name] of names.entries()) {
      totals.set(name, (totals.get(name) ?? 0) + counts[index]);
    }
  }
  const sorted = [...totals].sort((a, b) => b[1] - a[1] || compareText(a[0], b[0]));
  return new Set(sorted.slice(0, MAX_FIELDS).map(([name]) => name));
}

/** Spares looking a draw's names and texts up again. Most texts are values of one field only. */
interface KnownCodes {
  readonly ofName: (ColumnMaker | null)[];
  /** For each text: the field that had it last, and its code there. */
  readonly lastNames: Int32Array;
  readonly lastCodes: Int32Array;
}

const noCodes = ({ texts }: Unpooled): KnownCodes => ({
  ofName: [],
  lastNames: new Int32Array(texts.length).fill(-1),
  lastCodes: new Int32Array(texts.length),
});

/** In the order first seen. */
function fieldsOf(picks: readonly Kept[], draws: readonly Unpooled[]): Map<string, TextColumn> {
  const wanted = commonestNames(draws);
  const makers = new Map<string, ColumnMaker>();
  const makerOf = (name: string): ColumnMaker | null => {
    if (wanted.has(name) && !makers.has(name)) makers.set(name, new ColumnMaker(picks.length));
    return makers.get(name) ?? null;
  };
  const byDraw = new Map(draws.map((draw) => [draw, noCodes(draw)]));
  for (let row = 0; row < picks.length; row++) {
    const { draw, at } = picks[row];
    const { records, cells, names, texts } = draw;
    const { ofName, lastNames, lastCodes } = byDraw.get(draw) as KnownCodes;
    const start = at === 0 ? 0 : records[at - DRAWN_WIDTH + DRAWN.cellsEnd];
    for (let cell = start; cell < records[at + DRAWN.cellsEnd]; cell += 2) {
      const name = cells[cell];
      const text = cells[cell + 1];
      if (ofName[name] === undefined) ofName[name] = makerOf(names[name]);
      const maker = ofName[name];
      if (!maker) continue;
      if (lastNames[text] !== name) lastCodes[text] = maker.codeOf(texts[text]);
      lastNames[text] = name;
      maker.codes[row] = lastCodes[text];
    }
  }
  return new Map([...makers].map(([name, { column }]) => [name, column]));
}

function isMostlyTimed(picks: readonly Kept[]): boolean {
  const timed = picks.filter(({ millis }) => !Number.isNaN(millis));
  const spansTime = timed.some(({ millis }) => millis !== timed[0].millis);
  return spansTime && 2 * timed.length >= picks.length;
}

/** `drawn` has the draws of the baseline, if there is one, and then those of the inputs. */
export function sampleOf(drawn: readonly (readonly Draw[])[]): Sample {
  const sides = drawn.map((draws) =>
    draws.map((draw) => ({ ...draw, names: textsOf(draw.names), texts: textsOf(draw.texts) })),
  );
  const all = sides.map(inInputOrder);
  for (const picks of all) lendTimes(picks);
  const isTimed = all.every(isMostlyTimed);
  const timed = all.map((picks) => picks.filter(({ millis }) => !isTimed || !Number.isNaN(millis)));
  const kept = timed.map((picks) =>
    isTimed ? withoutStrays(picks).sort((a, b) => a.millis - b.millis) : picks,
  );
  const picks = kept.flat();
  const { length } = picks;
  const sample = {
    millis: new Float64Array(length),
    borrowsTime: new Uint8Array(length),
    weights: new Float32Array(length),
    levels: new Int8Array(length),
    inputs: new Int32Array(length),
  };
  const messages = new ColumnMaker(length);
  let records = 0;
  for (let row = 0; row < length; row++) {
    const { draw, at, millis } = picks[row];
    const numbers = draw.records;
    sample.millis[row] = isTimed ? millis : records;
    sample.borrowsTime[row] = Number(Number.isNaN(numbers[at + DRAWN.millis]));
    sample.weights[row] = numbers[at + DRAWN.weight];
    sample.levels[row] = numbers[at + DRAWN.level];
    sample.inputs[row] = numbers[at + DRAWN.input];
    const message = numbers[at + DRAWN.message];
    if (message >= 0) messages.codes[row] = messages.codeOf(draw.texts[message]);
    records += sample.weights[row];
  }
  const [read, withTime, inBulk] = [all, timed, kept].map((some) => recordsIn(some.flat()));
  return {
    ...sample,
    length,
    isTimed,
    messages: messages.column,
    fields: fieldsOf(picks, sides.flat()),
    baselineLength: kept.length > 1 ? kept[0].length : 0,
    untimed: Math.round(read - withTime),
    strays: Math.round(withTime - inBulk),
  };
}
