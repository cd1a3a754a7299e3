// Turns pieces into the matcher's instructions. Layouts that start alike share those instructions,
// and each choice has a table of the options that can start with each byte, so a line pays little
// for the layouts that it is not in.
import * as c from '../matcher/codes.js';
import { BYTE, firstPieces, mayBeEmpty, type Node, type Piece, type PieceNode } from './pieces.js';

/** One for each bit of a mask. */
const MAX_OPTIONS = 31;
const MAX_LITERAL_LENGTH = 4;
/** In a choice's table, this stands for every byte that is not ASCII. */
const WIDE = c.CHOICE_BYTES - 1;
const LINE_ENDS = [0x0a, 0x0d];

const ALL_BYTES = Array.from({ length: c.CHOICE_BYTES }, (_, code) => code);
const knownMembers = new Map<string, boolean[]>();

/** Which ASCII bytes are in the class. */
function membersOf(bytes: string, wide: boolean): boolean[] {
  const known = knownMembers.get(`${wide} ${bytes}`);
  if (known) return known;
  const pattern = new RegExp(`[${bytes}]`);
  const isMember = (code: number): boolean =>
    !LINE_ENDS.includes(code) && pattern.test(String.fromCharCode(code));
  const members = Array.from({ length: c.CHOICE_BYTES }, (_, code) =>
    code === WIDE ? wide : isMember(code),
  );
  knownMembers.set(`${wide} ${bytes}`, members);
  return members;
}

/**
 * The bytes that pieces other than runs and literals can start with. Those not listed can start
 * with any.
 */
const FIRST_BYTES: Readonly<Record<number, string>> = {
  [c.READ_TIME]: String.raw`\dADFJMNOSTW`,
  [c.PRIORITY]: String.raw`\d`,
  [c.ENDPOINT]: String.raw`\da-fA-F:[`,
  [c.ELEMENTS]: '[',
};

export class Assembler {
  /** The address after all that has been written. */
  end: number;
  private readonly bytes: Uint8Array;
  private readonly tables = new Map<string, number>();
  private readonly emitted = new Map<string, number>();
  private readonly ids = new Map<Node, number>();

  /** `fields` gains the name of each field that is new, and a field's number is its index. */
  constructor(
    private readonly words: Int32Array,
    start: number,
    readonly fields: string[],
  ) {
    this.end = start;
    this.bytes = new Uint8Array(words.buffer, words.byteOffset, words.byteLength);
  }

  /**
   * Gives the address of a program that tries these in turn. Those that start alike are tried where
   * the first of them stands.
   */
  emit(nodes: readonly (Node | undefined)[]): number {
    const firsts = [...new Set(nodes.flatMap(firstPieces))];
    const key = firsts.map((node) => this.idOf(node)).join();
    let address = this.emitted.get(key);
    if (address === undefined) {
      const groups = groupByPiece(firsts);
      address = groups.length === 1 ? this.emitPiece(groups[0]) : this.emitChoice(groups);
      this.emitted.set(key, address);
    }
    return address;
  }

  writeSet(address: number, bytes: string, wide: boolean): void {
    const at = 4 * address;
    const members = membersOf(bytes, wide);
    for (const [code, isMember] of members.entries()) {
      if (!isMember) this.bytes[at + (code & 15)] |= 1 << (code >> 4);
    }
    const beyondAscii = wide ? 0 : 0xff;
    for (let high = 0; high < 16; high++) {
      this.bytes[at + 16 + high] = high < 8 ? 1 << high : beyondAscii;
    }
  }

  private idOf(node: Node): number {
    if (!this.ids.has(node)) this.ids.set(node, this.ids.size);
    return this.ids.get(node) as number;
  }

  private allocate(size: number): number {
    if (this.end + size > c.CODE_END) throw new RangeError('the layouts do not fit in their table');
    this.end += size;
    return this.end - size;
  }

  private fieldNumber(name: string | undefined): number {
    if (name === undefined) return c.NONE;
    if (!this.fields.includes(name)) {
      this.fields.push(name);
      if (this.fields.length > c.MAX_FIELDS) {
        throw new RangeError('the layouts have too many fields');
      }
    }
    return this.fields.indexOf(name);
  }

  private operandOf(piece: Piece): number {
    const { operation, bytes, wide = false, literal, field, operand = 0 } = piece;
    if (operation === c.ENDPOINT) return this.fieldNumber(`${field}_port`);
    if (literal !== undefined) {
      const encoded = Buffer.from(literal);
      const address = this.allocate(Math.ceil(encoded.length / 4));
      this.bytes.set(encoded, 4 * address);
      return address;
    }
    if (bytes === undefined) return operand;
    return this.shared(`${wide} ${bytes}`, c.SET_SIZE, (set) => this.writeSet(set, bytes, wide));
  }

  private instruction(operation: number): number {
    const address = this.allocate(c.INSTRUCTION_SIZE);
    this.words[address + c.OPERATION] = operation;
    this.words[address + c.FIELD] = c.NONE;
    return address;
  }

  /** The nodes all have one piece. */
  private emitPiece(nodes: readonly PieceNode[]): number {
    const { words } = this;
    const { piece } = nodes[0];
    const isLiteral = piece.operation === BYTE;
    const address = this.instruction(isLiteral ? c.NOTHING : piece.operation);
    words[address + c.FIELD] = this.fieldNumber(piece.field);
    words[address + c.VALUE_TYPE] = piece.valueType ?? 0;
    words[address + c.OPERAND] = this.operandOf(piece);
    words[address + c.LEAST] =
      piece.literal === undefined ? (piece.least ?? 0) : Buffer.byteLength(piece.literal);
    words[address + c.MOST] = piece.most ?? 0;
    words[address + c.CHECK] = piece.check ?? c.ANY;
    if (piece.operation === c.ACCEPT) return address;
    let rest = isLiteral ? nodes : nodes.flatMap(({ next }) => firstPieces(next));
    for (let length = 0; length < MAX_LITERAL_LENGTH && isOneByte(rest); length++) {
      words[address + c.LITERAL] |= (rest[0].piece.operand ?? 0) << (8 * length);
      words[address + c.LITERAL_MASK] |= 0xff << (8 * length);
      words[address + c.LITERAL_LENGTH]++;
      rest = rest.flatMap(({ next }) => firstPieces(next));
    }
    words[address + c.NEXT] = this.emit(rest);
    return address;
  }

  private emitChoice(groups: readonly PieceNode[][]): number {
    const options = atMostMaxOptions(groups);
    const address = this.instruction(c.CHOOSE);
    const addresses = this.allocate(options.length);
    this.words[address + c.MOST] = options.length;
    const masks = new Int32Array(c.CHOICE_BYTES);
    for (const [index, option] of options.entries()) {
      for (const code of option.flatMap(firstBytesOf)) masks[code] |= 1 << index;
      this.words[addresses + index] = this.emit(option);
    }
    this.words[address + c.OPERAND] = this.shared(masks.join(), c.CHOICE_BYTES, (table) =>
      this.words.set(masks, table),
    );
    return address;
  }

  /** The address of a table, which is written only the first time that it is asked for. */
  private shared(key: string, size: number, write: (address: number) => void): number {
    if (!this.tables.has(key)) {
      this.tables.set(key, this.allocate(size));
      write(this.end - size);
    }
    return this.tables.get(key) as number;
  }
}

function groupByPiece(nodes: readonly PieceNode[]): PieceNode[][] {
  const groups = new Map<string, PieceNode[]>();
  for (const node of nodes) {
    const key = JSON.stringify(node.piece);
    groups.set(key, [...(groups.get(key) ?? []), node]);
  }
  return [...groups.values()];
}

/** The groups that a mask has no bits for become one last option, which is a choice of its own. */
function atMostMaxOptions(groups: readonly PieceNode[][]): readonly PieceNode[][] {
  if (groups.length <= MAX_OPTIONS) return groups;
  return [...groups.slice(0, MAX_OPTIONS - 1), groups.slice(MAX_OPTIONS - 1).flat()];
}

function isOneByte(nodes: readonly PieceNode[]): boolean {
  return nodes.every(
    ({ piece }) => piece.operation === BYTE && piece.operand === nodes[0].piece.operand,
  );
}

/** The indexes in a choice's table of the bytes that can stand first. */
function firstBytesOf({ piece, next }: PieceNode): number[] {
  if (piece.operation === BYTE) return [Math.min(piece.operand ?? 0, WIDE)];
  if (piece.operation === c.LINE_END || piece.operation === c.NEXT_LINE) return LINE_ENDS;
  const bytes = piece.firstBytes ?? piece.bytes ?? FIRST_BYTES[piece.operation];
  const members = bytes === undefined ? [] : membersOf(bytes, piece.wide ?? false);
  const own = ALL_BYTES.filter((code) => members[code]);
  if (mayBeEmpty(piece)) return [...new Set([...own, ...firstPieces(next).flatMap(firstBytesOf)])];
  return bytes === undefined ? ALL_BYTES : own;
}
