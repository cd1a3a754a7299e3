// The warnings that can be given only once a pass has seen its records.
import { nearest } from '../../grammar/errors.js';
import type { Tally } from '../pass/tally.js';
import type { Diagnostic } from '../plan/condition.js';
import type { Reading } from '../plan/plan.js';
import { foldName } from '../value/path.js';

const asDotted = (pointer: string): string => pointer.slice(1).replaceAll('/', '.');

function nearPointers(typed: string, names: readonly string[]): string[] {
  const pointers = names.filter((name) => name.startsWith('/') && name !== typed);
  const near = nearest(asDotted(typed), pointers.map(asDotted));
  return near.flatMap((dotted) => pointers.filter((pointer) => asDotted(pointer) === dotted));
}

function nearPaths(typed: string, names: readonly string[]): string[] {
  const bare = typed.replace(/^\.+/, '');
  const isOther = (name: string): boolean =>
    !name.startsWith('/') && foldName(name) !== foldName(bare);
  return nearest(bare, names.filter(isOther));
}

/** Offers the names that `typed` may be a slip for, in its own style, and never itself. */
export function nearNamesMend(typed: string, names: ReadonlySet<string>): string | undefined {
  const find = typed.startsWith('/') ? nearPointers : nearPaths;
  const choices = find(typed, [...names].sort()).map((name) => `"${name}"`);
  return choices.length === 0 ? undefined : `did you mean ${choices.join(' or ')}?`;
}

function withNearNames({ warning, name }: Diagnostic, names: ReadonlySet<string>): string {
  const mend = name === undefined ? undefined : nearNamesMend(name, names);
  return mend === undefined ? warning : `${warning}: ${mend}`;
}

export function diagnosticWarnings(diagnostics: readonly Diagnostic[], tally: Tally): string[] {
  const stands = ({ raisedBy, ofSelected }: Diagnostic, index: number): boolean => {
    const tried = ofSelected ? tally.matched : tally.records;
    return tried > 0 && !tally.cleared[index] && (!raisedBy || tally.raised[index]);
  };
  return diagnostics.filter(stands).map((diagnostic) => withNearNames(diagnostic, tally.names));
}

export function unfittedWarnings({ extraction }: Reading, { records, fitted }: Tally): string[] {
  if (!extraction || records === 0) return [];
  const mend = extraction.from
    ? 'check it, and the field of --parse-from'
    : "it reads a text record's first line, and any other's message";
  return extraction.patterns
    .filter((_, index) => !fitted[index])
    .map((pattern) => `--parse '${pattern}' fits no record: ${mend}`);
}

export function untimedWarnings({ untimed }: Tally, isSplit: boolean): string[] {
  if (untimed === 0) return [];
  const records = untimed === 1 ? '1 record' : `${untimed} records`;
  const them = untimed === 1 ? 'it' : 'them';
  const flags = isSplit ? '--split' : '--since and --until';
  return [`${records} passed the other filters but had no time, so ${flags} left ${them} out`];
}
