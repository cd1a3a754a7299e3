import { setTimeout as sleep } from 'node:timers/promises';
import xterm from '@xterm/headless';

export const KEYS = {
  up: '\x1b[A',
  down: '\x1b[B',
  right: '\x1b[C',
  left: '\x1b[D',
  home: '\x1b[H',
  end: '\x1b[F',
  pageUp: '\x1b[5~',
  pageDown: '\x1b[6~',
  f10: '\x1b[21~',
  enter: '\r',
  escape: '\x1b',
  tab: '\t',
  backspace: '\x7f',
  ctrlC: '\x03',
  ctrlR: '\x12',
  ctrlU: '\x15',
  ctrlZ: '\x1a',
  wheelUp: '\x1b[<64;5;5M',
  wheelDown: '\x1b[<65;5;5M',
  click: (row) => `\x1b[<0;5;${row + 1}M\x1b[<0;5;${row + 1}m`,
};

/** A terminal with no window, whose screen can be read. */
export class Emulator {
  /** What OSC 52 has copied. */
  clipboard;

  constructor(columns, rows) {
    this.xterm = new xterm.Terminal({
      cols: columns,
      rows,
      allowProposedApi: true,
      logLevel: 'off',
    });
    this.xterm.parser.registerOscHandler(52, (data) => {
      this.clipboard = Buffer.from(data.slice(2), 'base64').toString();
      return true;
    });
  }

  get lines() {
    const { active } = this.xterm.buffer;
    return Array.from({ length: this.xterm.rows }, (_, row) =>
      active
        .getLine(active.baseY + row)
        .translateToString()
        .trimEnd(),
    );
  }

  get text() {
    return this.lines.join('\n');
  }

  /** The line under the viewer's cursor. */
  get current() {
    return this.lines.find((line) => line.startsWith('>')) ?? '';
  }

  /** The first cell of some ASCII text on the screen. */
  cellOf(text) {
    const row = this.lines.findIndex((line) => line.includes(text));
    return this.xterm.buffer.active.getLine(row).getCell(this.lines[row].indexOf(text));
  }

  /** Waits until the screen holds a text, matches a regex, or makes a function true. */
  async until(wanted, patience = 20_000) {
    const holds =
      typeof wanted === 'function'
        ? wanted
        : () => (wanted instanceof RegExp ? wanted.test(this.text) : this.text.includes(wanted));
    for (const deadline = Date.now() + patience; !holds(); await sleep(2))
      if (Date.now() > deadline)
        throw new Error(`the screen never showed ${wanted}:\n${this.text}`);
  }
}
