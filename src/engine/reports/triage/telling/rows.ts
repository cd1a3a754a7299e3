// An incident as rows, for a program to read.
import type { Cell, Column } from '../../../value/cell.js';
import { type Account, type Statement, symptomFigures } from './account.js';
import type { Teller } from './teller.js';

export const COLUMNS: readonly Column[] = [
  { name: 'incident' },
  { name: 'part' },
  { name: 'time', type: 'time' },
  { name: 'until', type: 'time' },
  { name: 'what' },
  { name: 'filter' },
  { name: 'kind' },
  { name: 'count' },
  { name: 'before' },
  { name: 'during' },
  { name: 'unit' },
];

/** The kinds that the search tells apart, and a reader need not. */
const PUBLIC_KINDS: Readonly<Record<string, string>> = {
  fault: 'message',
  alarm: 'message',
  chatter: 'message',
};

export function rowsOfAccount(teller: Teller, account: Account, number: number): Cell[][] {
  const rowOf = (part: string, statement: Statement, what = statement.text): Cell[] => {
    const { kind, start, end, tests, records, change } = statement;
    return [
      number,
      part,
      teller.instantAt(start),
      teller.instantAt(end),
      what,
      tests.length > 0 ? tests.join(' and ') : null,
      PUBLIC_KINDS[kind] ?? kind,
      records,
      change?.before ?? null,
      change?.during ?? null,
      change?.unit ?? null,
    ];
  };
  return [
    ...account.symptoms.map((one) => rowOf('symptom', one, `${one.text}: ${symptomFigures(one)}`)),
    ...account.causes.map((one) => rowOf('cause', one)),
    ...account.patterns.map((one) => rowOf('pattern', one)),
    ...account.events.map((one) => rowOf('event', one)),
  ];
}
