// The screen that shows one record, as a tree that folds.
import { escapeControls, quoted } from '../../../engine/output/escape.js';
import { shortenText } from '../../../engine/output/reshape.js';
import { elementOf, type Marker, markerOf, paint, stylesAt } from '../../../engine/output/style.js';
import { displayWidth } from '../../../engine/output/width.js';
import type { Styles } from '../../../engine/plan/printing.js';
import { type LogRecord, rootOf } from '../../../engine/record/record.js';
import { nameOf, valueFilter } from '../../../engine/reports/drill-down/filters.js';
import { plural } from '../../../engine/reports/figures.js';
import { printPointer } from '../../../engine/value/pointer.js';
import { compileRegex } from '../../../engine/value/regex.js';
import { isFields, isList, textOf, toJson } from '../../../engine/value/value.js';
import { Prompt } from '../prompt.js';
import { movement } from '../terminal/keys.js';
import { clip, selected, wrapped } from '../terminal/text.js';
import { type Host, type Screen, type Size, Viewport } from './screen.js';
import { TreeNode } from './tree.js';

/**
 * A line of the screen. A string may take several, each with a `text`; an HTTP header has no node.
 */
interface Line {
  readonly node: TreeNode | undefined;
  readonly kind: 'start' | 'more' | 'end';
  readonly text?: string;
}

/** In characters. A longer string is still searched and copied whole. */
const MAX_SHOWN_SIZE = 50_000;
const MIN_WRAP_WIDTH = 8;

export class RecordScreen implements Screen {
  readonly hint = 'arrows fold  e E all  / search  = ! filter  y Y copy  Esc back  ? help';
  private readonly root: TreeNode;
  private readonly headers: readonly string[];
  private readonly viewport = new Viewport();
  private lines: Line[] = [];
  private width = 80;
  private wraps = true;
  /** As the regex engine takes it. */
  private pattern: string | undefined;

  constructor(
    private readonly host: Host,
    { content }: LogRecord,
    private readonly searches: string[],
  ) {
    this.root = new TreeNode(rootOf(content));
    this.headers = content.document?.headers ? [...content.document.headers.split('\n'), ''] : [];
    this.layOut(undefined);
  }

  press(name: string): boolean {
    const { node, viewport, host } = this;
    const by = movement(name, viewport.height);
    const isOpenBranch = node.children.length > 0 && node.isOpen;
    if (name === 'enter' || name === ' ') this.fold(node, !node.isOpen);
    else if (by !== undefined) viewport.move(by, this.lines.length);
    else if (name === 'left') {
      if (isOpenBranch) this.fold(node, false);
      else this.fold(node.parent ?? node, true);
    } else if (name === 'right') {
      if (isOpenBranch) this.layOut(node.children[0]);
      else this.fold(node, true);
    } else if (name === 'e' || name === 'E') this.foldAll(name === 'e');
    else if (name === '/') this.askPattern();
    else if (name === 'n' || name === 'N') this.search(name === 'n' ? 1 : -1);
    else if (name === '=' || name === '!') this.narrow(name === '=');
    else if (name === 'y') host.copy(textOf(node.value));
    else if (name === 'Y') host.copy(printPointer(node.path));
    else if (name === 'w') {
      this.wraps = !this.wraps;
      this.layOut(node);
    } else return false;
    return true;
  }

  click(row: number): void {
    const at = this.viewport.top + row;
    if (at >= this.lines.length || row >= this.viewport.height) return;
    this.viewport.cursor = at;
    if (this.lines[at].node?.children.length) this.fold(this.node, !this.node.isOpen);
  }

  status(): { subject: string; state: string } {
    const subject = escapeControls(printPointer(this.node.path).slice(0, 1000)) || '(whole record)';
    return { subject, state: `${this.viewport.cursor + 1}/${this.lines.length}` };
  }

  draw({ width, height }: Size): string[] {
    if (width !== this.width) {
      this.width = width;
      this.layOut(this.lines[this.viewport.cursor].node);
    }
    const { appearance } = this.host;
    const styles = stylesAt(appearance, undefined);
    const mark = markerOf(
      this.pattern === undefined
        ? appearance
        : { ...appearance, highlights: [], highlightPatterns: [this.pattern] },
    );
    return this.viewport.fit(this.lines.length, height).map((at) => {
      const line = clip(this.lineText(this.lines[at], styles, mark), 0, width - 1);
      return at === this.viewport.cursor
        ? selected(`>${line}`, width, styles.highlight)
        : ` ${line}`;
    });
  }

  private get node(): TreeNode {
    return this.lines[this.viewport.cursor].node ?? this.root;
  }

  private lineText({ node, kind, text }: Line, styles: Styles, mark: Marker): string {
    if (!node) {
      return escapeControls(text ?? '').replace(/^HTTP\/.*|^[^:]+(?=:)/, (part) =>
        paint(styles.key, part),
      );
    }
    const { value, key, children, isOpen } = node;
    const indent = this.indentOf(node);
    const [open, close] = isList(value) ? '[]' : '{}';
    if (kind === 'end') return `${indent}  ${close}`;
    if (kind === 'more') return `${indent}    ${mark(styles, 'string', text ?? '')}`;
    const signs = this.host.appearance.ascii ? '+-' : '▸▾';
    const sign = children.length === 0 ? ' ' : signs[Number(isOpen)];
    const label =
      node.parent && typeof key === 'string' ? `${mark(styles, 'key', labelOf(key))}: ` : '';
    const start = `${indent}${paint(styles.punctuation, sign)} ${label}`;
    if (!isFields(value) && !isList(value)) {
      return start + mark(styles, elementOf(value), text ?? escapeControls(toJson(value)));
    }
    if (children.length === 0) return start + open + close;
    if (isOpen) return start + open;
    const summary = plural(children.length, isList(value) ? 'item' : 'key');
    return `${start}${open} ${paint(styles.punctuation, summary)} ${close}`;
  }

  private indentOf({ depth }: TreeNode): string {
    return ' '.repeat(Math.min(2 * depth, this.width >> 1));
  }

  /** A string's lines. The first shares its line with the key, if there is room. */
  private piecesOf(node: TreeNode, value: string): string[] {
    const text = shortenText(value, MAX_SHOWN_SIZE);
    if (!this.wraps) return [quoted(text)];
    const room = Math.max(MIN_WRAP_WIDTH, this.width - this.indentOf(node).length - 5);
    const pieces = quoted(text)
      .replace(/\\./g, (pair) => (pair === '\\n' ? '\\n\n' : pair))
      .split('\n');
    const { parent, key } = node;
    const labelWidth = parent && typeof key === 'string' ? displayWidth(labelOf(key)) : 0;
    const beside = room - labelWidth;
    if (pieces.length === 1 && 2 * pieces[0].length <= beside) return pieces;
    const [first] = beside < MIN_WRAP_WIDTH ? [''] : wrapped(pieces[0], beside, 1);
    pieces[0] = pieces[0].slice(first.length);
    return [first, ...pieces.filter(Boolean).flatMap((piece) => wrapped(piece, room, Infinity))];
  }

  /** Makes the lines anew, with the cursor on `focus`. */
  private layOut(focus: TreeNode | undefined): void {
    const lines: Line[] = this.headers.map((text) => ({ node: undefined, kind: 'start', text }));
    const add = (node: TreeNode): void => {
      if (node === focus) this.viewport.cursor = lines.length;
      const pieces = typeof node.value === 'string' ? this.piecesOf(node, node.value) : [undefined];
      for (const [index, text] of pieces.entries()) {
        lines.push({ node, kind: index ? 'more' : 'start', text });
      }
      if (!node.isOpen || node.children.length === 0) return;
      for (const child of node.children) add(child);
      lines.push({ node, kind: 'end' });
    };
    add(this.root);
    this.lines = lines;
  }

  private fold(node: TreeNode, isOpen: boolean): void {
    node.isOpen = isOpen;
    this.layOut(node);
  }

  /** The root stays open, so that its keys can be seen. */
  private foldAll(isOpen: boolean): void {
    let focus = this.node;
    for (const node of this.root.descendants()) node.isOpen = isOpen || node === this.root;
    while (!isOpen && focus.parent?.parent) focus = focus.parent;
    this.layOut(focus);
  }

  private askPattern(): void {
    const accepted = (text: string): void => {
      if (!text) {
        this.pattern = undefined;
        return;
      }
      // Throws for a bad regex, which keeps the prompt open.
      compileRegex(text);
      const hasCapital = /\p{Lu}/u.test(text.replace(/\\./g, ''));
      this.pattern = hasCapital ? text : `(?i)${text}`;
      this.search(1);
    };
    this.host.ask(
      new Prompt({ label: () => 'search: ', text: '', history: this.searches, accepted }),
    );
  }

  private search(step: 1 | -1): void {
    if (this.pattern === undefined) {
      this.host.say('nothing to search for yet: press /');
      return;
    }
    const regex = compileRegex(this.pattern);
    const holds = ({ key, value }: TreeNode): boolean => {
      if (typeof key === 'string' && regex.test(key)) return true;
      return !isFields(value) && !isList(value) && regex.test(textOf(value));
    };
    const nodes = this.root.descendants();
    const from = nodes.indexOf(this.node);
    for (let passed = 1; passed <= nodes.length; passed++) {
      const node = nodes[(from + step * passed + nodes.length) % nodes.length];
      if (!holds(node)) continue;
      node.reveal();
      this.layOut(node);
      return;
    }
    this.host.say('no key or value matches');
  }

  private narrow(keeps: boolean): void {
    const { path, value } = this.node;
    if (path.length === 0) {
      this.host.say('move to a field first');
      return;
    }
    const clause = valueFilter(nameOf(printPointer(path)), value);
    this.host.narrow([keeps ? clause : `not (${clause})`]);
  }
}

const labelOf = (key: string): string => quoted(shortenText(key, 200));
