// What the filter and SQL parsers share: running a rule over a text, the nesting limit, errors with
// a place, and the making of tokens.
import {
  createToken,
  EmbeddedActionsParser,
  EOF,
  type IParserErrorMessageProvider,
  type IToken,
  type Lexer,
  type TokenType,
} from 'chevrotain';
import type { Span } from './ast.js';
import { QueryError } from './errors.js';

export const MAX_NESTING = 200;

export function spanOf(token: IToken): Span {
  return [token.startOffset, token.startOffset + token.image.length];
}

const wanted = (customUserDescription?: string): string =>
  customUserDescription ?? 'something else';

/** Each message is only what would have fitted; `QueryParser.run` words the rest. */
const expectations: IParserErrorMessageProvider = {
  buildMismatchTokenMessage: ({ expected }) => expected.LABEL ?? expected.name,
  buildNotAllInputParsedMessage: () => '',
  buildNoViableAltMessage: ({ customUserDescription }) => wanted(customUserDescription),
  buildEarlyExitMessage: ({ customUserDescription }) => wanted(customUserDescription),
};

export abstract class QueryParser extends EmbeddedActionsParser {
  protected source = '';
  private depth = 0;

  constructor(tokens: TokenType[]) {
    // Validating a grammar costs more than a short run does; the grammar tests cover what it would
    // find.
    super(tokens, { errorMessageProvider: expectations, maxLookahead: 1, skipValidations: true });
  }

  /** What may follow a complete query, for the error when something else does. */
  protected abstract readonly continuation: string;

  /** A better error for a token that did not fit, where the token tells what the user meant. */
  protected abstract explain(token: IToken, previous: IToken | undefined): QueryError | undefined;

  protected run<Result>(source: string, tokens: IToken[], rule: () => Result): Result {
    this.source = source;
    this.depth = 0;
    this.input = tokens;
    const result = rule();
    const [error] = this.errors;
    if (!error) return result;
    const ended = error.token.tokenType === EOF;
    const previous = ended ? tokens.at(-1) : tokens[tokens.indexOf(error.token) - 1];
    throw this.unexpected(error.token, previous, error.message || this.continuation);
  }

  protected unexpected(token: IToken, previous: IToken | undefined, wanted: string): QueryError {
    const explained = this.explain(token, previous);
    if (explained) return explained;
    const mend = `expected ${wanted}`;
    if (token.tokenType !== EOF) {
      return this.errorAt(token, `unexpected ${JSON.stringify(token.image)}`, mend);
    }
    const end = this.source.trimEnd().length;
    const problem = previous ? 'the query ends too soon' : 'the query is empty';
    return new QueryError(problem, this.source, [end, end], mend);
  }

  protected errorAt(token: IToken, problem: string, mend?: string): QueryError {
    return new QueryError(problem, this.source, spanOf(token), mend);
  }

  protected nested<Result>(inner: () => Result): Result {
    this.ACTION(() => {
      this.depth++;
      if (this.depth <= MAX_NESTING) return;
      throw this.errorAt(
        this.LA(0),
        `the query nests deeper than ${MAX_NESTING} levels`,
        'write it flatter',
      );
    });
    const result = inner();
    this.ACTION(() => this.depth--);
    return result;
  }
}

export function tokenize(
  lexer: Lexer,
  source: string,
  mendFor: (character: string) => string,
): IToken[] {
  const { tokens, errors } = lexer.tokenize(source);
  if (errors.length === 0) return tokens;
  const { offset } = errors[0];
  const character = String.fromCodePoint(source.codePointAt(offset) ?? 0);
  const at: Span = [offset, offset + character.length];
  if (character === '"' || character === "'") {
    throw new QueryError('this quote is never closed', source, at, `add a closing ${character}`);
  }
  throw new QueryError(`unexpected ${JSON.stringify(character)}`, source, at, mendFor(character));
}

/**
 * Lets a lexer use a regex with Unicode classes, which Chevrotain cannot analyse, and skips that
 * analysis.
 */
export function sticky(pattern: RegExp): (text: string, offset: number) => RegExpExecArray | null {
  return (text, offset) => {
    pattern.lastIndex = offset;
    return pattern.exec(text);
  };
}

/**
 * As `sticky`, for a pattern with `\p{L}`, `\p{N}` or `\p{M}` in its classes. Compiling those takes
 * milliseconds, so a query in ASCII is lexed with their ASCII parts.
 */
export function stickyUnicode(source: string): ReturnType<typeof sticky> {
  const asciiSource = source
    .replaceAll('\\p{L}', 'A-Za-z')
    .replaceAll('\\p{N}', '0-9')
    .replaceAll('\\p{M}', '');
  const ascii = sticky(new RegExp(asciiSource, 'y'));
  let lastText = '';
  let match = ascii;
  return (text, offset) => {
    if (text !== lastText) {
      match = /[^\0-\x7f]/.test(text) ? sticky(new RegExp(source, 'uy')) : ascii;
      lastText = text;
    }
    return match(text, offset);
  };
}

/** A token. A pattern that is a string may have Unicode classes. */
export const symbol = (
  name: string,
  label: string,
  pattern: RegExp | string,
  ...categories: TokenType[]
): TokenType =>
  createToken({
    name,
    label,
    pattern: typeof pattern === 'string' ? stickyUnicode(pattern) : sticky(pattern),
    line_breaks: false,
    categories,
  });

/** Gives each word that `keywords` holds its keyword's token type. */
export function markKeywords(
  tokens: IToken[],
  word: TokenType,
  keywords: ReadonlyMap<string, TokenType>,
): IToken[] {
  for (const token of tokens) {
    if (token.tokenType !== word) continue;
    const keyword = keywords.get(token.image.toLowerCase());
    if (keyword) Object.assign(token, { tokenType: keyword, tokenTypeIdx: keyword.tokenTypeIdx });
  }
  return tokens;
}
