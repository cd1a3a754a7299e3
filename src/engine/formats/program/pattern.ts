// Parses the pattern of a built-in layout into pieces. `layouts/layout.ts` describes the syntax.
import { LEVEL_NAMES } from '../../value/level.js';
import * as c from '../matcher/codes.js';
import { PIECE_TYPES, type PieceType, TIME_KINDS } from './piece-types.js';
import { BYTE, firstPieces, mayBeEmpty, type Node, type Piece } from './pieces.js';

type Item = PieceType | { readonly options: readonly (readonly Item[])[] };

const TOKEN = /<[^<>]+>|\\.|./gsu;
const BLANKS: Piece = { operation: c.RUN, bytes: String.raw` \t`, least: 1, most: 2 ** 30 };
const ROLE_FIELDS = ['time', 'level', 'message', 'logger', 'caller', 'prefix'];

const open = (field: string): Piece => ({ operation: c.OPEN, field, valueType: c.TEXT });

const SHORTHANDS: Readonly<Record<string, readonly Item[]>> = {
  '+': [BLANKS],
  '*': [{ ...BLANKS, least: 0 }],
  $: [{ operation: c.LINE_END }],
  refuse: [{ operation: c.REFUSE }],
  priority: [{ operation: c.PRIORITY }],
  rest: [{ operation: c.REST, field: 'message', valueType: c.TEXT }],
  line: [open('message'), open('inner')],
  pairs: [open('pairs')],
};

function lookUp<Entry>(table: Readonly<Record<string, Entry>>, name: string): Entry {
  if (!Object.hasOwn(table, name)) {
    throw new Error(`"${name}" is not one of ${Object.keys(table).join(', ')}`);
  }
  return table[name];
}

function itemsOfPiece(text: string): readonly Item[] {
  if (Object.hasOwn(SHORTHANDS, text)) return SHORTHANDS[text];
  if (text[0] === '?') {
    return [{ operation: c.TIME_IS, operand: lookUp(TIME_KINDS, text.slice(1)) }];
  }
  if (text.startsWith('level=')) {
    const levels = Object.fromEntries(LEVEL_NAMES.map((name, level) => [name, level]));
    const operand = lookUp(levels, text.slice('level='.length));
    return [{ operation: c.SET_CONSTANT, field: 'level', operand }];
  }
  const [name, typeName] = text.split(':');
  const usualTypeName = name === 'time' || name === 'level' ? name : 'word';
  const type = lookUp(PIECE_TYPES, typeName ?? usualTypeName);
  const valueType =
    type.valueType === c.BARE && ROLE_FIELDS.includes(name) ? c.TEXT : type.valueType;
  return [{ ...type, valueType, field: name === '_' ? undefined : name }];
}

function itemsOfLiteral(character: string): Item[] {
  if (character === '\n') return [{ operation: c.NEXT_LINE }];
  return [...Buffer.from(character)].map((byte) => ({ operation: BYTE, operand: byte }));
}

/** Takes tokens up to the brace that closes this choice, or to the end. */
function parseOptions(tokens: string[], inChoice: boolean): Item[][] {
  const options: Item[][] = [[]];
  for (let token = tokens.shift(); token !== undefined; token = tokens.shift()) {
    const items = options[options.length - 1];
    if (inChoice && token === '}') return options;
    if (inChoice && token === '|') options.push([]);
    else if (token === '{') items.push({ options: parseOptions(tokens, true) });
    else if (token[0] === '<' && token.length > 1) items.push(...itemsOfPiece(token.slice(1, -1)));
    else items.push(...itemsOfLiteral(token[0] === '\\' ? token.slice(1) : token));
  }
  if (inChoice) throw new Error('a { is not closed');
  return options;
}

/** The bytes that the literals which may come next start with. */
function nextLiteralBytes(node: Node | undefined): number[] {
  return firstPieces(node).flatMap(({ piece, next }) => {
    if (piece.operation === BYTE) return [piece.operand ?? 0];
    return mayBeEmpty(piece) ? nextLiteralBytes(next) : [];
  });
}

function stoppingAtLiteral({ stopsAtLiteral: _, ...piece }: PieceType, next: Node): Piece {
  const stops = [...new Set(nextLiteralBytes(next))]
    .sort()
    .map((byte) => `\\x${byte.toString(16).padStart(2, '0')}`);
  const others = piece.bytes?.startsWith('^') ? piece.bytes.slice(1) : '';
  return { ...piece, bytes: `^${others}${stops.join('')}` };
}

/**
 * A piece that takes the literal after it as its own. A line break at the start of that is part of
 * it.
 */
function untilLiteral(piece: Piece, next: Node): Node {
  const bytes: number[] = [];
  let rest: Node | undefined = next;
  while (rest && 'piece' in rest) {
    const isOpeningBreak = rest.piece.operation === c.NEXT_LINE && bytes.length === 0;
    if (rest.piece.operation !== BYTE && !isOpeningBreak) break;
    bytes.push(rest.piece.operand ?? 0x0a);
    rest = rest.next;
  }
  if (bytes.length === 0) throw new Error('a piece of the type text needs a literal after it');
  return { piece: { ...piece, literal: Buffer.from(bytes).toString() }, next: rest };
}

function link(items: readonly Item[], last: Node): Node {
  return items.reduceRight<Node>((next, item) => {
    if ('options' in item) return { options: item.options.map((option) => link(option, next)) };
    if (item.operation === c.UNTIL) return untilLiteral(item, next);
    return { piece: item.stopsAtLiteral ? stoppingAtLiteral(item, next) : item, next };
  }, last);
}

/** The most captures that one way through the items makes. Two pieces make two each. */
function captureCount(items: readonly Item[]): number {
  const countOf = (item: Item): number => {
    if ('options' in item) return Math.max(...item.options.map(captureCount));
    if (item.operation === c.PRIORITY || item.operation === c.ENDPOINT) return 2;
    return item.field === undefined ? 0 : 1;
  };
  return items.reduce((sum, item) => sum + countOf(item), 0);
}

/** The pattern's pieces, which end in one that accepts the line with these traits. */
export function parsePattern(pattern: string, traits: number): Node {
  const [items] = parseOptions(pattern.match(TOKEN) ?? [], false);
  if (captureCount(items) > c.MAX_CAPTURES) {
    throw new Error(`it has over ${c.MAX_CAPTURES} captures`);
  }
  return link(items, { piece: { operation: c.ACCEPT, operand: traits }, next: undefined });
}
