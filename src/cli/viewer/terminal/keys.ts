// Decodes what a terminal sends into keys, pastes and clicks.

/**
 * A named key such as `up` or `ctrl-c`, one typed character, pasted text, or a click on a row of
 * the screen, counted from 0.
 */
export type Key =
  | { readonly kind: 'key'; readonly name: string }
  | { readonly kind: 'paste'; readonly text: string }
  | { readonly kind: 'click'; readonly row: number };

const BY_LETTER: Readonly<Record<string, string>> = {
  A: 'up',
  B: 'down',
  C: 'right',
  D: 'left',
  H: 'home',
  F: 'end',
  Z: 'shift-tab',
};
const BY_NUMBER: Readonly<Record<string, string>> = {
  1: 'home',
  3: 'delete',
  4: 'end',
  5: 'page-up',
  6: 'page-down',
  7: 'home',
  8: 'end',
  21: 'f10',
};
const BY_CONTROL: Readonly<Record<string, string>> = {
  '\r': 'enter',
  '\n': 'enter',
  '\t': 'tab',
  '\x7f': 'backspace',
  '\b': 'backspace',
  '\x1b': 'escape',
};
const BY_BUTTON: Readonly<Record<string, string>> = {
  64: 'wheel-up',
  65: 'wheel-down',
  66: 'left',
  67: 'right',
};
const PASTE_START = '\x1b[200~';
const PASTE_END = '\x1b[201~';
/** How long the start of a sequence waits for its rest, before it counts as Esc. */
const ESCAPE_MS = 20;

const named = (name: string | undefined): Key | undefined =>
  name === undefined ? undefined : { kind: 'key', name };

function nameOfCharacter(character: string): string {
  const name = BY_CONTROL[character];
  if (name !== undefined) return name;
  return character < ' ' ? `ctrl-${String.fromCharCode(character.charCodeAt(0) + 96)}` : character;
}

function keyOf(sequence: string): Key | undefined {
  if (sequence[0] !== '\x1b' || sequence.length === 1) return named(nameOfCharacter(sequence));
  const mouse = /^\x1b\[<(\d+);\d+;(\d+)M$/.exec(sequence);
  if (mouse) {
    const [, button, row] = mouse;
    return button === '0' ? { kind: 'click', row: Number(row) - 1 } : named(BY_BUTTON[button]);
  }
  if (sequence.endsWith('~')) return named(BY_NUMBER[Number.parseInt(sequence.slice(2), 10)]);
  return named(BY_LETTER[sequence.slice(-1)]);
}

/** Makes keys of what a terminal sends, however that is cut into pieces. */
export function keyDecoder(emit: (key: Key) => void): (text: string) => void {
  let held = '';
  let timer: NodeJS.Timeout | undefined;
  const drain = (waits: boolean): void => {
    while (held) {
      if (held.startsWith(PASTE_START)) {
        const end = held.indexOf(PASTE_END);
        if (end < 0) return;
        const text = held.slice(PASTE_START.length, end);
        held = held.slice(end + PASTE_END.length);
        emit({ kind: 'paste', text });
        continue;
      }
      if (waits && /^\x1b(?:\[[0-?]*|O)?$/.test(held)) {
        timer = setTimeout(() => drain(false), ESCAPE_MS);
        return;
      }
      const [sequence] = /^\x1b\[[0-?]*[@-~]|^\x1bO[A-Z]|^./su.exec(held) as RegExpExecArray;
      held = held.slice(sequence.length);
      const key = keyOf(sequence);
      if (key) emit(key);
    }
  };
  return (text) => {
    clearTimeout(timer);
    held += text;
    drain(true);
  };
}

export const isCharacter = (name: string): boolean => [...name].length === 1;

const WHEEL_ROWS = 3;

/**
 * How many rows a key moves by, where a page has so many. Undefined for a key that does not move.
 */
export function movement(name: string, page: number): number | undefined {
  const moves: readonly (readonly [rows: number, back: string[], forward: string[]])[] = [
    [1, ['up', 'k'], ['down', 'j']],
    [WHEEL_ROWS, ['wheel-up'], ['wheel-down']],
    [Math.max(1, page), ['page-up'], ['page-down', ' ']],
    [Infinity, ['home', 'g'], ['end', 'G']],
  ];
  for (const [rows, back, forward] of moves) {
    if (back.includes(name)) return -rows;
    if (forward.includes(name)) return rows;
  }
  return undefined;
}
