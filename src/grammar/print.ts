// Prints a filter's tree back as text.
import type { Filter, Literal, Name, Test } from './ast.js';

const quoteIf = ({ text, quoted }: Literal | Name): string =>
  quoted ? JSON.stringify(text) : text;

const printList = (values: readonly Literal[]): string => `(${values.map(quoteIf).join(', ')})`;

/** The text of a filter; parsing it gives the same tree. */
export function printFilter(filter: Filter): string {
  const operand = (inner: Filter): string => {
    const needsParentheses = inner.kind === 'or' || (inner.kind === 'and' && filter.kind !== 'or');
    return needsParentheses ? `(${printFilter(inner)})` : printFilter(inner);
  };
  switch (filter.kind) {
    case 'and':
    case 'or':
      return filter.operands.map(operand).join(` ${filter.kind} `);
    case 'not':
      return `not ${operand(filter.operand)}`;
    case 'exists':
      return `exists(${quoteIf(filter.name)})`;
    case 'text':
      return quoteIf(filter.value);
    case 'test': {
      const mark = filter.optional ? '?' : '';
      return `${quoteIf(filter.name)}${mark} ${printTest(filter.test)}`;
    }
  }
}

function printTest(test: Test): string {
  if (test.kind === 'compare') return `${test.operator} ${quoteIf(test.value)}`;
  const not = test.negated ? 'not ' : '';
  switch (test.kind) {
    case 'list':
      return `${not}in ${printList(test.values)}`;
    case 'cidr':
      return `${not}in cidr${printList(test.values)}`;
    case 'file':
      return `${not}in @${quoteIf(test.path)}`;
    default:
      // A bare value may start with `!` only after a symbol.
      if (!test.value.quoted && test.value.text.startsWith('!')) {
        const bang = test.negated ? '!' : '';
        const symbol = test.kind === 'matches' ? '~~=' : '~=';
        return `${bang}${symbol} ${test.value.text}`;
      }
      return `${not}${test.kind} ${quoteIf(test.value)}`;
  }
}
