// The warnings to give if a log turns out to lack what a query asks of it.
import type { Query } from '../../../grammar/ast.js';
import { type Diagnostic, type Field, fieldIs, has } from '../../plan/condition.js';

/** The strings that `pick` finds in the nodes of a syntax tree. */
export function stringsUnder(
  node: unknown,
  pick: (node: Record<string, unknown>) => unknown,
): string[] {
  if (typeof node !== 'object' || node === null) return [];
  const found = pick(node as Record<string, unknown>);
  const below = Object.values(node).flatMap((inner) => stringsUnder(inner, pick));
  return typeof found === 'string' ? [found, ...below] : below;
}

export class NameChecks {
  /** By log, and then by what is checked. */
  private readonly byLog = new Map<string, Map<string, Diagnostic>>();
  private readonly aliases: ReadonlySet<string>;
  private readonly readsLevelKey: boolean;

  constructor(
    private readonly source: string,
    query: Query,
  ) {
    this.aliases = new Set(
      stringsUnder(query, (node) => (node.kind === 'value' ? node.alias : undefined)),
    );
    const names = stringsUnder(query, (node) => (node.kind === 'name' ? node.text : undefined));
    this.readsLevelKey = names.includes('.level');
  }

  get diagnostics(): ReadonlyMap<string, readonly Diagnostic[]> {
    return new Map([...this.byLog].map(([log, checks]) => [log, [...checks.values()]]));
  }

  expectField(log: string, field: Field, typed: string): void {
    if (field.kind.startsWith('_')) return;
    const warning = `no record that was read from ${log} has "${typed}"${this.hintFor(typed)}`;
    if (field.kind !== 'level') {
      this.add(log, { warning, clearedBy: has(field), name: typed });
      return;
    }
    const hasKey = has({ kind: 'name', text: 'level' });
    this.add(log, {
      warning,
      clearedBy: { kind: 'or', operands: [has(field), hasKey] },
      name: typed,
    });
    if (this.readsLevelKey) return;
    const unknown = `no "level" in ${log} is a severity that lq knows: .level is the key as logged`;
    this.add(log, { warning: unknown, clearedBy: has(field), raisedBy: hasKey });
  }

  /** `text` is the duration that the field is compared with. */
  expectDuration(log: string, field: Field, typed: string, text: string): void {
    this.add(log, {
      warning: `"${typed}" holds numbers, which have no unit to compare with '${text}': compare it with a number`,
      clearedBy: fieldIs(field, { kind: 'is-duration' }),
      raisedBy: fieldIs(field, { kind: 'is-number' }),
    });
  }

  private add(log: string, diagnostic: Diagnostic): void {
    const checks = this.byLog.get(log) ?? new Map<string, Diagnostic>();
    this.byLog.set(log, checks.set(JSON.stringify(diagnostic.clearedBy), diagnostic));
  }

  /** What may have been meant by a name that no record has. */
  private hintFor(typed: string): string {
    if (this.aliases.has(typed)) {
      return ' (filter on an aggregate with HAVING, and on a window function with QUALIFY)';
    }
    const isCompared = this.source
      .split(`"${typed}"`)
      .slice(0, -1)
      .some((before) => /(?:=|<>|like|in \()\s*$/i.test(before));
    return isCompared ? " (text goes in 'single quotes')" : '';
  }
}
