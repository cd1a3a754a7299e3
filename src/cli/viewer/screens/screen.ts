// What the viewer and its screens ask of each other, and the scrolling that the screens share.
import type { Appearance } from '../../../engine/plan/printing.js';
import type { Zone } from '../../../engine/time/zone.js';
import type { Prompt } from '../prompt.js';
import { clamp } from '../terminal/text.js';

export interface Size {
  readonly width: number;
  readonly height: number;
}

/** What fills the terminal above the status bar. */
export interface Screen {
  /** No more than `height` lines. They are cut to the width afterwards. */
  draw(size: Size): string[];
  /**
   * For the status bar: what is shown, and the state, which keeps its room when the bar is narrow.
   * Both are safe to print.
   */
  status(): { readonly subject: string; readonly state: string };
  /** The keys that matter here. */
  readonly hint: string;
  /** False if the key means nothing here. */
  press(name: string): boolean;
  click(row: number): void;
}

/** What a screen may ask of the viewer. */
export interface Host {
  readonly appearance: Appearance;
  readonly zone: Zone;
  /** Shows a message until the next key. */
  say(message: string): void;
  ask(prompt: Prompt): void;
  copy(text: string): void;
  /** Goes back to the list, with these filters added to the one that is set. */
  narrow(clauses: readonly string[]): void;
}

/** A cursor in a list of lines, and the window that keeps it in sight. */
export class Viewport {
  cursor = 0;
  top = 0;
  height = 1;

  /** Gives the numbers of the lines to show. */
  fit(count: number, height: number): number[] {
    this.height = Math.max(1, height);
    this.cursor = clamp(this.cursor, 0, count - 1);
    const topNearCursor = clamp(this.top, this.cursor - this.height + 1, this.cursor);
    this.top = clamp(topNearCursor, 0, count - this.height);
    return Array.from({ length: Math.min(this.height, count) }, (_, row) => this.top + row);
  }

  move(by: number, count: number): void {
    this.cursor = clamp(this.cursor + by, 0, count - 1);
  }
}

/** How many columns left and right scroll by. */
export const SIDE_STEP = 16;
