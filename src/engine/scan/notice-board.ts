// Puts what scanners notice about their input into words.
import { LqError } from '../../grammar/errors.js';
import type { Notice } from '../pass/notice.js';
import type { Observer } from '../pass/observer.js';
import type { Plan } from '../plan/plan.js';

const WARNINGS: Readonly<Record<Exclude<Notice['kind'], 'oversize' | 'not-structured'>, string>> = {
  encoding:
    'this line is not UTF-8, and such lines are read as Windows-1252: if that is wrong, give --encoding',
  'too-deep': 'JSON nested deeper than 1,000 levels is kept as text',
  'flawed-json':
    'this line is not valid JSON, and such lines keep only the fields that can be read: see them whole with --raw',
  'ragged-row':
    'this row has more cells than the header has names, and the extra ones are named by their place, such as column9',
  'other-header':
    'this looks like another header, but the rows below are still read by the first: name each file by itself',
  'open-quote': 'a quote opens a cell here and never closes, so it is read as text',
  title:
    'what stands above the header is taken for a title, and is no record: ' +
    '--raw keeps it, and --input-format text reads every line',
  'day-order':
    'this date could be day/month or month/day, ' +
    'and such dates are read as month/day if written with slashes, else as day-month: ' +
    'a named format can fix the order',
  date: "this time has no date, and such times are placed in the last 24 hours before the input's modification time",
  zone: 'this time names a zone that has several meanings or that lq does not know, and is read in --input-time-zone',
};

/** Each kind of warning is given once for each input, and that of flawed JSON once in all. */
export class NoticeBoard {
  private readonly told = new Set<string>();

  constructor(
    private readonly plan: Plan,
    private readonly observer: Observer,
  ) {}

  post(input: number, { kind, line }: Notice, linesBefore: number): void {
    const place = `${this.plan.inputNames[input]}:${linesBefore + line}`;
    if (kind === 'not-structured') {
      throw new LqError(
        `${place}: this line is neither JSON nor logfmt; without --strict it is read as text`,
      );
    }
    if (kind === 'oversize') {
      const fault = `this record is over ${this.plan.reading.maxMessageSize} bytes and was skipped`;
      this.observer.fail(`${place}: ${fault}: raise --max-message-size to read it`);
      return;
    }
    const key = kind === 'flawed-json' ? kind : `${input} ${kind}`;
    if (!this.told.has(key)) this.observer.warn(`${place}: ${WARNINGS[kind]}`);
    this.told.add(key);
  }

  /** A reason that names its place in the input already is left as it is. */
  fail(input: number, reason: string): void {
    const name = this.plan.inputNames[input];
    this.observer.fail(reason.startsWith(`${name}:`) ? reason : `${name}: ${reason}`);
  }
}
