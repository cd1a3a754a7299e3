// The screen of records, one a row.

import { escapeControls } from '../../../engine/output/escape.js';
import { paint, stylesAt } from '../../../engine/output/style.js';
import { figure } from '../../../engine/reports/figures.js';
import type { Place } from '../../../engine/store/segment.js';
import type { Store } from '../../../engine/store/store.js';
import { toMillis } from '../../../engine/time/instant.js';
import { criteriaWords } from '../../command-words.js';
import type { Filtering } from '../filter.js';
import { reportKeysHint } from '../report-keys.js';
import { movement } from '../terminal/keys.js';
import { clamp, clip, percentDone, selected, wrapped } from '../terminal/text.js';
import { RowPainter, type RowSetting } from './list-rows.js';
import { type Host, type Screen, SIDE_STEP, type Size } from './screen.js';
import { STRIP_HEIGHT, stripLines } from './strip.js';

const HEIGHT_FOR_STRIP = 10;
const MAX_LEFT = 4000;

interface DrawnLine {
  readonly line: string;
  readonly row: number;
}

export class ListScreen implements Screen {
  readonly hint = `/ filter  Enter open  ; SQL  ${reportKeysHint()}  ? help  q quit`;
  /**
   * The record that the user moved to, which keeps the cursor whatever the filter. Undefined while
   * following.
   */
  private anchor: Place | undefined;
  /** How many lines of rows stand above the cursor. */
  private linesAbove = 0;
  private left = 0;
  private wraps = false;
  private reversed = false;
  private painter: RowPainter | undefined;
  /** For each line of the screen, the row that it shows. */
  private rowsDrawn: (number | undefined)[] = [];
  private page = 1;

  constructor(
    private readonly host: Host,
    private readonly store: Store,
    private readonly filtering: Filtering,
    private readonly setting: RowSetting,
  ) {}

  /** Where the record under the cursor is. */
  get place(): Place | undefined {
    return this.count ? this.placeAt(this.cursor) : undefined;
  }

  /** Stops following, and keeps the cursor on its record. */
  hold(): void {
    this.anchor = this.place ?? this.anchor;
  }

  /** Moves the cursor by so many rows. Reaching the newest record resumes following. */
  move(by: number): void {
    if (this.count === 0) return;
    const row = clamp(this.cursor + by, 0, this.count - 1);
    this.linesAbove = clamp(this.linesAbove + row - this.cursor, 0, Infinity);
    this.anchor = row === this.flipped(this.count - 1) ? undefined : this.placeAt(row);
  }

  press(name: string): boolean {
    const by = movement(name, this.page);
    if (by !== undefined) this.move(by);
    else if (name === 'left' || name === 'right') {
      this.left = clamp(this.left + (name === 'left' ? -SIDE_STEP : SIDE_STEP), 0, MAX_LEFT);
    } else if (name === 'w') {
      this.wraps = !this.wraps;
      this.left = 0;
    } else if (name === 'R') this.reversed = !this.reversed;
    else return false;
    return true;
  }

  click(line: number): void {
    const row = this.rowsDrawn[line];
    if (row !== undefined) this.move(row - this.cursor);
  }

  status(): { subject: string; state: string } {
    const { filter, view, fixed } = this.filtering;
    const { text, isRegex, level } = filter;
    const subjects = [
      `${figure(view.length)}/${figure(this.store.all.length)}`,
      level ? `level >= ${level}` : '',
      isRegex ? `regex: ${text}` : text,
      criteriaWords(fixed).join(' '),
    ];
    const states = [this.progressText(), this.reversed ? 'newest first' : '', this.motionText()];
    return {
      subject: subjects
        .filter(Boolean)
        .map((part) => escapeControls(part))
        .join('  '),
      state: states.filter(Boolean).join('  '),
    };
  }

  draw({ width, height }: Size): string[] {
    const { appearance, zone } = this.host;
    const hasNewInput = this.painter?.inputCount !== this.setting.inputNames.length;
    const isResized = this.painter?.screenWidth !== width;
    if (this.painter?.appearance !== appearance || isResized || hasNewInput) {
      this.painter = new RowPainter(this.setting, appearance, zone, width);
    }
    const { place } = this;
    const time = place && this.store.reader.glance(place)?.content.time;
    const hasStrip = height >= HEIGHT_FOR_STRIP + STRIP_HEIGHT;
    const strip = hasStrip
      ? stripLines(this.filtering.view.timeline, time && toMillis(time), width, appearance, zone)
      : [];
    this.page = Math.max(1, height - strip.length - 1);
    const body = this.count
      ? this.body(this.painter, width)
      : [{ line: ` ${this.whyEmpty()}`, row: undefined }];
    const head =
      height > 1 ? [...strip, ` ${clip(this.painter.header(), this.left, width - 1)}`] : [];
    this.rowsDrawn = [...head.map(() => undefined), ...body.map(({ row }) => row)];
    return [...head, ...body.map(({ line }) => line)];
  }

  private get count(): number {
    return this.filtering.view.length;
  }

  private get cursor(): number {
    return this.flipped(this.anchor ? this.filtering.view.rowNear(this.anchor) : this.count - 1);
  }

  /** Turns a row of the view into one of the list, and back. */
  private flipped(row: number): number {
    return this.reversed ? this.count - 1 - row : row;
  }

  private placeAt(row: number): Place {
    return this.filtering.view.placeAt(this.flipped(row));
  }

  private whyEmpty(): string {
    if (this.filtering.view.progress !== undefined) return '';
    if (this.store.all.length) return 'No record matches. Esc clears the filter.';
    return this.store.isLive ? 'Waiting for records.' : 'No records.';
  }

  private progressText(): string {
    const loaded = this.store.all.progress;
    const filtered = this.filtering.view.progress;
    if (loaded !== undefined) return `loading ${percentDone(loaded)}`;
    return filtered === undefined ? '' : `filtering ${percentDone(filtered)}`;
  }

  private motionText(): string {
    if (this.anchor) return 'paused';
    return this.store.isLive ? 'following' : 'end';
  }

  private linesOf(
    row: number,
    isCurrent: boolean,
    painter: RowPainter,
    width: number,
  ): DrawnLine[] {
    const styles = stylesAt(this.host.appearance, undefined);
    const record = this.store.reader.glance(this.placeAt(row));
    const text = record
      ? painter.row(record)
      : paint(styles.punctuation, '(gone: the file was truncated)');
    const lines = this.wraps
      ? wrapped(text, width - 1, this.page)
      : [clip(text, this.left, width - 1)];
    return lines.map((line, index) => {
      if (!isCurrent) return { line: ` ${line}`, row };
      const marker = index === 0 ? '>' : ' ';
      return { line: selected(marker + line, width, styles.highlight), row };
    });
  }

  private body(painter: RowPainter, width: number): DrawnLine[] {
    const { cursor, count, page } = this;
    for (let row = Math.max(0, cursor - page); row < Math.min(count, cursor + page); row++) {
      const place = this.placeAt(row);
      const record = this.store.reader.glance(place);
      if (record) painter.measure(record);
    }
    const linesOf = (row: number): DrawnLine[] => this.linesOf(row, row === cursor, painter, width);
    const own = linesOf(cursor);
    const room = page - own.length;
    const wanted = this.anchor ? Math.min(this.linesAbove, room) : room;
    const above: DrawnLine[] = [];
    const below: DrawnLine[] = [];
    let nextBelow = cursor + 1;
    const fillBelow = (lines: number): void => {
      while (nextBelow < count && below.length < lines) below.push(...linesOf(nextBelow++));
    };
    fillBelow(room - wanted);
    const needed = Math.max(wanted, room - below.length);
    for (let row = cursor - 1; row >= 0 && above.length < needed; row--) {
      above.unshift(...linesOf(row));
    }
    this.linesAbove = Math.min(needed, above.length);
    fillBelow(room - this.linesAbove);
    return [...above.slice(above.length - this.linesAbove), ...own, ...below].slice(0, page);
  }
}
