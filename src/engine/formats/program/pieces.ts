// The pieces that patterns are made of, and the graph that they form.
import * as c from '../matcher/codes.js';

/** One step of a layout. It becomes one instruction, or a part of one if it is a literal byte. */
export interface Piece {
  /** An operation of `codes.ts`, or BYTE. */
  readonly operation: number;
  /** The name of the field that it captures. */
  readonly field?: string;
  readonly valueType?: number;
  /**
   * The bytes that a run may hold: the inside of a regex's class, tried on ASCII. With `wide`, all
   * others are in it too.
   */
  readonly bytes?: string;
  readonly wide?: boolean;
  /**
   * Those that it may start with, if its check allows fewer than `bytes`. Other lines then do not
   * try it.
   */
  readonly firstBytes?: string;
  readonly least?: number;
  readonly most?: number;
  readonly check?: number;
  /** What UNTIL looks for. */
  readonly literal?: string;
  /** A literal's byte, a mask of time kinds, a constant, or traits. */
  readonly operand?: number;
}

export const BYTE = -1;

/** A piece and what follows it; or a choice, whose options all lead to what follows it. */
export type Node =
  | { readonly piece: Piece; readonly next: Node | undefined }
  | { readonly options: readonly Node[] };

export type PieceNode = Extract<Node, { piece: Piece }>;

/** The pieces that may come first, in order of preference. */
export function firstPieces(node: Node | undefined): PieceNode[] {
  if (!node) return [];
  return 'options' in node ? node.options.flatMap(firstPieces) : [node];
}

const TAKES_NO_BYTES = [c.NOTHING, c.TIME_IS, c.OPEN, c.CLOSE, c.SET_CONSTANT];

/** Whether what follows the piece may start where the piece does. */
export const mayBeEmpty = ({ operation, least }: Piece): boolean =>
  TAKES_NO_BYTES.includes(operation) || (operation === c.RUN && least === 0);

/** Links pieces that follow one another. */
export function chain(pieces: readonly Piece[], next?: Node): Node | undefined {
  return pieces.reduceRight<Node | undefined>((rest, piece) => ({ piece, next: rest }), next);
}
