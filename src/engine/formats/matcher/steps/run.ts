// Runs a program of pieces over bytes. A program has no loops and no piece gives bytes back, so the
// time is linear.

import * as c from '../codes';
import { byteAt, findLiteral, lowestBit, quadAt, setWord, skip, word } from '../memory';
import { writeCapture } from '../reading';
import { passes } from './checks';
import {
  accept,
  captureEndpoint,
  capturePriority,
  cellEnd,
  closeCapture,
  closingQuote,
  elementsEnd,
  levelBetween,
  lineEndAt,
} from './piece-readers';
import { timeEnd, timeKind } from './times';

/**
 * A choice that can be taken back: its instruction, the options left, the offset and the end of the
 * captures.
 */
const CHOICE_SIZE = 4;

/**
 * Whether a layout of the program fits from `start` on. If so, its captures and traits are added to
 * the reading. This is the hot loop of every text log, so it is one function with its state in
 * local variables.
 */
export function run(program: i32, reading: i32, start: i32): boolean {
  const limit = word(reading + c.TEXT_END);
  let step = program;
  let at = start;
  let top = word(reading + c.CAPTURES_END);
  let choice = c.CHOICES;
  let kind = 0;
  while (true) {
    const operand = word(step + c.OPERAND);
    /** Where the piece's value ends, or NONE if it does not fit. */
    let end = at;
    /** How many more bytes the piece takes. */
    let beyond = 0;
    let detail = 0;
    let field = word(step + c.FIELD);
    switch (word(step + c.OPERATION)) {
      case c.RUN:
        end = skip(at, operand);
        if (end - at < word(step + c.LEAST) || end - at > word(step + c.MOST)) end = c.NONE;
        break;
      case c.CHOOSE: {
        const code = byteAt(at);
        const options = word(operand + (code < c.CHOICE_BYTES ? code : c.CHOICE_BYTES - 1));
        if (options === 0) {
          end = c.NONE;
          break;
        }
        const others = options & (options - 1);
        if (others !== 0) {
          setWord(choice, step);
          setWord(choice + 1, others);
          setWord(choice + 2, at);
          setWord(choice + 3, top);
          choice += CHOICE_SIZE;
        }
        step = word(step + c.INSTRUCTION_SIZE + lowestBit(options));
        continue;
      }
      case c.NOTHING:
        break;
      case c.READ_TIME:
        end = timeEnd(at);
        kind = timeKind();
        detail = kind;
        break;
      case c.TIME_IS:
        if ((kind & operand) === 0) end = c.NONE;
        break;
      case c.READ_LEVEL:
        end = skip(at, operand);
        detail = levelBetween(at, end);
        if (detail < 0) end = c.NONE;
        break;
      case c.UNTIL:
        beyond = word(step + c.LEAST);
        end = findLiteral(at, limit, operand, beyond);
        break;
      case c.QUOTED:
        end = closingQuote(at, limit);
        break;
      case c.CELL:
        end = cellEnd(at, limit);
        break;
      case c.OPEN:
        top = writeCapture(top, field, at, limit, word(step + c.VALUE_TYPE), 0);
        field = c.NONE;
        break;
      case c.CLOSE:
        closeCapture(top, field, at);
        field = c.NONE;
        break;
      case c.REST:
        end = limit;
        break;
      case c.LINE_END:
        if (at < limit && lineEndAt(at) < 0) end = c.NONE;
        break;
      case c.NEXT_LINE:
        end = at < limit ? lineEndAt(at) : c.NONE;
        beyond = 1;
        break;
      case c.SET_CONSTANT:
        top = writeCapture(top, field, operand, operand, c.CONSTANT, operand);
        field = c.NONE;
        break;
      case c.PRIORITY:
        end = skip(at, c.DIGITS);
        top = capturePriority(top, at, end);
        if (top < 0) end = c.NONE;
        break;
      case c.ENDPOINT:
        end = skip(at, c.NOT_BLANKS);
        top = captureEndpoint(top, field, operand, at, end);
        field = c.NONE;
        if (top < 0) end = c.NONE;
        break;
      case c.ELEMENTS:
        end = elementsEnd(at, limit);
        break;
      case c.REFUSE:
        return false;
      default:
        accept(reading, top, operand, at);
        return true;
    }
    const isFollowed =
      end >= 0 && (quadAt(end + beyond) & word(step + c.LITERAL_MASK)) === word(step + c.LITERAL);
    const fits =
      isFollowed && (word(step + c.CHECK) === c.ANY || passes(word(step + c.CHECK), at, end));
    if (fits) {
      if (field >= 0) top = writeCapture(top, field, at, end, word(step + c.VALUE_TYPE), detail);
      at = end + beyond + word(step + c.LITERAL_LENGTH);
      step = word(step + c.NEXT);
      continue;
    }
    if (choice === c.CHOICES) return false;
    const latest = choice - CHOICE_SIZE;
    const options = word(latest + 1);
    at = word(latest + 2);
    top = word(latest + 3);
    step = word(word(latest) + c.INSTRUCTION_SIZE + lowestBit(options));
    const others = options & (options - 1);
    setWord(latest + 1, others);
    if (others === 0) choice = latest;
  }
}
