// The templates of a sample's messages, as `--patterns` would make them.
import { quoted } from '../../../output/escape.js';
import { WARNING } from '../../../value/level.js';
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
}

export interface MessageKinds {
  /** For each row. Code 0 is for a row with no message, or with one of too many rare ones. */
  readonly codes: Uint16Array;
  readonly byCode: readonly MessageKind[];
}

/** Clustering takes too long for more. The commonest are kept. */
const MAX_SKELETONS = 4000;
/** How many of a kind's messages a filter is tried on. */
const TRIED_MESSAGES = 200;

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
      isAlarming: 2 * warnings > rows.length || soundsLikeTrouble(template),
    };
  });
  return { codes, byCode };
}

/** The strictest pattern that the kind's messages match. A template does not spell them exactly. */
export function messageFilter({ template, rows }: MessageKind, { messages }: Sample): string {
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
