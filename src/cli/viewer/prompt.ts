// One line of input, with history and completion.
import { escapeControls } from '../../engine/output/escape.js';
import { paint } from '../../engine/output/style.js';
import { displayWidth } from '../../engine/output/width.js';
import { QueryError } from '../../grammar/errors.js';
import { isCharacter } from './terminal/keys.js';
import { clip, oneLine } from './terminal/text.js';

/** Words that could take the place of the text from `start` on. */
export interface Choices {
  readonly start: number;
  readonly words: readonly string[];
}

export interface PromptOptions {
  label(): string;
  readonly text: string;
  /** Earlier entries, oldest first. The prompt adds to it. */
  readonly history: string[];
  complete?(before: string): Choices;
  /** These two throw an `LqError` for bad text. The prompt then shows it, and stays open. */
  changed?(text: string): Promise<void> | void;
  accepted(text: string): Promise<void> | void;
  cancelled?(): Promise<void> | void;
  /** Ctrl-R. */
  switchMode?(): void;
}

const FAULT_STYLE = '\x1b[4;31m';

const startOfLastWord = (text: string): number => text.trimEnd().lastIndexOf(' ') + 1;

export class Prompt {
  text: string;
  error: Error | undefined;
  private caret: number;
  /** The entry of the history that is shown, and what had been typed before going there. */
  private recalled: { at: number; draft: string } | undefined;
  private offered: (Choices & { at: number }) | undefined;

  constructor(readonly options: PromptOptions) {
    this.text = options.text;
    this.caret = this.text.length;
  }

  insert(text: string): void {
    this.splice(this.caret, this.caret, text.replace(/\p{Cc}+/gu, ' '));
  }

  press(name: string): void {
    if (name === 'tab' || name === 'shift-tab') {
      this.complete(name === 'tab' ? 1 : -1);
      return;
    }
    const { text, caret } = this;
    // A character may take two units of the text.
    const previous = /.$/su.exec(text.slice(Math.max(0, caret - 2), caret))?.[0] ?? '';
    const next = /^./su.exec(text.slice(caret))?.[0] ?? '';
    const back = caret - previous.length;
    const forward = caret + next.length;
    this.offered = undefined;
    if (isCharacter(name)) this.insert(name);
    else if (name === 'backspace') this.splice(back, caret, '');
    else if (name === 'delete' || name === 'ctrl-d') this.splice(caret, forward, '');
    else if (name === 'ctrl-u') this.splice(0, caret, '');
    else if (name === 'ctrl-k') this.splice(caret, text.length, '');
    else if (name === 'ctrl-w') this.splice(startOfLastWord(text.slice(0, caret)), caret, '');
    else if (name === 'left') this.caret = back;
    else if (name === 'right') this.caret = forward;
    else if (name === 'home' || name === 'ctrl-a') this.caret = 0;
    else if (name === 'end' || name === 'ctrl-e') this.caret = text.length;
    else if (name === 'up') this.recall(-1);
    else if (name === 'down') this.recall(1);
    else if (name === 'ctrl-r') this.options.switchMode?.();
  }

  remember(): void {
    const { history } = this.options;
    if (this.text.trim() && history.at(-1) !== this.text) history.push(this.text);
  }

  /** What to show above the line: the choices of a completion, or what is wrong. */
  remark(): string | undefined {
    const { offered, error } = this;
    if (offered && offered.words.length > 1) {
      return oneLine(offered.words.slice(Math.max(0, offered.at - 2)).join('  '));
    }
    if (!error) return undefined;
    if (!(error instanceof QueryError)) return oneLine(error.message);
    return oneLine([error.problem, error.mend].filter(Boolean).join(': '));
  }

  /** The line, scrolled so that the caret is in sight, with the place of an error underlined. */
  draw(width: number): { line: string; caret: number } {
    const { text, error } = this;
    const label = this.options.label();
    const isPlaced = error instanceof QueryError && error.query === text;
    const [start, end] = isPlaced ? error.at : [text.length, -1];
    const fault = end < 0 ? '' : paint(FAULT_STYLE, escapeControls(text.slice(start, end)) || ' ');
    const line =
      label +
      escapeControls(text.slice(0, start)) +
      fault +
      escapeControls(text.slice(Math.max(start, end)));
    const caret = displayWidth(label + escapeControls(text.slice(0, this.caret)));
    const left = Math.max(0, caret - width + 1);
    return { line: clip(line, left, width), caret: caret - left };
  }

  private splice(start: number, end: number, text: string): void {
    this.text = this.text.slice(0, start) + text + this.text.slice(end);
    this.caret = start + text.length;
  }

  private recall(step: number): void {
    const { history } = this.options;
    this.recalled ??= { at: history.length, draft: this.text };
    const { at, draft } = this.recalled;
    // The latest entry is often what the prompt opened with.
    const next = at + (history[at + step] === this.text ? 2 * step : step);
    if (next < 0) return;
    this.recalled = next < history.length ? { at: next, draft } : undefined;
    this.splice(0, this.text.length, history[next] ?? draft);
  }

  private complete(step: number): void {
    const choices = this.offered ?? this.options.complete?.(this.text.slice(0, this.caret));
    if (!choices?.words.length) return;
    const { start, words } = choices;
    const at = this.offered ? (this.offered.at + step + words.length) % words.length : 0;
    this.offered = words.length > 1 ? { start, words, at } : undefined;
    this.splice(start, this.caret, words.length > 1 ? words[at] : `${words[at]} `);
  }
}
