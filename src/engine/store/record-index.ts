// The place, time and level of every record, in 25 bytes each. Ids count up in the order of
// arrival.
import { LENGTH, LEVEL, LOCATION_WIDTH, MILLIS, PART, START } from '../run/tasks/locate-task.js';
import type { Place, Segment } from './segment.js';

const PAGE_BITS = 15;
const PAGE_SIZE = 2 ** PAGE_BITS;
const IN_PAGE = PAGE_SIZE - 1;

/** Pages are never copied, so growing leaves no garbage. */
class Page {
  readonly starts = new Float64Array(PAGE_SIZE);
  readonly times = new Float64Array(PAGE_SIZE);
  readonly lengths = new Uint32Array(PAGE_SIZE);
  readonly parts = new Uint32Array(PAGE_SIZE);
  readonly levels = new Int8Array(PAGE_SIZE);
}

/** Records of one segment with consecutive ids. */
interface Run {
  readonly segment: Segment;
  readonly first: number;
  count: number;
}

/**
 * The last of `0` to `count - 1` that passes a test which holds up to some point; -1 if none does.
 */
export function lastWhere(count: number, holds: (at: number) => boolean): number {
  let low = -1;
  let high = count - 1;
  while (low < high) {
    const middle = (low + high + 1) >>> 1;
    if (holds(middle)) low = middle;
    else high = middle - 1;
  }
  return low;
}

export class RecordIndex {
  count = 0;
  private readonly pages: Page[] = [];
  private readonly runs: Run[] = [];
  private readonly ends = new Map<Segment, number>();
  private readonly runsBySegment = new Map<Segment, Run[]>();

  /** `numbers` is a batch of the `locate` task. */
  append(segment: Segment, numbers: Float64Array): void {
    if (numbers.length === 0) return;
    if (this.runs.at(-1)?.segment !== segment) {
      const own = this.runsBySegment.get(segment) ?? [];
      own.push({ segment, first: this.count, count: 0 });
      this.runsBySegment.set(segment, own);
      this.runs.push(own[own.length - 1]);
    }
    this.runs[this.runs.length - 1].count += numbers.length / LOCATION_WIDTH;
    let end = this.endOf(segment);
    for (let at = 0; at < numbers.length; at += LOCATION_WIDTH) {
      const slot = this.count & IN_PAGE;
      if (slot === 0) this.pages.push(new Page());
      const page = this.pages[this.count++ >>> PAGE_BITS];
      page.starts[slot] = numbers[at + START];
      page.times[slot] = numbers[at + MILLIS];
      page.lengths[slot] = numbers[at + LENGTH];
      page.parts[slot] = numbers[at + PART];
      page.levels[slot] = numbers[at + LEVEL];
      end = Math.max(end, numbers[at + START] + numbers[at + LENGTH]);
    }
    this.ends.set(segment, end);
  }

  place(id: number): Place {
    const { starts, lengths, parts } = this.pages[id >>> PAGE_BITS];
    const { segment } = this.runs[lastWhere(this.runs.length, (run) => this.runs[run].first <= id)];
    return {
      segment,
      start: starts[id & IN_PAGE],
      length: lengths[id & IN_PAGE],
      part: parts[id & IN_PAGE],
    };
  }

  /** Epoch milliseconds, or NaN. */
  time(id: number): number {
    return this.pages[id >>> PAGE_BITS].times[id & IN_PAGE];
  }

  /** -1 for none. */
  level(id: number): number {
    return this.pages[id >>> PAGE_BITS].levels[id & IN_PAGE];
  }

  /** The offset after all of a segment's records. A trace may end below the record after it. */
  endOf(segment: Segment): number {
    return this.ends.get(segment) ?? segment.start;
  }

  /**
   * The id of a record, or -1. `near` is an id that it may closely follow, which spares most of the
   * search.
   */
  find(segment: Segment, start: number, part: number, near = -1): number {
    const runs = this.runsBySegment.get(segment) ?? [];
    const startsInTime = (at: number): boolean => this.order(runs[at].first, start, part) <= 0;
    const run = runs[runs.length === 1 ? 0 : lastWhere(runs.length, startsInTime)];
    if (!run) return -1;
    const end = run.first + run.count;
    for (let id = near + 1; id >= run.first && id < Math.min(end, near + 32); id++) {
      if (this.order(id, start, part) === 0) return id;
    }
    const id =
      run.first + lastWhere(run.count, (at) => this.order(run.first + at, start, part) <= 0);
    return id >= run.first && this.order(id, start, part) === 0 ? id : -1;
  }

  private order(id: number, start: number, part: number): number {
    const page = this.pages[id >>> PAGE_BITS];
    return page.starts[id & IN_PAGE] - start || page.parts[id & IN_PAGE] - part;
  }
}
