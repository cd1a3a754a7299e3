// Puts frames on the terminal, writing only the lines that have changed.
import { paint, RESET } from '../../engine/output/style.js';
import { displayWidth, fitWidth } from '../../engine/output/width.js';
import type { Prompt } from './prompt.js';
import type { Screen } from './screens/screen.js';
import { clip, padded, REVERSE, wrapped } from './terminal/text.js';
import type { Terminal } from './terminal/tty.js';

export interface Frame {
  readonly screen: Screen;
  readonly prompt: Prompt | undefined;
  /** Safe to print. It takes the place of the screen's hint. */
  readonly message: string | undefined;
  /** What is running, in place of the screen's state. */
  readonly activity: string | undefined;
  readonly hintStyle: string;
}

const MAX_MESSAGE_LINES = 4;
/** The subject keeps this many columns before the state gets any. */
const MIN_SUBJECT_WIDTH = 10;

function statusBar(subject: string, state: string, width: number): string {
  const right = fitWidth(state, Math.max(0, width - MIN_SUBJECT_WIDTH - 1), '');
  const room = Math.max(0, width - displayWidth(right) - 1);
  return paint(REVERSE, `${padded(fitWidth(subject, room, '..'), room)} ${right}`);
}

export class Display {
  private drawn: readonly string[] = [];
  private ending = '';

  constructor(private readonly terminal: Terminal) {}

  invalidate(): void {
    this.drawn = [];
  }

  show({ screen, prompt, message, activity, hintStyle }: Frame): void {
    const { columns: width, rows } = this.terminal;
    const height = Math.max(1, rows - 2);
    const body = screen.draw({ width, height });
    const { subject, state } = screen.status();
    const input = prompt?.draw(width);
    const remark = prompt ? prompt.remark() : message;
    const said = remark === undefined ? [] : wrapped(remark, width, MAX_MESSAGE_LINES);
    const bar = statusBar(subject, activity ?? state, width);
    // The foot may grow over the screen, which so keeps its place.
    const foot = [bar, ...said];
    if (input) foot.push(input.line);
    else if (said.length === 0) foot.push(paint(hintStyle, screen.hint));
    const above = Array.from(
      { length: Math.max(0, rows - foot.length) },
      (_, row) => body[row] ?? '',
    );
    const lines = [...above, ...foot].slice(-rows).map((line) => clip(line, 0, width));
    const changes = lines
      .map((line, row) =>
        line === this.drawn[row] ? '' : `\x1b[${row + 1};1H\x1b[2K${line}${RESET}`,
      )
      .join('');
    const ending = input ? `\x1b[${rows};${input.caret + 1}H\x1b[?25h` : '';
    // Mode 2026 has a terminal that knows it show the frame all at once.
    if (changes || ending !== this.ending) {
      this.terminal.write(`\x1b[?2026h\x1b[?25l${changes}${ending}\x1b[?2026l`);
    }
    this.drawn = lines;
    this.ending = ending;
  }
}
