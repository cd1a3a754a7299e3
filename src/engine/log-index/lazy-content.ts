// Reads all the fields of a text entry or of a row of columns, by asking for each name that it may
// have. That takes a fraction of the time of the plain path, which is its twin.
import { type FieldQuery, type LazyRow, type Outline, UNSURE } from '../cursor/lazy-row.js';
import type { ScanCursor } from '../cursor/scan-cursor.js';
import { type Content, contentOf, TEXT_ROLES } from '../record/record.js';
import { addField, detach, fieldsOf } from '../value/value.js';

/** The kernel has room for about as many. A record with any other name takes the plain path. */
const MAX_QUERIES = 100;

interface Asked {
  readonly query: FieldQuery;
  /** The order of the record that it was last asked of. */
  order: number;
}

export class LazyContent {
  private readonly asked = new Map<string, Asked>();

  constructor(private readonly cursor: ScanCursor) {}

  /**
   * Its fields are in no order, and it has no `text`. Undefined if only the plain path can tell.
   */
  of(lazy: LazyRow, outline: Outline): Content | undefined {
    const content = contentOf(outline.text ? 'text' : 'logfmt', fieldsOf());
    const { order } = this.cursor;
    for (const name of outline.names) {
      const asked = this.asked.get(name) ?? this.add(name);
      if (!asked) return undefined;
      if (asked.order === order) continue;
      asked.order = order;
      const value = lazy.value(asked.query, outline.mayRepeat);
      if (value === UNSURE) return undefined;
      if (value !== undefined) addField(content.fields, name, value);
    }
    for (const role of TEXT_ROLES) {
      const text = lazy.role(role);
      if (text === UNSURE) return undefined;
      content[role] = text;
    }
    const time = lazy.time();
    const level = lazy.level();
    if (time === UNSURE || level === UNSURE) return undefined;
    content.time = time;
    content.level = level;
    return content;
  }

  private add(name: string): Asked | undefined {
    if (this.asked.size === MAX_QUERIES) return undefined;
    const kept = detach(name);
    const path = { kind: 'pointer', tokens: [kept] } as const;
    const asked = { query: { path, name: kept, number: this.asked.size, address: 0 }, order: -1 };
    this.asked.set(kept, asked);
    return asked;
  }
}
