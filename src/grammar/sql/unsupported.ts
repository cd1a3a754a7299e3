// Spots the SQL that lq does not run, so that it is refused by name and not as a stray word.
import type { IToken } from 'chevrotain';
import { wordsAt } from './tokens.js';

export interface Refusal {
  readonly token: IToken;
  readonly problem: string;
  readonly mend: string;
}

const ONLY_SELECT = 'lq runs one read-only SELECT';

/** Each pattern is tried on the `wordsAt` each token. */
const CONSTRUCTS: readonly (readonly [pattern: RegExp, name: string, mend: string])[] = [
  [/^natural (\w+ )*join /, 'NATURAL JOIN', 'name the columns with USING'],
  [/^(semi|anti) join /, '$1 JOIN', 'use EXISTS or NOT EXISTS'],
  [/^asof (left )?join /, 'ASOF JOIN', 'use a subquery with ORDER BY and LIMIT 1'],
  [/^(array|positional) join /, '$1 JOIN', 'for lists, write FROM logs, unnest(tags) AS t(tag)'],
  [/^lateral view /, 'LATERAL VIEW', 'write FROM logs, unnest(tags) AS t(tag)'],
  [/^(rollup|cube) \(|^grouping sets /, 'grouping sets, ROLLUP or CUBE', 'use UNION ALL'],
  [/^with (rollup|totals) (?!as )/, 'WITH $1', 'use UNION ALL'],
  [/^with recursive \S+ (as|\()/, 'WITH RECURSIVE', 'for a series, use generate_series()'],
  [/^with ties (?!as )/, 'WITH TIES', 'use QUALIFY rank() OVER (ORDER BY ...) <= N'],
  [/^union (all )?by name /, 'UNION BY NAME', 'select the same columns on each side'],
  [/^at time zone /, 'AT TIME ZONE', 'choose the zone with -Z'],
  [/^(current_time|localtime) \(|^current_time /, 'CURRENT_TIME', "use strftime(now(), '%T')"],
  [/^time ' /, 'a TIME literal', "compare strftime(time, '%T') with text, or use hour(time)"],
  [/^collate \w/, 'COLLATE', 'use lower()'],
  [/^top \d/, 'TOP', 'use LIMIT'],
  [/^limit \d+ by /, 'LIMIT BY', 'use QUALIFY row_number() OVER (PARTITION BY ...) <= N'],
  [/^\* (exclude|replace|rename) |^\* (except) \( (?!select )/, '* $1', 'list the columns'],
  [
    /^exclude (current row|group|ties|no others) /,
    'EXCLUDE in a frame',
    'end the frame at 1 PRECEDING',
  ],
  [
    /^using sample |^tablesample (\d|\(|(?!in |from )\w+ \( \d)/,
    'sampling',
    'use LIMIT, or a test such as _line % 100 = 0',
  ],
  [/^(pivot|unpivot) \(/, '$1', 'use count(*) FILTER (WHERE ...) for each column'],
  [/^into (?!from |, |as )\w/, 'SELECT INTO', 'write the result to a file with -o'],
];

const STATEMENTS =
  /^(insert|update|delete|drop|create|alter|attach|copy|pragma|set|explain|describe|show|truncate|use|pivot|unpivot|summarize)$/i;

export function findRefusal(tokens: readonly IToken[]): Refusal | undefined {
  if (tokens.length > 0 && STATEMENTS.test(tokens[0].image)) {
    return {
      token: tokens[0],
      problem: `${tokens[0].image.toUpperCase()} is not supported`,
      mend: ONLY_SELECT,
    };
  }
  for (const [index, token] of tokens.entries()) {
    if (tokens[index - 1]?.image === ';') {
      return { token, problem: 'a second statement is not supported', mend: ONLY_SELECT };
    }
    const ahead = wordsAt(tokens, index);
    for (const [pattern, name, mend] of CONSTRUCTS) {
      const found = pattern.exec(ahead);
      if (!found) continue;
      const construct = name.replace('$1', (found[1] ?? found[2])?.toUpperCase());
      return { token, problem: `${construct} is not supported`, mend };
    }
  }
  return undefined;
}
