// The templates of a sample's messages, as `--patterns` would make them.
import { quoted } from '../../../output/escape.js';
import { ERROR, WARNING } from '../../../value/level.js';
import { compareText } from '../../../value/number.js';
import { clusterSkeletons, MAX_MESSAGE, skeletonOf, VARIABLE } from '../../../value/templates.js';
import { matchesWildcard, parseWildcard, SHELL_MARKS } from '../../../value/wildcard.js';
import { literalPattern } from '../../counting/parts.js';
import type { Sample } from '../sampling/sample.js';
import { soundsLikeTrouble } from './vocabulary.js';

export interface MessageKind {
  readonly template: string;
  readonly rows: readonly number[];
  /** How many records they stand for. */
  readonly records: number;
  /** Most of its records are warnings or worse, or its words tell of trouble. */
  readonly isAlarming: boolean;
  /** Most of them are errors. */
  readonly isError: boolean;
  /**
   * Set for a part of another kind: that kind, and the test for the line of code that logs this
   * part.
   */
  readonly site?: { readonly ofKind: number; readonly test: string };
}

export interface MessageKinds {
  /** For each row. Code 0 is for a row with no message, or with one of too many rare ones. */
  readonly codes: Uint16Array;
  /** The same for the kinds that are a part of another. */
  readonly siteCodes: Uint16Array;
  readonly byCode: readonly MessageKind[];
}

/** Clustering takes too long for more. The commonest are kept. */
const MAX_SKELETONS = 4000;
/** How many of a kind's messages a filter is tried on. */
const TRIED_MESSAGES = 200;

/** With more lines of code that log the same words, those are not told apart. */
const MAX_SITES = 4;
const MAX_KINDS = 2 * MAX_SKELETONS;
/** As in `Orders#53`, `Orders.java:53` and `orders.go:53`, near the start of a message. */
const CALL_SITE = /^.{0,100}?([A-Za-z][\w.$/-]*(?:#|\.[a-z]{1,5}:)\d{1,5}(?:\W|$))/;

/** For each text of the messages. */
function templatesOf({ messages: { codes, texts } }: Sample): (string | undefined)[] {
  const skeletons = texts.map(skeletonOf);
  const uses = new Int32Array(texts.length);
  for (const code of codes) uses[code]++;
  const counts = new Map<string, number>();
  for (let code = 1; code < texts.length; code++) {
    counts.set(skeletons[code], (counts.get(skeletons[code]) ?? 0) + uses[code]);
  }
  const commonest = [...counts]
    .sort((a, b) => b[1] - a[1] || compareText(a[0], b[0]))
    .slice(0, MAX_SKELETONS)
    .map(([skeleton]) => skeleton);
  const templates = clusterSkeletons(commonest.sort());
  return skeletons.map((skeleton, code) => (code > 0 && templates.get(skeleton)) || undefined);
}

/** The rows of a kind, by the test that tells which line of code logged them. */
function rowsBySite({ messages, fields }: Sample, rows: readonly number[]): Map<string, number[]> {
  const callers = fields.get('caller');
  const bySite = new Map<string, number[]>();
  for (const row of rows) {
    const caller = callers?.texts[callers.codes[row]];
    const site = caller || CALL_SITE.exec(messages.texts[messages.codes[row]])?.[1];
    if (!site || bySite.size > MAX_SITES) return new Map();
    const test = caller ? `caller = ${quoted(site)}` : `message ~= ${quoted(site)}`;
    bySite.set(test, bySite.get(test) ?? []);
    bySite.get(test)?.push(row);
  }
  return bySite;
}

/** Two lines of code may log the same words, and one of them no longer be reached. */
function partsBySite(sample: Sample, kind: MessageKind, ofKind: number): MessageKind[] {
  const bySite = rowsBySite(sample, kind.rows);
  if (bySite.size < 2) return [];
  return [...bySite].map(([test, rows]) => ({
    ...kind,
    rows,
    records: rows.reduce((sum, row) => sum + sample.weights[row], 0),
    site: { ofKind, test },
  }));
}

export function messageKindsOf(sample: Sample): MessageKinds {
  const { length, weights, levels, messages } = sample;
  const codeOfTemplate = new Map<string | undefined, number>([[undefined, 0]]);
  const codeOfText = templatesOf(sample).map((template) => {
    if (!codeOfTemplate.has(template)) codeOfTemplate.set(template, codeOfTemplate.size);
    return codeOfTemplate.get(template) as number;
  });
  const codes = new Uint16Array(length);
  const rowsByCode = Array.from(codeOfTemplate, (): number[] => []);
  for (let row = 0; row < length; row++) {
    codes[row] = codeOfText[messages.codes[row]];
    if (codes[row] > 0) rowsByCode[codes[row]].push(row);
  }
  const byCode = [...codeOfTemplate.keys()].map((template = '', code): MessageKind => {
    const rows = rowsByCode[code];
    const warnings = rows.filter((row) => levels[row] >= WARNING).length;
    return {
      template,
      rows,
      records: rows.reduce((sum, row) => sum + weights[row], 0),
      isError: 2 * rows.filter((row) => levels[row] >= ERROR).length > rows.length,
      isAlarming: 2 * warnings > rows.length || soundsLikeTrouble(template),
    };
  });
  const parts = byCode.flatMap((kind, code) => partsBySite(sample, kind, code));
  const siteCodes = new Uint16Array(length);
  for (const part of parts.slice(0, MAX_KINDS - byCode.length)) {
    for (const row of part.rows) siteCodes[row] = byCode.length;
    byCode.push(part);
  }
  return { codes, siteCodes, byCode };
}

/** The strictest pattern that the kind's messages match. A template does not spell them exactly. */
function wordsFilter({ template, rows }: MessageKind, { messages }: Sample): string {
  const step = Math.ceil(rows.length / TRIED_MESSAGES);
  const tried = rows
    .filter((_, at) => at % step === 0)
    .map((row) => messages.texts[messages.codes[row]]);
  const isCut = tried.some(({ length }) => length === MAX_MESSAGE);
  if (!isCut && tried.every((message) => message === template))
    return `message = ${quoted(template)}`;
  const asWritten = template.split(VARIABLE).map(literalPattern).join('*') + (isCut ? '*' : '');
  const loose = (words: readonly string[]): string => `*${words.map(literalPattern).join('*')}*`;
  const words = template.split(' ').filter((word) => !word.includes(VARIABLE));
  const shared = words.filter((word) => tried.every((message) => message.includes(word)));
  const fits = (pattern: string): boolean => {
    const wildcard = parseWildcard(pattern, SHELL_MARKS);
    return tried.every((message) => matchesWildcard(wildcard, message));
  };
  const pattern = [asWritten, loose(words), loose(shared)].find(fits) ?? loose(shared.slice(0, 1));
  return `message like ${quoted(pattern.replace(/(?<!\\)\*\*+/g, '*'))}`;
}

export function messageFilter(kind: MessageKind, sample: Sample): string {
  const words = wordsFilter(kind, sample);
  return kind.site ? `${words} and ${kind.site.test}` : words;
}
