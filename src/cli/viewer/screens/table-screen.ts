// The screen of a query's or a report's answer.

import { stylesAt } from '../../../engine/output/style.js';
import { resultSetOf } from '../../../engine/output/tables/render.js';
import { tableLines } from '../../../engine/output/tables/table.js';
import type { Appearance } from '../../../engine/plan/printing.js';
import { plural } from '../../../engine/reports/figures.js';
import type { Question, Report } from '../../../engine/reports/report.js';
import { DEFAULT_PRINTING } from '../../../engine/run/defaults.js';
import { normalTimeFormatter } from '../../../engine/time/format.js';
import { LqError } from '../../../grammar/errors.js';
import { movement } from '../terminal/keys.js';
import { clamp, clip, oneLine, selected } from '../terminal/text.js';
import { type Host, type Screen, SIDE_STEP, type Size, Viewport } from './screen.js';

/** A rule, the names, and a rule. */
const HEAD_HEIGHT = 3;
const MAX_CELL_SIZE = 250;
const MAX_LEFT = 20_000;

/** A table's lines, which are drawn only as far as they have been looked at. */
interface Drawing {
  readonly appearance: Appearance;
  readonly width: number | undefined;
  readonly lines: string[];
  readonly rest: Iterator<string>;
}

export class TableScreen implements Screen {
  readonly hint = "Enter list the row's records  right whole columns  ; SQL  Esc back  ? help";
  private readonly viewport = new Viewport();
  /**
   * Undefined while the table is fitted to the screen; else how far it is scrolled at its full
   * width.
   */
  private left: number | undefined;
  private drawing: Drawing | undefined;
  private headHeight = HEAD_HEIGHT;

  constructor(
    private readonly host: Host,
    readonly question: Question,
    private readonly report: Report,
  ) {}

  press(name: string): boolean {
    const { viewport, report, left } = this;
    const by = movement(name, viewport.height);
    if (by !== undefined) viewport.move(by, report.rows.length);
    else if (name === 'right') {
      this.left = left === undefined ? 0 : clamp(left + SIDE_STEP, 0, MAX_LEFT);
    } else if (name === 'left') this.left = left ? left - SIDE_STEP : undefined;
    else if (name !== 'enter') return false;
    else if (report.rows.length) this.listRecords(viewport.cursor);
    return true;
  }

  click(row: number): void {
    const at = this.viewport.top + row - this.headHeight;
    if (row >= this.headHeight && at < this.report.rows.length) this.viewport.cursor = at;
  }

  status(): { subject: string; state: string } {
    const { kind, values } = this.question;
    const subject = oneLine(values[0] ?? kind.name);
    return { subject, state: plural(this.report.rows.length, 'row') };
  }

  draw({ width, height }: Size): string[] {
    const { lines, rest } = this.drawingFor(this.left === undefined ? width - 1 : undefined);
    const { length } = this.report.rows;
    const head = height > 2 * HEAD_HEIGHT ? [0, 1, 2] : [1];
    this.headHeight = head.length;
    const rows = this.viewport.fit(length, height - head.length);
    const shown = [...head, ...rows.map((row) => row + HEAD_HEIGHT), length + HEAD_HEIGHT].slice(
      0,
      height,
    );
    while (lines.length <= shown[shown.length - 1]) lines.push(rest.next().value ?? '');
    const { highlight } = stylesAt(this.host.appearance, undefined);
    return shown.map((at) => {
      const line = clip(lines[at], this.left ?? 0, width - 1);
      return length && at === this.viewport.cursor + HEAD_HEIGHT
        ? selected(`>${line}`, width, highlight)
        : ` ${line}`;
    });
  }

  private listRecords(row: number): void {
    const filters = this.report.filtersOfRow?.(row);
    if (!filters) throw new LqError("this row's records cannot be listed");
    this.host.narrow(filters);
  }

  private drawingFor(width: number | undefined): Drawing {
    const { appearance, zone } = this.host;
    if (this.drawing?.appearance === appearance && this.drawing.width === width) {
      return this.drawing;
    }
    const { bars, dispensable } = this.report;
    const printing = { ...DEFAULT_PRINTING, maxValueSize: MAX_CELL_SIZE };
    const resultSet = resultSetOf(
      this.report,
      { format: 'table', printing },
      normalTimeFormatter(zone),
    );
    this.drawing = {
      appearance,
      width,
      lines: [],
      rest: tableLines(resultSet, { appearance, header: true, width, bars, dispensable }),
    };
    return this.drawing;
  }
}
