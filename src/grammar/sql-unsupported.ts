// Spots the SQL that lq does not run, so that it is refused by name and not as a stray word.
import type { IToken } from 'chevrotain';

export interface Refusal {
  readonly token: IToken;
  readonly problem: string;
  readonly mend: string;
}

const ONLY_SELECT = 'lq runs one read-only SELECT';

/**
 * Each pattern is tried on the next few tokens, in lower case, joined by spaces; a string shows as
 * `'`.
 */
const CONSTRUCTS: readonly (readonly [pattern: RegExp, name: string, mend: string])[] = [
  [/^over (\(|\w+ )/, 'a window function (OVER)', 'use GROUP BY, or join to a subquery'],
  [/^(qualify|window) \w+ (as|[(<=>])/, 'a window clause', 'use GROUP BY, or join to a subquery'],
  [
    /^(right|full|natural|asof|semi|anti) (outer |left |inner )?join /,
    '$1 JOIN',
    'use JOIN or LEFT JOIN',
  ],
  [/^(intersect|except) (all |distinct )?(\( )?select /, '$1', 'use IN or NOT IN with a subquery'],
  [/^exists \( select /, 'EXISTS', 'use IN with a subquery'],
  [/^(any|some) \( select /, '$1', 'use IN with a subquery, or min() or max()'],
  [/^(rollup|cube) \(|^grouping sets /, 'grouping sets, ROLLUP or CUBE', 'use UNION ALL'],
  [/^with recursive \S+ (as|\()/, 'WITH RECURSIVE', ONLY_SELECT],
  [/^distinct on \(/, 'DISTINCT ON', 'use GROUP BY with arg_min or arg_max'],
  [/^within group /, 'WITHIN GROUP', 'use quantile_cont(x, 0.99)'],
  [
    /^interval ('|\d)/,
    'INTERVAL',
    "compare with a relative time, as in time > '-1h', or use time_bucket('5m', time)",
  ],
  [
    /^current_(date|time|timestamp) /,
    'CURRENT_DATE, CURRENT_TIME or CURRENT_TIMESTAMP',
    "use now(), or compare with 'today'; a field of this name needs double quotes",
  ],
  [
    /^(date|timestamp|timestamptz) ' /,
    'a $1 literal',
    "write only the text, as in time > '2026-03-04'",
  ],
  [/^is (not )?distinct from /, 'IS DISTINCT FROM', 'use coalesce() or IS NULL'],
  [/^is (not )?(true|false) /, 'IS TRUE or IS FALSE', 'use = true or = false'],
  [/^escape ' /, 'ESCAPE', 'use contains() or REGEXP'],
  [/^collate \w/, 'COLLATE', 'use lower()'],
  [/^(glob|similar to|rlike) ' /, '$1', 'use LIKE or REGEXP'],
  [/^extract \( \w+ from /, 'EXTRACT', "use strftime(time, '%H')"],
  [/^try_cast \( /, 'TRY_CAST', 'use CAST, which gives NULL for what does not fit'],
  [
    /^(as|::) (decimal|numeric|varchar) \( \d/,
    'a type with a size',
    'leave the size off, and use round() for places',
  ],
  [/^with \w+ \( /, 'a column list after WITH', 'name the columns with AS in its SELECT'],
  [/^limit \d+ , /, 'LIMIT with two numbers', 'use LIMIT and OFFSET'],
  [
    /^order by all (?!\.)/,
    'ORDER BY ALL',
    'list the columns or their positions; a field of this name needs double quotes',
  ],
  [/^fetch (first|next) /, 'FETCH', 'use LIMIT'],
  [/^top \d/, 'TOP', 'use LIMIT'],
  [/^\* (exclude|replace) /, '* $1', 'list the columns'],
  [/^into (?!from |, |as )\w/, 'SELECT INTO', 'write the result to a file with -o'],
];

const STATEMENTS =
  /^(insert|update|delete|drop|create|alter|attach|copy|pragma|set|explain|describe|show|truncate|values|use)$/i;

export function findRefusal(tokens: readonly IToken[]): Refusal | undefined {
  if (tokens.length > 0 && STATEMENTS.test(tokens[0].image)) {
    return {
      token: tokens[0],
      problem: `${tokens[0].image.toUpperCase()} is not supported`,
      mend: ONLY_SELECT,
    };
  }
  const words = tokens.map(({ image }) => (image.startsWith("'") ? "'" : image.toLowerCase()));
  for (const [index, token] of tokens.entries()) {
    if (words[index - 1] === ';') {
      return { token, problem: 'a second statement is not supported', mend: ONLY_SELECT };
    }
    if (words[index] === 'over' && words[index - 1] !== ')') continue;
    const ahead = `${words.slice(index, index + 4).join(' ')} `;
    for (const [pattern, name, mend] of CONSTRUCTS) {
      const found = pattern.exec(ahead);
      if (!found) continue;
      const construct = name.replace('$1', found[1]?.toUpperCase());
      return { token, problem: `${construct} is not supported`, mend };
    }
  }
  return undefined;
}
