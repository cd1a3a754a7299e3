// The viewer's filter: what the user has typed, joined with what the command line gave.
import { quoted } from '../../engine/output/escape.js';
import type { Criteria } from '../../engine/run/criteria.js';
import type { Session } from '../../engine/run/session.js';
import type { Store } from '../../engine/store/store.js';
import type { View } from '../../engine/store/view.js';
import { LEVEL_NAMES, levelNamed } from '../../engine/value/level.js';
import { holdsOperator } from '../../grammar/completion.js';

/** What the user has set in the viewer. */
export interface ViewerFilter {
  readonly text: string;
  readonly isRegex: boolean;
  /** The least level, as `-l` takes it. */
  readonly level: string | undefined;
}

/** The text of a filter, in the language of `-q`. */
function expressionOf({ text, isRegex }: ViewerFilter): string | undefined {
  if (text.trim() === '') return undefined;
  if (isRegex) {
    const pattern = text.includes("'") ? quoted(text) : `'${text}'`;
    return `message matches ${pattern}`;
  }
  return holdsOperator(text) ? text : quoted(text);
}

const conjunction = (expressions: readonly string[]): string =>
  expressions
    .map((one) => (expressions.length > 1 && /\bor\b|\|\|/i.test(one) ? `(${one})` : one))
    .join(' and ');

export function narrowed(filter: ViewerFilter, clauses: readonly string[]): ViewerFilter {
  const current = expressionOf(filter);
  const expressions = current ? [current, ...clauses] : clauses;
  return { ...filter, isRegex: false, text: conjunction([...new Set(expressions)]) };
}

/** Debug to fatal, then none. */
export const nextLevel = (level: string | undefined): string | undefined =>
  LEVEL_NAMES[(levelNamed(level ?? 'trace') ?? 0) + 1];

/** The filter in force, and its view. A filter that does not bind leaves both as they were. */
export class Filtering {
  filter: ViewerFilter;
  view: View;
  session: Session | undefined;
  /** What the command line gave that the prompt cannot hold. It stays for the whole run. */
  readonly fixed: Criteria;
  private running = new AbortController();

  constructor(
    private readonly store: Store,
    given: Criteria,
  ) {
    const queries = given.queries ?? [];
    this.filter = {
      text: conjunction(queries.filter(holdsOperator)),
      isRegex: false,
      level: given.level,
    };
    this.fixed = {
      ...given,
      level: undefined,
      queries: queries.filter((query) => !holdsOperator(query)),
    };
    this.view = store.all;
  }

  get criteria(): Criteria {
    return this.criteriaOf(this.filter);
  }

  /** Throws an `LqError` for a bad filter. */
  async set(filter: ViewerFilter): Promise<void> {
    const criteria = this.criteriaOf(filter);
    if (!this.session || JSON.stringify(criteria) !== JSON.stringify(this.criteria)) {
      this.session = await this.store.bind(criteria);
      this.running.abort();
      this.running = new AbortController();
      this.view = this.store.select(this.session, this.running.signal);
    }
    this.filter = filter;
  }

  close(): void {
    this.running.abort();
  }

  private criteriaOf(filter: ViewerFilter): Criteria {
    const expression = expressionOf(filter);
    const queries = [...(this.fixed.queries ?? [])];
    if (expression) queries.push(expression);
    return { ...this.fixed, level: filter.level, queries };
  }
}
