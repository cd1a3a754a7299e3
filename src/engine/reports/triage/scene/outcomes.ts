// Reads how each record's work ended from its fields: an HTTP status, or a word such as `failed`.
import { quoted } from '../../../output/escape.js';
import type { TextColumn } from '../sampling/columns.js';
import type { Sample } from '../sampling/sample.js';
import { filterNameOf } from './facets.js';
import { namesStatus, tellsFailure } from './vocabulary.js';

export interface Outcomes {
  /** For each row; 0 where it has none. */
  readonly statuses: Uint16Array;
  /** As a filter spells it: the field that has a row's status. */
  statusNameAt(row: number): string;
  /** The test that shows a row to have failed, if some word in a field does. */
  failureTestAt(row: number): string | undefined;
}

function statusesByCode(name: string, { texts }: TextColumn): number[] | undefined {
  if (!namesStatus(name)) return undefined;
  const byCode = texts.map((text) => (/^[1-5]\d\d$/.test(text) ? Number(text) : 0));
  const isHttp = byCode.some((status) => status >= 200 && status < 400) || /status/i.test(name);
  return isHttp ? byCode : undefined;
}

export function outcomesOf({ length, fields }: Sample): Outcomes {
  const ofStatus = [...fields].flatMap(([name, column]) => {
    const byCode = statusesByCode(name, column);
    return byCode ? [{ name: filterNameOf(name), codes: column.codes, byCode }] : [];
  });
  const ofWords = [...fields].flatMap(([name, { codes, texts }]) => {
    const isFailure = tellsFailure(name);
    const tests =
      isFailure &&
      texts.map((text) =>
        isFailure(text) ? `${filterNameOf(name)} = ${quoted(text)}` : undefined,
      );
    return tests?.some(Boolean) ? [{ codes, tests }] : [];
  });
  const statuses = new Uint16Array(length);
  for (const { codes, byCode } of ofStatus) {
    for (let row = 0; row < length; row++) statuses[row] ||= byCode[codes[row]];
  }
  return {
    statuses,
    statusNameAt: (row) => ofStatus.find(({ codes, byCode }) => byCode[codes[row]] > 0)?.name ?? '',
    failureTestAt(row) {
      for (const { codes, tests } of ofWords) if (tests[codes[row]]) return tests[codes[row]];
      return undefined;
    },
  };
}
