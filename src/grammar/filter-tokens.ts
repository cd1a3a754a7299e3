// The tokens of `-q` filters, and their lexer.
import { createToken, type IToken, Lexer, type TokenType } from 'chevrotain';
import { markKeywords, sticky, symbol, tokenize } from './parser-base.js';

const category = (name: string, label: string, ...categories: TokenType[]): TokenType =>
  createToken({ name, label, pattern: Lexer.NA, categories });

/** A word or a quoted string. Keywords are words too, so none is reserved. */
export const Atom = category('Atom', 'a value');
export const Or = category('Or', '"or"');
export const And = category('And', '"and"');
export const Not = category('Not', '"not"');
export const Operator = category('Operator', 'an operator');

export const Word = symbol(
  'Word',
  'a word',
  // `!` ends a word before an operator. `~0` and `~1` are a pointer's escapes.
  String.raw`(?:[\p{L}\p{N}\p{M}@._\-:/#%$*+?[\]]|!(?![=~])|~(?=\d))+`,
  Atom,
);
export const JsonString = symbol('JsonString', 'a string', /"(?:[^"\\]|\\[\s\S])*"/y, Atom);
export const RawString = symbol('RawString', 'a string', /'[^']*'/y, Atom);
export const Open = symbol('Open', '"("', /\(/y);
export const Close = symbol('Close', '")"', /\)/y);
export const Comma = symbol('Comma', '","', /,/y);
export const OperatorSymbol = symbol(
  'OperatorSymbol',
  'an operator',
  /!?~~?=|==?|!=|<>|[<>]=?/y,
  Operator,
);
const OrSymbol = symbol('OrSymbol', '"||"', /\|\|/y, Or);
const AndSymbol = symbol('AndSymbol', '"&&"', /&&/y, And);

const Bang = createToken({
  name: 'Bang',
  categories: [Not],
  line_breaks: false,
  // After an operator, `!` starts a bare value.
  pattern: (text, offset, tokens) =>
    text[offset] === '!' && tokens.at(-1)?.tokenType !== OperatorSymbol ? ['!'] : null,
});

const MARK_BEFORE_OPERATOR =
  /^\?\s*([=<>~!]|(?:not|in|like|contains?|match(?:es)?|eq|ne|[lg][te])[\s("'])/i;

export const QuestionMark = createToken({
  name: 'Question',
  line_breaks: false,
  // A `?` that touches its name is lexed with it, and the parser takes it off.
  pattern: (text, offset, tokens) => {
    if (text[offset] !== '?' || tokens.at(-1)?.tokenType === OperatorSymbol) return null;
    return MARK_BEFORE_OPERATOR.test(text.slice(offset, offset + 40)) ? ['?'] : null;
  },
});

const OrWord = category('OrWord', '"or"', Or, Atom);
const AndWord = category('AndWord', '"and"', And, Atom);
export const NotWord = category('NotWord', '"not"', Not, Atom);
export const OperatorWord = category('OperatorWord', 'an operator', Operator, Atom);
export const In = category('In', '"in"', Atom);
export const Exists = category('Exists', '"exists"', Atom);
export const Cidr = category('Cidr', '"cidr"', Atom);

const OPERATOR_WORDS = 'eq ne lt le gt ge contain contains like match matches'.split(' ');

const MARKED_OPERATOR = new RegExp(`^(.+\\?)(not|in|${OPERATOR_WORDS.join('|')})$`, 'i');

const keywords = new Map<string, TokenType>([
  ['or', OrWord],
  ['and', AndWord],
  ['not', NotWord],
  ['in', In],
  ['exist', Exists],
  ['exists', Exists],
  ['cidr', Cidr],
  ...OPERATOR_WORDS.map((word): [string, TokenType] => [word, OperatorWord]),
]);

const Space = createToken({
  name: 'Space',
  pattern: sticky(/\s+/y),
  line_breaks: true,
  group: Lexer.SKIPPED,
});

export const filterTokens: TokenType[] = [
  Space,
  OperatorSymbol,
  OrSymbol,
  AndSymbol,
  Bang,
  QuestionMark,
  Open,
  Close,
  Comma,
  JsonString,
  RawString,
  Word,
  Atom,
  Or,
  And,
  Not,
  Operator,
  ...new Set(keywords.values()),
];

function mendFor(character: string): string {
  if ('&|'.includes(character)) return `write ${character}${character}, or put the text in quotes`;
  if (character === '~') {
    return 'write ~= for a substring or ~~= for a regex, or put the text in quotes';
  }
  return 'put the name or value in quotes';
}

let lexer: Lexer | undefined;

/**
 * Parts `state?in` into a name with its mark and an operator, if what follows could not follow a
 * whole word. The lexer cannot tell, since `?` is also a wildcard in a bare value.
 */
function partedAtMark(token: IToken, index: number, tokens: readonly IToken[]): IToken[] {
  const [, name, word] = (token.tokenType === Word && MARKED_OPERATOR.exec(token.image)) || [];
  const next: IToken | undefined = tokens[index + 1];
  if (name === undefined || next === undefined) return [token];
  const mayFollowWord = [Close, Comma, OperatorSymbol, OrSymbol, AndSymbol].includes(
    next.tokenType,
  );
  const isConnective = next.tokenType === Word && /^(?:and|or)$/i.test(next.image);
  if (mayFollowWord || isConnective) return [token];
  const split = token.startOffset + name.length;
  return [
    { ...token, image: name },
    { ...token, image: word, startOffset: split },
  ];
}

export function tokenizeFilter(source: string): IToken[] {
  lexer ??= new Lexer(filterTokens, {
    positionTracking: 'onlyOffset',
    skipValidations: true,
    safeMode: true,
  });
  const tokens = tokenize(lexer, source, mendFor).flatMap(partedAtMark);
  return markKeywords(tokens, Word, keywords);
}
