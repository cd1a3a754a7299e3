// Lays records out in the columns of the viewer's list.
import { basename } from 'node:path';
import { pathNamed } from '../../../engine/filter/bind.js';
import { escapeControls } from '../../../engine/output/escape.js';
import {
  LEVEL_TAGS,
  PrettyFormatter,
  relativeTime,
} from '../../../engine/output/records/pretty.js';
import { type Marker, markerOf, paint, stylesAt } from '../../../engine/output/style.js';
import { displayWidth, fitWidth } from '../../../engine/output/width.js';
import type { Appearance, Element } from '../../../engine/plan/printing.js';
import { type LogRecord, type RoleContext, rootOf } from '../../../engine/record/record.js';
import { DEFAULT_PRINTING } from '../../../engine/run/defaults.js';
import { timeFormatter } from '../../../engine/time/format.js';
import type { Instant } from '../../../engine/time/instant.js';
import { type EpochUnit, parseTime } from '../../../engine/time/parse.js';
import type { Zone } from '../../../engine/time/zone.js';
import { LEVEL_NAMES, levelNamed } from '../../../engine/value/level.js';
import { findOne } from '../../../engine/value/path.js';
import { textOf, type Value } from '../../../engine/value/value.js';
import type { ViewerColumn } from '../../config/columns.js';
import { padded } from '../terminal/text.js';

const EPOCH_UNITS: Partial<Record<ViewerColumn['kind'], EpochUnit>> = {
  secondtime: 's',
  millitime: 'ms',
  microtime: 'us',
  nanotime: 'ns',
};
// In characters. The record screen has the rest.
const MAX_VALUE_SIZE = 2000;
const MAX_ROW_SIZE = 20_000;

const MAX_AUTOMATIC_WIDTH = 40;
/** Under this width, the default columns do without the date. */
const WIDTH_FOR_DATES = 100;
/** Under this width, they do without the time and the source. */
const WIDTH_FOR_TIMES = 40;

export interface RowSetting {
  /** From the config; undefined for the default ones. */
  readonly columns: readonly ViewerColumn[] | undefined;
  readonly inputNames: readonly string[];
  readonly roles: RoleContext;
  /** Whether the user chose the format of times. */
  readonly hasTimeFormat: boolean;
}

interface Cell {
  readonly text: string;
  readonly element: Element;
}

function defaultColumns({ inputNames, hasTimeFormat }: RowSetting, width: number): ViewerColumn[] {
  const column = (kind: ViewerColumn['kind'], timeFormat?: string): ViewerColumn => ({
    title: kind,
    kind,
    paths: [],
    width: 0,
    timeFormat,
  });
  if (width < WIDTH_FOR_TIMES) return [column('level'), column('message')];
  const dropsDate = width < WIDTH_FOR_DATES && !hasTimeFormat;
  const columns = [column('time', dropsDate ? '%T.%3N' : undefined), column('level')];
  if (inputNames.length > 1) columns.push(column('source'));
  return [...columns, column('message')];
}

/** Serves one appearance, one width of the screen and one number of inputs. */
export class RowPainter {
  readonly inputCount: number;
  private readonly columns: readonly ViewerColumn[];
  private readonly readers: ((record: LogRecord) => Cell)[];
  /** An automatic width only grows, so that columns keep still while the list scrolls. */
  private readonly widths: number[];
  private readonly mark: Marker;
  private readonly pretty: PrettyFormatter;
  private readonly lastCells = new WeakMap<LogRecord, string>();

  constructor(
    private readonly setting: RowSetting,
    readonly appearance: Appearance,
    private readonly zone: Zone,
    readonly screenWidth: number,
  ) {
    this.inputCount = setting.inputNames.length;
    this.columns = setting.columns?.length ? setting.columns : defaultColumns(setting, screenWidth);
    this.readers = this.columns.map((column) => this.readerOf(column));
    this.widths = this.columns.map(
      ({ width, title }) => width || displayWidth(escapeControls(title)),
    );
    this.mark = markerOf(appearance);
    const oneLine: Appearance = {
      ...appearance,
      timeStyle: 'absolute',
      expansion: 'never',
      elide: false,
      badges: [],
    };
    this.pretty = new PrettyFormatter(
      { ...DEFAULT_PRINTING, appearance: oneLine, maxValueSize: MAX_VALUE_SIZE },
      zone,
      0,
    );
  }

  /** Widens the automatic columns to hold a record. */
  measure(record: LogRecord): void {
    for (const [index, { width }] of this.columns.slice(0, -1).entries()) {
      if (width) continue;
      const wanted = Math.min(MAX_AUTOMATIC_WIDTH, displayWidth(this.readers[index](record).text));
      this.widths[index] = Math.max(this.widths[index], wanted);
    }
  }

  header(): string {
    const titles = this.columns.map(({ title }, index) =>
      padded(this.fitted(escapeControls(title), index), this.widths[index]),
    );
    return paint(stylesAt(this.appearance, undefined).header, titles.join(' '));
  }

  row(record: LogRecord): string {
    const styles = stylesAt(this.appearance, record.content.level);
    const cells = this.columns.map(({ kind, paths, width }, index) => {
      const isOpenEnded = index === this.columns.length - 1 && !width;
      if (isOpenEnded && kind === 'message' && paths.length === 0) {
        return this.messageAndFields(record);
      }
      const { text, element } = this.readers[index](record);
      return isOpenEnded
        ? this.mark(styles, element, text)
        : padded(this.mark(styles, element, this.fitted(text, index)), this.widths[index]);
    });
    return cells.join(' ');
  }

  private fitted(text: string, index: number): string {
    return fitWidth(text, this.widths[index], this.appearance.ascii ? '~' : '…');
  }

  /** The one-line view, less the time and the level, which have columns of their own. */
  private messageAndFields(record: LogRecord): string {
    const known = this.lastCells.get(record);
    if (known !== undefined) return known;
    const { content } = record;
    const styles = stylesAt(this.appearance, content.level);
    const { time, level } = content;
    let text = '';
    if (content.text !== undefined && !time && level === undefined) {
      text = this.mark(styles, 'text', escapeControls(content.text.slice(0, MAX_VALUE_SIZE)));
    } else {
      this.pretty.write(
        { ...record, content: { ...content, text: undefined, document: undefined } },
        (part) => {
          text += part;
        },
      );
      const lead = [
        time && paint(styles.time, this.pretty.printTime(time)),
        level !== undefined && paint(styles.level, LEVEL_TAGS[level]),
      ];
      for (const part of lead) {
        if (part && text.startsWith(part)) text = text.slice(part.length + 1);
      }
    }
    // The cut may not leave half of a colour code.
    if (text.length > MAX_ROW_SIZE) {
      text = `${text.slice(0, MAX_ROW_SIZE).replace(/\x1b[[\d;]*$/, '')}\x1b[0m...`;
    }
    this.lastCells.set(record, text);
    return text;
  }

  private readerOf({ kind, paths, timeFormat }: ViewerColumn): (record: LogRecord) => Cell {
    const finders = paths.map((path) => findOne(pathNamed(path)));
    const find = ({ content }: LogRecord): Value | undefined =>
      finders.map((one) => one(rootOf(content))).find((value) => value !== undefined);
    const cell = (value: Value | undefined, element: Element): Cell => ({
      text: value === undefined ? '' : escapeControls(textOf(value).slice(0, MAX_VALUE_SIZE)),
      element,
    });
    if (kind === 'any') return (record) => cell(find(record), 'string');
    if (kind === 'message') {
      return (record) => cell(paths.length ? find(record) : record.content.message, 'message');
    }
    if (kind === 'source') {
      const { inputNames } = this.setting;
      const short = inputNames.map((name) => basename(name));
      const names = new Set(short).size === new Set(inputNames).size ? short : inputNames;
      return (record) => cell(paths.length ? find(record) : names[record.entry.input], 'input');
    }
    if (kind === 'level') {
      return (record) => {
        const value = find(record);
        const named = typeof value === 'string' ? levelNamed(value) : undefined;
        const level = paths.length ? named : record.content.level;
        if (level === undefined) return cell(value, 'level');
        return cell(LEVEL_NAMES[level].replace('warning', 'warn').toUpperCase(), 'level');
      };
    }
    const absolute = timeFormatter(timeFormat ?? this.appearance.timeFormat, this.zone);
    const print = (time: Instant): string =>
      this.appearance.timeStyle === 'relative' ? relativeTime(time, Date.now()) : absolute(time);
    const { clock } = this.setting.roles;
    return (record) => {
      const value = find(record);
      const time =
        value === undefined
          ? undefined
          : parseTime(value, { ...clock, unit: EPOCH_UNITS[kind] ?? clock.unit });
      const shown = paths.length ? time : record.content.time;
      return cell(shown ? print(shown) : value, 'time');
    };
  }
}
