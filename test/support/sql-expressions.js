// Generates SQL expressions. They are typed, since the engines differ on text against a number.
import fc from 'fast-check';
import { form, list, maybe, pick, some } from './sql-pairs.js';
import { WORDS } from './sql-tables.js';

export const comparison = pick('=', '!=', '<>', '<', '<=', '>', '>=');
export const not = pick('', 'not ');
const word = pick(...WORDS.map((text) => `'${text.replaceAll("'", "''")}'`));
const real = { lq: '', sqlite: ' * 1.0' };

/** Expressions of each type over the given leaves. `tests` are more kinds of truth value. */
export function expressions(numbers, texts, tests = []) {
  const nested = (leaf, ...forms) =>
    fc.oneof({ maxDepth: 3, depthIdentifier: 'expression' }, leaf, leaf, fc.oneof(...forms));
  const numberLeaf = fc.oneof(numbers, numbers, pick(0, 1, 2, '1.5', '-1', 'null'));
  const textLeaf = fc.oneof(texts, texts, word);
  return fc.letrec((tie) => {
    const [number, text, truth] = ['number', 'text', 'truth'].map(tie);
    return {
      number: nested(
        numberLeaf,
        form`(${number} ${pick('+', '-', '*')} ${number} ${pick('+', '-', '*')} ${number})`,
        form`(${number}${real} / ${pick(0, 2, 4, '-1')})`,
        form`- ${number}`,
        form`${pick('abs', 'round')}(${number})`,
        form`${pick('coalesce', 'nullif')}(${number}, ${number})`,
        form`length(${text})`,
        form`case when ${truth} then ${number} ${maybe(form`else ${number}`)} end`,
        form`case ${number} when ${number} then ${number} when ${number} then 7 end`,
      ),
      text: nested(
        textLeaf,
        form`(${text} || ${text})`,
        form`${pick('lower', 'upper', 'trim')}(${text})`,
        form`substr(${text}, ${pick(1, 2, '-1')}, ${pick(0, 1, 2)})`,
        form`replace(${text}, ${pick("'a'", "' '")}, ${word})`,
        form`${pick('coalesce', 'nullif')}(${text}, ${text})`,
        form`case when ${truth} then ${text} else ${text} end`,
      ),
      truth: nested(
        fc.oneof(
          form`${numberLeaf} ${comparison} ${numberLeaf}`,
          form`${textLeaf} ${comparison} ${textLeaf}`,
          ...tests,
        ),
        form`${number} ${comparison} ${number}`,
        form`${not}${truth} ${pick('and', 'or')} ${not}${truth}`,
        form`${not}(${truth} ${pick('and', 'or')} ${truth})`,
        form`${fc.oneof(number, text, form`(${truth})`)} is ${not}null`,
        form`${number} ${not}between ${number} and ${number}`,
        form`${number} ${not}in (${some(number).map(list)})`,
        form`${text} ${not}in (${some(text).map(list)})`,
        form`${text} ${not}like ${fc.oneof(textLeaf, pick("'a%'", "'%A'", "'_'", "'%_b%'"))}`,
      ),
    };
  });
}

/** Over the columns of the tables that these prefixes name. */
export const over = (prefixes, tests) => {
  const columns = (...names) =>
    pick(...prefixes.flatMap((prefix) => names.map((name) => prefix + name)));
  return expressions(columns('a', 'b', 'x'), columns('s', 'u'), tests);
};
export const anyValue = ({ number, text, truth }) => fc.oneof(number, text, truth);
export const where = ({ truth }) => maybe(form`where ${truth}`);

export function aggregatesOf({ number, text, truth }) {
  const [distinct, filter] = [pick('', '', 'distinct '), maybe(form` filter (where ${truth})`)];
  return {
    numbers: fc.oneof(
      form`count(*)${filter}`,
      form`count(${distinct}${fc.oneof(number, text)})${filter}`,
      form`${pick('sum', 'min', 'max')}(${distinct}${number})${filter}`,
    ),
    texts: form`${pick('min', 'max')}(${text})${filter}`,
    // A mean is rounded, so it is only ever shown.
    mean: form`avg(${distinct}${number})${filter}`,
  };
}

export const row = over(['']);
export const joined = over(['l.', 'r.']);
