// The warnings that can be given only once a pass has seen its records.
import { nearest } from '../../grammar/errors.js';
import type { Tally } from '../pass/tally.js';
import type { Diagnostic } from '../plan/condition.js';
import type { Reading } from '../plan/plan.js';

function withNearNames({ warning, name }: Diagnostic, names: ReadonlySet<string>): string {
  const near = name === undefined ? [] : nearest(name, names);
  if (near.length === 0) return warning;
  const choices = near.map((one) => `"${one}"`).join(' or ');
  return `${warning}: did you mean ${choices}?`;
}

export function diagnosticWarnings(diagnostics: readonly Diagnostic[], tally: Tally): string[] {
  if (tally.records === 0) return [];
  const stands = ({ raisedBy }: Diagnostic, index: number): boolean =>
    !tally.cleared[index] && (!raisedBy || tally.raised[index]);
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

export function untimedWarnings({ untimed }: Tally): string[] {
  if (untimed === 0) return [];
  const records = untimed === 1 ? '1 record' : `${untimed} records`;
  const them = untimed === 1 ? 'it' : 'them';
  return [
    `${records} passed the other filters but had no time, so --since and --until left ${them} out`,
  ];
}
