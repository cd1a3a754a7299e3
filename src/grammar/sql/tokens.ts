// The tokens and keywords of SQL, and their lexer.
import { createToken, type IToken, Lexer, type TokenType } from 'chevrotain';
import { markKeywords, sticky, symbol, tokenize } from '../parser-base.js';

export const Identifier = createToken({ name: 'Identifier', label: 'a name', pattern: Lexer.NA });
export const Operator = createToken({ name: 'Operator', label: 'an operator', pattern: Lexer.NA });

/** A whole dotted path is one token, so that a keyword after a dot (`span.end`) is a name. */
export const Word = symbol(
  'Word',
  'a name',
  String.raw`[\p{L}_@$][\p{L}\p{N}\p{M}_@$]*(?:\.[\p{L}\p{N}\p{M}_@$]+|\.?\[\d+\])*`,
  Identifier,
);
export const QuotedName = symbol('QuotedName', 'a name', /"(?:[^"]|"")*"|`[^`]*`/y, Identifier);
export const Text = symbol('Text', 'a string', /'(?:[^']|'')*'/y);
export const NumberToken = symbol(
  'Numeral',
  'a number',
  String.raw`(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?(?![\p{L}_\d])`,
);
export const Open = symbol('Open', '"("', /\(/y);
export const Close = symbol('Close', '")"', /\)/y);
export const OpenBracket = symbol('OpenBracket', '"["', /\[/y);
export const CloseBracket = symbol('CloseBracket', '"]"', /\]/y);
export const Comma = symbol('Comma', '","', /,/y);
export const Dot = symbol('Dot', '"."', /\./y);
export const Semicolon = symbol('Semicolon', '";"', /;/y);
export const DoubleColon = symbol('DoubleColon', '"::"', /::/y);
export const Colon = symbol('Colon', '":"', /:/y);
export const Star = symbol('Star', '"*"', /\*(?!\*)/y, Operator);
export const Sign = symbol('Sign', '"+" or "-"', /\+|-(?!>)/y, Operator);
const OtherOperator = symbol(
  'OtherOperator',
  'an operator',
  /\|\||==?|!=|<>|[<>]=?|->>?|\*\*|\/\/?|[%^]/y,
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

const QUERY_AHEAD = /^(?:all |distinct )?(?:\( )*(?:select|values|with|\() /;
const CLAUSE_AHEAD = /^(?:[,;)]|from|where|group|having|order|limit|offset \d+|union|on|using|)? /;
const JOIN_AHEAD = /^(?:(?:left|right|full|inner|cross|outer) )*join /;

const isOperandAhead = (ahead: string): boolean =>
  !CLAUSE_AHEAD.test(ahead) && !JOIN_AHEAD.test(ahead);

/**
 * Words that are keywords only after a value or a table, and only if the test passes on what
 * follows. Anywhere else they are names, and aliases that need no AS.
 */
const INFIX = {
  right: (ahead) => /^(?:outer )?join /.test(ahead),
  full: (ahead) => /^(?:outer )?join /.test(ahead),
  except: (ahead) => QUERY_AHEAD.test(ahead),
  intersect: (ahead) => QUERY_AHEAD.test(ahead),
  qualify: isOperandAhead,
  window: (ahead) => /^\S+ as \( /.test(ahead),
  fetch: (ahead) => /^(?:first|next) /.test(ahead),
  isnull: () => true,
  notnull: () => true,
  glob: isOperandAhead,
  rlike: isOperandAhead,
  similar: (ahead) => ahead.startsWith('to '),
} satisfies Record<string, (ahead: string) => boolean>;

type Keyword = (typeof RESERVED)[number] | (typeof CONTEXTUAL)[number] | keyof typeof INFIX;

const keywordToken = (word: string, categories: TokenType[]): [string, TokenType] => [
  word,
  createToken({ name: word.toUpperCase(), pattern: Lexer.NA, categories }),
];

const keywords = new Map([
  ...RESERVED.map((word) => keywordToken(word, [])),
  ...CONTEXTUAL.map((word) => keywordToken(word, [Identifier])),
]);

const infixKeywords = new Map(Object.keys(INFIX).map((word) => keywordToken(word, [])));

export const keyword = Object.fromEntries([...keywords, ...infixKeywords]) as Readonly<
  Record<Keyword, TokenType>
>;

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
  OpenBracket,
  CloseBracket,
  Comma,
  Dot,
  Semicolon,
  DoubleColon,
  Colon,
  Star,
  Sign,
  OtherOperator,
  Identifier,
  Operator,
  ...keywords.values(),
  ...infixKeywords.values(),
];

function mendFor(character: string): string {
  if (character === '~') return "for a regex, write x REGEXP 'pattern'";
  if (character === '&' || character === '|') return 'write AND or OR; there are no bit operators';
  if (/\d/.test(character)) return "text needs quotes, as in '5m'";
  return 'text goes in \'single quotes\', and a name with odd characters in "double quotes"';
}

/**
 * A few tokens from `index` on, in lower case, each with a space after it. A string shows as `'`.
 */
export function wordsAt(tokens: readonly IToken[], index: number): string {
  const words = tokens
    .slice(index, index + 5)
    .map(({ image, tokenType }) => (tokenType === Text ? "'" : image.toLowerCase()));
  return `${words.join(' ')} `;
}

const VALUE_ENDS = new Set([Word, QuotedName, Text, NumberToken, Close, CloseBracket, SetFile]);
const ALL_COLUMNS = /^(?:by all|(?:select|distinct|[,.]) \*) /;
const OPENS_OPERAND = /^(?:by|all|regexp|offset)$/i;

function endsValue({ tokenType, image }: IToken): boolean {
  if (VALUE_ENDS.has(tokenType)) return true;
  if (tokenType.CATEGORIES?.includes(Identifier)) return !OPENS_OPERAND.test(image);
  return /^(?:null|true|false|isnull|notnull)$/i.test(image);
}

function markInfixKeywords(tokens: IToken[]): IToken[] {
  for (const [index, token] of tokens.entries()) {
    const word = token.image.toLowerCase();
    const tokenType = infixKeywords.get(word);
    if (!tokenType || index === 0) continue;
    const isInfix = /^(?:glob|rlike|similar)$/.test(word);
    const isNegated = isInfix && index > 1 && tokens[index - 1].tokenType === keyword.not;
    const followsValue = endsValue(tokens[index - (isNegated ? 2 : 1)]);
    const followsAll = ALL_COLUMNS.test(wordsAt(tokens, Math.max(0, index - 2)));
    const test: (ahead: string) => boolean = INFIX[word as keyof typeof INFIX];
    if ((followsValue || followsAll) && test(wordsAt(tokens, index + 1))) {
      Object.assign(token, { tokenType, tokenTypeIdx: tokenType.tokenTypeIdx });
    }
  }
  return tokens;
}

let lexer: Lexer | undefined;

export function tokenizeSql(source: string): IToken[] {
  lexer ??= new Lexer(sqlTokens, {
    positionTracking: 'onlyOffset',
    skipValidations: true,
    safeMode: true,
  });
  return markInfixKeywords(markKeywords(tokenize(lexer, source, mendFor), Word, keywords));
}
