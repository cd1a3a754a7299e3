// The tokens and keywords of SQL, and their lexer.
import { createToken, type IToken, Lexer, type TokenType } from 'chevrotain';
import { markKeywords, sticky, symbol, tokenize } from './parser-base.js';

export const Identifier = createToken({ name: 'Identifier', label: 'a name', pattern: Lexer.NA });
export const Operator = createToken({ name: 'Operator', label: 'an operator', pattern: Lexer.NA });

/** A whole dotted path is one token, so that a keyword after a dot (`span.end`) is a name. */
export const Word = symbol(
  'Word',
  'a name',
  String.raw`[\p{L}_@$][\p{L}\p{N}\p{M}_@$]*(?:\.[\p{L}\p{N}\p{M}_@$]+|\.?\[\d+\])*`,
  Identifier,
);
export const QuotedName = symbol('QuotedName', 'a name', /"(?:[^"]|"")*"/y, Identifier);
export const Text = symbol('Text', 'a string', /'(?:[^']|'')*'/y);
export const NumberToken = symbol(
  'Numeral',
  'a number',
  String.raw`(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?(?![\p{L}_\d])`,
);
export const Open = symbol('Open', '"("', /\(/y);
export const Close = symbol('Close', '")"', /\)/y);
export const Comma = symbol('Comma', '","', /,/y);
export const Dot = symbol('Dot', '"."', /\./y);
export const Semicolon = symbol('Semicolon', '";"', /;/y);
export const DoubleColon = symbol('DoubleColon', '"::"', /::/y);
export const Star = symbol('Star', '"*"', /\*/y, Operator);
export const Sign = symbol('Sign', '"+" or "-"', /\+|-(?!>)/y, Operator);
const OtherOperator = symbol(
  'OtherOperator',
  'an operator',
  /\|\||==?|!=|<>|[<>]=?|[/%]/y,
  Operator,
);

export const SetFile = createToken({
  name: 'SetFile',
  label: '@file',
  line_breaks: false,
  // Elsewhere `@` starts a name, as in `@timestamp`.
  pattern: (text, offset, tokens) =>
    tokens.at(-1)?.image.toLowerCase() === 'in'
      ? sticky(/@(?:'[^']*'|"[^"]*"|[^\s,();]+)/y)(text, offset)
      : null,
});

const RESERVED = [
  'select',
  'distinct',
  'from',
  'where',
  'having',
  'limit',
  'as',
  'union',
  'join',
  'on',
  'with',
  'and',
  'or',
  'not',
  'in',
  'is',
  'null',
  'true',
  'false',
  'like',
  'ilike',
  'between',
  'case',
  'when',
  'then',
  'else',
] as const;

/** Words that SQL needs only in certain places; in an expression, and after AS, they are names. */
const CONTEXTUAL = [
  'group',
  'order',
  'by',
  'offset',
  'all',
  'asc',
  'desc',
  'nulls',
  'first',
  'last',
  'filter',
  'cast',
  'end',
  'left',
  'inner',
  'outer',
  'cross',
  'using',
  'regexp',
] as const;

type Keyword = (typeof RESERVED)[number] | (typeof CONTEXTUAL)[number];

const keywordToken = (word: string, categories: TokenType[]): [string, TokenType] => [
  word,
  createToken({ name: word.toUpperCase(), pattern: Lexer.NA, categories }),
];

const keywords = new Map([
  ...RESERVED.map((word) => keywordToken(word, [])),
  ...CONTEXTUAL.map((word) => keywordToken(word, [Identifier])),
]);

export const keyword = Object.fromEntries(keywords) as Readonly<Record<Keyword, TokenType>>;

export const isReserved = (word: string): boolean =>
  (RESERVED as readonly string[]).includes(word.toLowerCase());

const Space = createToken({
  name: 'Space',
  pattern: sticky(/\s+|--[^\n]*|\/\*[\s\S]*?\*\//y),
  line_breaks: true,
  group: Lexer.SKIPPED,
});

export const sqlTokens: TokenType[] = [
  Space,
  SetFile,
  NumberToken,
  Word,
  QuotedName,
  Text,
  Open,
  Close,
  Comma,
  Dot,
  Semicolon,
  DoubleColon,
  Star,
  Sign,
  OtherOperator,
  Identifier,
  Operator,
  ...keywords.values(),
];

function mendFor(character: string): string {
  if (character === '`') return 'quote a name with double quotes: "user-agent"';
  if (character === '-') return "-> and ->> are not supported: write a.b, or json_extract(a, '/b')";
  if (character === '~') return "for a regex, write x REGEXP 'pattern'";
  if (character === '[') return 'an index is a whole number from 0, as in tags[0]';
  if (/\d/.test(character)) return "text needs quotes, as in '5m'";
  return 'text goes in \'single quotes\', and a name with odd characters in "double quotes"';
}

let lexer: Lexer | undefined;

export function tokenizeSql(source: string): IToken[] {
  lexer ??= new Lexer(sqlTokens, {
    positionTracking: 'onlyOffset',
    skipValidations: true,
    safeMode: true,
  });
  return markKeywords(tokenize(lexer, source, mendFor), Word, keywords);
}
