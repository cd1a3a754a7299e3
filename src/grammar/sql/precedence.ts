// How tightly SQL's operators bind. An operand is parsed at the next level up, so chains lean left.

export const OR = 1;
export const AND = 2;
export const NOT = 3;
const COMPARE = 4;
export const CONCAT = 5;
const ADD = 6;
const MULTIPLY = 7;
const POWER = 8;
export const UNARY = 9;

const bindingAt = (level: number, operators: string): [string, number][] =>
  operators.split(' ').map((operator) => [operator, level]);

export const BINDING: ReadonlyMap<string, number> = new Map([
  ...bindingAt(OR, 'or'),
  ...bindingAt(AND, 'and'),
  ...bindingAt(COMPARE, '= == != <> < <= > >= is not in like ilike regexp between'),
  ...bindingAt(COMPARE, 'isnull notnull glob rlike similar'),
  ...bindingAt(CONCAT, '||'),
  ...bindingAt(ADD, '+ -'),
  ...bindingAt(MULTIPLY, '* / // %'),
  ...bindingAt(POWER, '^ **'),
  ...bindingAt(UNARY, ':: -> ->> [ .'),
]);
