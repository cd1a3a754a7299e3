// The screen that lists the keys.

import { paint, stylesAt } from '../../../engine/output/style.js';
import { reportKeysHelp } from '../report-keys.js';
import { movement } from '../terminal/keys.js';
import { clamp, wrapped } from '../terminal/text.js';
import type { Host, Screen, Size } from './screen.js';

const SECTIONS: Readonly<Record<string, readonly (readonly [keys: string, action: string])[]>> = {
  Everywhere: [
    ['arrows j k', 'Move, as do PgUp, PgDn and the wheel; left and right scroll'],
    ['g G Home End', 'Go to the start or the end; the end resumes following'],
    ['/ f', 'Filter as you type: an expression as for -q, or plain text'],
    ['r l', 'Switch the filter to a regex and back; cycle the least level'],
    ['Enter', "Open a record, or list a table row's records"],
    ['Esc', 'Go back, stop a query, or clear the filter'],
    [';', 'SQL over the filtered records'],
    reportKeysHelp(),
    ['w t T', 'Wrap; relative times; next theme'],
    ['? q', 'This help; quit, as do F10 and Ctrl-C'],
  ],
  'In the list': [['R e', 'Reverse the order; export the filtered records to a new file']],
  'In a record': [
    ['left right', 'Fold and unfold, as do Enter and a click'],
    ['e E', 'Expand or collapse all'],
    ['/ n N', 'Search with a regex; next and previous match'],
    ['= !', 'Filter to or against this value'],
    ['y Y', 'Copy the value or its pointer'],
  ],
  'At a prompt': [['Tab up', 'Complete a field, operator or value; recall earlier entries']],
};
const KEYS_WIDTH = 14;

export class HelpScreen implements Screen {
  readonly hint = 'Esc back  q quit';
  private top = 0;
  private page = 1;

  constructor(private readonly host: Host) {}

  press(name: string): boolean {
    const by = movement(name, this.page);
    this.top = clamp(this.top + (by ?? 0), 0, Number.MAX_SAFE_INTEGER);
    return by !== undefined;
  }

  click(): void {
    // Nothing here can be chosen.
  }

  status(): { subject: string; state: string } {
    return { subject: 'help', state: '' };
  }

  draw({ width, height }: Size): string[] {
    const styles = stylesAt(this.host.appearance, undefined);
    const lines = Object.entries(SECTIONS)
      .flatMap(([title, keys]) => [
        paint(styles.header, title),
        ...keys.map(([key, action]) => `  ${paint(styles.key, key.padEnd(KEYS_WIDTH))}${action}`),
      ])
      .flatMap((line) => wrapped(line, width, Infinity));
    this.page = height;
    this.top = clamp(this.top, 0, lines.length - height);
    return lines.slice(this.top, this.top + height);
  }
}
