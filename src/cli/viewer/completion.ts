// What Tab offers in the viewer's prompts: keywords, and names and values sampled from the log.
import { prettyKey } from '../../engine/output/records/pretty-value.js';
import type { Store } from '../../engine/store/store.js';
import { LEVEL_NAMES } from '../../engine/value/level.js';
import { forEachLeaf, textOf } from '../../engine/value/value.js';
import { completeFilter } from '../../grammar/completion.js';
import type { Choices } from './prompt.js';

const OPERATORS = [
  '=',
  '!=',
  '>',
  '>=',
  '<',
  '<=',
  '~=',
  'contains',
  'like',
  'matches',
  'in',
  'not',
];
const SQL_WORDS = [
  'select',
  'from',
  'logs',
  'where',
  'group by',
  'order by',
  'having',
  'limit',
  'count(*)',
  'distinct',
  'desc',
];
const SAMPLED_RECORDS = 200;
const MAX_SAMPLED_SIZE = 64 * 1024;
const MAX_VALUES = 30;
const MAX_VALUE_LENGTH = 60;

/** The field names, each with some of its values, in records from all over the log. */
function sampleFields(store: Store): Map<string, Set<string>> {
  const fields = new Map<string, Set<string>>([
    ['level', new Set(LEVEL_NAMES)],
    ['message', new Set()],
    ['time', new Set()],
  ]);
  const { all } = store;
  for (let row = all.length - 1; row >= 0; row -= Math.ceil(all.length / SAMPLED_RECORDS)) {
    const place = all.placeAt(row);
    const record = place.length > MAX_SAMPLED_SIZE ? undefined : store.reader.glance(place);
    if (!record) continue;
    forEachLeaf(record.content.fields, (name, value) => {
      const values = fields.get(name) ?? new Set();
      fields.set(name, values);
      if (name === 'level' || values.size >= MAX_VALUES) return;
      const text = textOf(value);
      if (text.length <= MAX_VALUE_LENGTH) values.add(text);
    });
  }
  return fields;
}

function startingWith(before: string, start: number, words: readonly string[]): Choices {
  const typed = before.slice(start).toLowerCase();
  return {
    start,
    words: words.filter((word) => word.toLowerCase().replace(/^"/, '').startsWith(typed)),
  };
}

export function filterChoices(before: string, store: Store): Choices {
  const completion = completeFilter(before);
  if (!completion) return { start: 0, words: [] };
  const { start, wants, field = '' } = completion;
  if (wants === 'operator') return startingWith(before, start, OPERATORS);
  if (wants === 'logic') return startingWith(before, start, ['and', 'or']);
  const fields = sampleFields(store);
  const words = wants === 'name' ? fields.keys() : (fields.get(field) ?? []);
  return startingWith(before, start, [...words].map(prettyKey));
}

export function sqlChoices(before: string, store: Store): Choices {
  const names = [...sampleFields(store).keys()].map((name) =>
    /^[a-z_][\w.]*$/i.test(name) ? name : `"${name.replaceAll('"', '""')}"`,
  );
  return startingWith(before, before.search(/[\w.]*$/), [...names, ...SQL_WORDS]);
}
