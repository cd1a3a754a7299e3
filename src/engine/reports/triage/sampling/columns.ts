// Turns the cells that the threads noted, record by record, into columns of codes.
import { compareText } from '../../../value/number.js';
import { DRAWN, DRAWN_WIDTH, type Draw } from './draw.js';
import { TextPool, textsOf } from './text-pool.js';

/** Codes are numbered in the order first seen. Code 0 is for no value. */
export interface TextColumn {
  readonly codes: Int32Array;
  readonly texts: readonly string[];
}

/** One record of a draw. */
export interface Drawn {
  readonly draw: Draw;
  /** Where its numbers start. */
  readonly at: number;
}

/** The commonest are kept. */
const MAX_FIELDS = 96;

function commonestNames(draws: readonly Draw[]): Set<string> {
  const totals = new Map<string, number>();
  for (const { cells, names } of draws) {
    const counts = new Int32Array(names.ends.length);
    for (let at = 0; at < cells.length; at += 2) counts[cells[at]]++;
    for (const [index, name] of textsOf(names).entries()) {
      totals.set(name, (totals.get(name) ?? 0) + counts[index]);
    }
  }
  const sorted = [...totals].sort((a, b) => b[1] - a[1] || compareText(a[0], b[0]));
  return new Set(sorted.slice(0, MAX_FIELDS).map(([name]) => name));
}

/** `ids` are one more than the indexes of texts, or 0. They become the codes. */
function columnOf(ids: Int32Array, allTexts: readonly string[], codeOfId: Int32Array): TextColumn {
  const texts = [''];
  const seen: number[] = [];
  for (let row = 0; row < ids.length; row++) {
    const id = ids[row];
    if (id > 0 && codeOfId[id] === 0) {
      codeOfId[id] = texts.push(allTexts[id - 1]) - 1;
      seen.push(id);
    }
    ids[row] = codeOfId[id];
  }
  for (const id of seen) codeOfId[id] = 0;
  return { codes: ids, texts };
}

/** What the indexes of one draw stand for in the sample. */
interface Meanings {
  readonly idOfText: Int32Array;
  readonly names: readonly string[];
  /** Null for a field that is left out. */
  readonly idsOfName: (Int32Array | null)[];
}

function meaningsOf({ texts: { bytes, ends }, names }: Draw, pool: TextPool): Meanings {
  const idOfText = ends.map((end, index) => 1 + pool.indexOf(bytes, ends[index - 1] ?? 0, end));
  return { idOfText, names: textsOf(names), idsOfName: [] };
}

/** The fields come in the order first seen. */
export function columnsOf(
  rows: readonly Drawn[],
  draws: readonly Draw[],
): { messages: TextColumn; fields: Map<string, TextColumn> } {
  const pool = new TextPool();
  const byDraw = new Map(draws.map((draw) => [draw, meaningsOf(draw, pool)]));
  const wanted = commonestNames(draws);
  const messageIds = new Int32Array(rows.length);
  const fieldIds = new Map<string, Int32Array>();
  const idsOf = (name: string): Int32Array | null => {
    if (wanted.has(name) && !fieldIds.has(name)) fieldIds.set(name, new Int32Array(rows.length));
    return fieldIds.get(name) ?? null;
  };
  for (let row = 0; row < rows.length; row++) {
    const { draw, at } = rows[row];
    const { records, cells } = draw;
    const { idOfText, names, idsOfName } = byDraw.get(draw) as Meanings;
    const message = records[at + DRAWN.message];
    if (message >= 0) messageIds[row] = idOfText[message];
    const start = at === 0 ? 0 : records[at - DRAWN_WIDTH + DRAWN.cellsEnd];
    for (let cell = start; cell < records[at + DRAWN.cellsEnd]; cell += 2) {
      const name = cells[cell];
      if (idsOfName[name] === undefined) idsOfName[name] = idsOf(names[name]);
      const ids = idsOfName[name];
      if (ids) ids[row] = idOfText[cells[cell + 1]];
    }
  }
  const texts = textsOf(pool.pooled());
  const scratch = new Int32Array(texts.length + 1);
  return {
    messages: columnOf(messageIds, texts, scratch),
    fields: new Map([...fieldIds].map(([name, ids]) => [name, columnOf(ids, texts, scratch)])),
  };
}
