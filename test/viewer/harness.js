import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import { parseArguments } from '../../src/cli/arguments.ts';
import { loadConfig } from '../../src/cli/config/config.ts';
import { requestOf } from '../../src/cli/request.ts';
import { Settings } from '../../src/cli/settings.ts';
import { view } from '../../src/cli/viewer/viewer.ts';
// Loaded now, so that the first filter is as quick as the others.
import '../../src/grammar/filter-parser.ts';
import { Emulator, KEYS } from './emulator.js';

export { KEYS };

/**
 * Record `n` is `n` seconds after 10:00. Every tenth is an error, and the one five later a warning.
 */
export function recordLine(n) {
  const level = { 0: 'error', 5: 'warn' }[n % 10] ?? 'info';
  const time = new Date(Date.UTC(2020, 2, 4, 10, 0, n)).toISOString();
  const msg = level === 'error' ? `timeout on job ${n}` : `finished job ${n}`;
  return `${JSON.stringify({ time, level, msg, service: n % 2 ? 'auth' : 'cart', http: { status: level === 'error' ? 503 : 200, path: `/p/${n}` } })}\n`;
}

export const recordLines = (first, last) =>
  Array.from({ length: last - first + 1 }, (_, at) => recordLine(first + at)).join('');

/** A file in a folder of its own, which goes when the test ends. */
export function fileWith(content, name = 'app.log') {
  const folder = mkdtempSync(join(tmpdir(), 'lq-viewer-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

/** The viewer's terminal, in this process. */
class TestTerminal extends Emulator {
  /** Each frame asks for the width, even one that changes nothing. */
  frames = 0;

  get columns() {
    this.frames++;
    return this.xterm.cols;
  }

  get rows() {
    return this.xterm.rows;
  }

  open(listener) {
    this.listener = listener;
    this.write('\x1b[?7l');
  }

  write(text) {
    this.xterm.write(text);
  }

  close() {
    this.isClosed = true;
  }

  async resize(columns, rows) {
    this.xterm.resize(columns, rows);
    this.listener.invalidated();
    await this.settle();
  }

  /** Each piece is handled and drawn before the next is sent. */
  async press(...pieces) {
    for (const piece of pieces) {
      const { frames } = this;
      this.listener.input(piece);
      // A lone Esc is told from the start of a sequence by a pause.
      if (piece === KEYS.escape) await sleep(25);
      await this.until(() => this.frames > frames || this.isClosed);
      await this.settle();
    }
  }

  async filter(text) {
    await this.press(`/${KEYS.ctrlU}${text}${KEYS.enter}`);
    await this.until(() => this.lines.at(-2).includes(text) && !/filtering \d/.test(this.text));
  }

  async settle() {
    await sleep(1);
    await new Promise((resolve) => this.xterm.write('', resolve));
  }

  async quit() {
    this.listener.input(KEYS.ctrlC);
    return this.outcome;
  }
}

/**
 * Opens the viewer with these arguments, and waits until it has loaded. `sources` take the place of
 * the files.
 */
export async function open(args, { columns = 120, rows = 24, sources, env = {} } = {}) {
  const { given, paths } = parseArguments(['--config', '-', '-i', ...args]);
  const config = await loadConfig(new Settings(given).all('config'), {});
  const settings = new Settings([...config.given, ...given]);
  const named = await requestOf(paths, settings, config, env, () => {});
  const request = { ...named, sources: sources ?? named.sources };
  const terminal = new TestTerminal(columns, rows);
  terminal.outcome = view({ request, settings, config, env: {} }, terminal);
  onTestFinished(() => terminal.listener && terminal.quit());
  const isLoaded = () => terminal.text.trim() !== '' && !/load|filtering \d/.test(terminal.text);
  let isOver = false;
  const over = terminal.outcome.finally(() => (isOver = true));
  await Promise.race([over, terminal.until(() => isOver || isLoaded())]);
  return terminal;
}

/** The viewer on a file of a hundred records. */
export const openHundred = (args = [], options = {}) =>
  open([...args, fileWith(recordLines(1, 100))], options);
