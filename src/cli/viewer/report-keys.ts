// The reports that a key of the viewer opens, and the words for them in the help.
import { REPORTS } from '../../engine/reports/index.js';
import type { ReportKind } from '../../engine/reports/report.js';

/** The list's hint has room for this many. */
const HINTED = 3;

const KEYED = REPORTS.flatMap((kind) => (kind.viewer ? [{ ...kind.viewer, kind }] : [])).sort(
  (a, b) => a.place - b.place,
);

export const reportAtKey = (name: string): ReportKind | undefined =>
  KEYED.find(({ key }) => key === name)?.kind;

/** `p patterns  F fields` */
export function reportKeysHint(): string {
  const hinted = KEYED.slice(0, HINTED);
  return hinted.map(({ key, kind }) => `${key} ${kind.name}`).join('  ');
}

/** `p F` and `Patterns, fields` */
export function reportKeysHelp(): [keys: string, action: string] {
  const names = KEYED.map(({ kind }) => kind.name).join(', ');
  return [KEYED.map(({ key }) => key).join(' '), names[0].toUpperCase() + names.slice(1)];
}
