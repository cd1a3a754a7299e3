// The records that a filter selects, as the rows of a list. It grows while it is looked at.
import { Bitmap } from './bitmap.js';
import type { RecordIndex } from './record-index.js';
import { type Place, samePlace } from './segment.js';
import type { Order } from './time-order.js';
import { Timeline } from './timeline.js';

/** What all views of a store share. */
export interface Catalogue {
  readonly index: RecordIndex;
  readonly order: Order;
}

export class View {
  readonly timeline = new Timeline();
  /** The share of the input that has been searched; undefined once it has caught up. */
  progress: number | undefined = 0;
  /**
   * Last rows that the index does not have yet: the end of a file that is loading, or a line with
   * no line feed so far.
   */
  provisional: readonly Place[] = [];
  /** Positions in the catalogue's order. Undefined if every record is selected. */
  private readonly members: Bitmap | undefined;

  constructor(
    private readonly catalogue: Catalogue,
    selects: 'all' | 'some',
  ) {
    this.members = selects === 'some' ? new Bitmap() : undefined;
  }

  get length(): number {
    return this.indexed + this.provisional.length;
  }

  private get indexed(): number {
    return this.members?.size ?? this.catalogue.index.count;
  }

  add(id: number): void {
    const { index, order } = this.catalogue;
    const position = id < order.positions.length ? order.positions[id] : id;
    const isNew = !this.members || this.members.add(position);
    if (isNew) this.timeline.add(index.time(id), index.level(id));
  }

  placeAt(row: number): Place {
    if (row >= this.indexed) return this.provisional[row - this.indexed];
    const position = this.members?.select(row) ?? row;
    return this.catalogue.index.place(this.catalogue.order.ids[position] ?? position);
  }

  /** The row of a record; if it is not selected, that of the next one that is, or else the last. */
  rowNear(place: Place): number {
    const { index, order } = this.catalogue;
    const id = index.find(place.segment, place.start, place.part);
    if (id < 0) {
      const at = this.provisional.findIndex((other) => samePlace(other, place));
      return at < 0 ? this.length - 1 : this.indexed + at;
    }
    const position = order.positions[id] ?? id;
    return Math.min(this.members?.rank(position) ?? position, this.length - 1);
  }
}
