// Rewrites a query so that SQLite gives it a meaning that docs/sql.md states for lq.

const TOKEN = /'(?:[^']|'')*'|\w+|\s+|./gs;

function exactDivision(sql) {
  return sql.replace(TOKEN, (token) => (token === '/' ? '* 1.0 /' : token));
}

function roundingCasts(sql) {
  const tokens = sql.match(TOKEN);
  const openings = [];
  for (const [index, token] of tokens.entries()) {
    if (token === '(') openings.push(index);
    if (token === ')') openings.pop();
    const endsCast = /^as\s+integer\s*\)/i.test(tokens.slice(index, index + 5).join(''));
    if (!endsCast) continue;
    tokens[openings.at(-1)] = '(round(';
    tokens[index] = ') AS';
  }
  return tokens.join('');
}

function nullsLast(sql) {
  return sql.replace(/\bORDER\s+BY\s[^()]*?(?=\s*(?:\)|\bLIMIT\b|$))/gi, (clause) =>
    clause.replace(/,|$/g, ' NULLS LAST$&'),
  );
}

const REWRITES = {
  '/ does not truncate': exactDivision,
  'a cast to integer rounds': roundingCasts,
  'NULLs sort last': nullsLast,
};

/** The query under each meaning that changes its text, then under all of those at once. */
export function rewritings(sql) {
  const changing = Object.entries(REWRITES).filter(([, rewrite]) => rewrite(sql) !== sql);
  const singly = changing.map(([meaning, rewrite]) => ({ meaning, sql: rewrite(sql) }));
  if (changing.length < 2) return singly;
  const together = {
    meaning: changing.map(([meaning]) => meaning).join(', and '),
    sql: changing.reduce((text, [, rewrite]) => rewrite(text), sql),
  };
  return [...singly, together];
}
