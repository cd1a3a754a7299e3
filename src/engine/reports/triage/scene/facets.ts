// The ways to slice a sample: by a field's values, a path's start, a number's size, a message's
// kind, a name within a message, and the input.
import { escapeControls, quoted } from '../../../output/escape.js';
import { REQUEST_ID } from '../../counting/field-names.js';
import { roundestBetween } from '../../counting/magnitudes.js';
import { pathPatterns } from '../../counting/parts.js';
import { keyNameOf } from '../../drill-down/filters.js';
import { ELEMENT_MARK } from '../sampling/draw.js';
import type { Sample, TextColumn } from '../sampling/sample.js';
import { type Measure, quantileOf, sortedNumbers } from './measures.js';
import { type MessageKinds, messageFilter } from './messages.js';
import { type FieldSense, senseOf } from './vocabulary.js';

export interface Facet {
  /** Facets that are made of one field share this. */
  readonly field: string;
  readonly kind: 'value' | 'prefix' | 'size' | 'message' | 'word' | 'input';
  readonly sense: FieldSense;
  /** For each row. Code 0 is for a row that has no value, or a rare one. */
  readonly codes: Uint16Array;
  /** By code. The codes of a `size` are in its order. */
  readonly texts: readonly string[];
  /** For each row, 0 if it lacks the field. */
  readonly presence: ArrayLike<number>;
  /** The test that selects the rows with these codes. No filter can do so for an `input`. */
  testOf(codes: readonly number[]): string;
}

/** A value on fewer rows can be no cause. */
const LEAST_ROWS = 5;
const MAX_VALUES = 1500;
const MAX_FIELD_FACETS = 48;
const SIZE_STEPS = [0.2, 0.4, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.93, 0.95, 0.97, 0.98, 0.99, 0.997];
/** A time, which only says when. */
const TIME_LIKE = /^\d{4}-\d\d-\d\d|^\d\d:\d\d|^\d{10,}(?:\.\d+)?$/;
/** A filter would take these for something else. */
const UNNAMEABLE = /^(?:$|[./])/;
/** An address, a name that ends in a number, and a path. */
const WORDS_IN_MESSAGES = [
  /(?<![\w.])\d{1,3}(?:\.\d{1,3}){3}(?![\w.]*\w)/,
  /(?<![\w=./-])[a-z][a-z_-]*[a-z][_-]?\d{1,4}(?![\w/-]|\.\d)/i,
  /(?<=^|[\s"'])\/[a-z][a-z_-]*(?:\/[a-z][a-z_-]*(?![\w.-]))*/i,
];

export function filterNameOf(field: string): string {
  if (field === 'logger' || field === 'caller') return field;
  if (/^(?:and|or|in)$/i.test(field)) return quoted(field);
  return /^[\w@.-]+(?:\[\][\w@.-]*)+$/.test(field) ? field : keyNameOf(field);
}

const literalOf = (text: string): string =>
  /^(?:0|[1-9]\d{0,14}|true|false)$/.test(text) ? text : quoted(text);

export const anyTestOf = (tests: readonly string[]): string =>
  tests.length > 1 ? `(${tests.join(' or ')})` : tests[0];

type Coding = Pick<Facet, 'codes' | 'texts' | 'presence'>;

/**
 * Codes the commonest of what `partOf` makes of a column's values. Undefined if that would set no
 * rows apart.
 */
function codingOf(
  column: TextColumn,
  partOf: (text: string) => string | undefined,
): Coding | undefined {
  const uses = new Int32Array(column.texts.length);
  for (const code of column.codes) uses[code]++;
  const parts = column.texts.map((text, code) => (code === 0 ? undefined : partOf(text)));
  const counts = new Map<string, number>();
  for (const [code, part] of parts.entries()) {
    if (part !== undefined) counts.set(part, (counts.get(part) ?? 0) + uses[code]);
  }
  const kept = [...counts]
    .filter(([, count]) => count >= LEAST_ROWS && count < column.codes.length)
    .sort((a, b) => b[1] - a[1])
    .slice(0, MAX_VALUES)
    .map(([part]) => part);
  if (kept.length === 0) return undefined;
  const codeOfPart = new Map<string | undefined, number>(kept.map((part, at) => [part, at + 1]));
  const recoded = Uint16Array.from(parts, (part) => codeOfPart.get(part) ?? 0);
  const codes = new Uint16Array(column.codes.length);
  for (let row = 0; row < codes.length; row++) codes[row] = recoded[column.codes[row]];
  return { codes, texts: ['', ...kept], presence: column.codes };
}

function hasRepeats({ codes, texts }: TextColumn): boolean {
  let present = 0;
  for (const code of codes) if (code > 0) present++;
  return present - texts.length + 1 >= LEAST_ROWS - 1;
}

function valueFacet(field: string, column: TextColumn): Facet[] {
  const coding = hasRepeats(column) && codingOf(column, (text) => text);
  if (!coding) return [];
  const name = filterNameOf(field);
  const testOf = (codes: readonly number[]): string => {
    const literals = codes.map((code) => literalOf(coding.texts[code]));
    return codes.length > 1 ? `${name} in (${literals.join(', ')})` : `${name} = ${literals[0]}`;
  };
  return [{ ...coding, field, kind: 'value', sense: senseOf(field), testOf }];
}

function prefixFacets(field: string, column: TextColumn): Facet[] {
  const tried = column.texts.slice(1, 50);
  if (2 * tried.filter(pathPatterns).length <= tried.length) return [];
  const patterns = new Map(column.texts.map((text) => [text, pathPatterns(text)]));
  const parts = [
    ...[0, 1, 2].map((depth) => (text: string) => patterns.get(text)?.prefixes[depth]),
    (text: string) => patterns.get(text)?.route,
  ];
  return parts.flatMap((partOf): Facet[] => {
    const coding = codingOf(column, partOf);
    if (!coding) return [];
    const testOf = (codes: readonly number[]): string =>
      anyTestOf(codes.map((code) => `${filterNameOf(field)} like ${quoted(coding.texts[code])}`));
    return [{ ...coding, field, kind: 'prefix', sense: 'place', testOf }];
  });
}

/** A duration is no cause: what fails often fails slowly. */
function sizeFacet({ field, numbers, isDuration }: Measure, sample: Sample): Facet[] {
  if (isDuration || field === undefined || senseOf(field) === 'outcome') return [];
  const sorted = sortedNumbers(numbers, numbers.keys());
  const rounded = SIZE_STEPS.map((share) => quantileOf(sorted, share)).map((number) =>
    number > 0 ? roundestBetween(0.85 * number, number) : 0,
  );
  const steps = [...new Set(rounded)].filter((step) => step > sorted[0]).sort((a, b) => a - b);
  const codes = new Uint16Array(numbers.length);
  for (let row = 0; row < codes.length; row++) {
    while (numbers[row] >= Math.fround(steps[codes[row]])) codes[row]++;
  }

  const testOf = ([least]: readonly number[]): string =>
    `${filterNameOf(field)} >= ${steps[least - 1]}`;
  const texts = ['', ...steps.map(String)];
  const presence = (sample.fields.get(field) as TextColumn).codes;
  return [{ field, kind: 'size', sense: 'other', codes, texts, presence, testOf }];
}

function wordFacets({ messages }: Sample): Facet[] {
  const testOfWord = (word: string): string => {
    const whole = `\\b${word.replaceAll('.', '\\.')}\\b`;
    const alone = new RegExp(word.startsWith('/') ? word : whole);
    const isInOthers = messages.texts.some((text) => text.includes(word) && !alone.test(text));
    return isInOthers ? `message ~~= ${quoted(whole)}` : `message ~= ${quoted(word)}`;
  };
  return WORDS_IN_MESSAGES.flatMap((word): Facet[] => {
    const coding = codingOf(messages, (text) => word.exec(text)?.[0]);
    if (!coding) return [];
    const testOf = (codes: readonly number[]): string =>
      anyTestOf(codes.map((code) => testOfWord(coding.texts[code])));
    return [{ ...coding, field: 'message', kind: 'word', sense: 'place', testOf }];
  });
}

function messageFacet(sample: Sample, { codes, byCode }: MessageKinds): Facet {
  return {
    field: 'message',
    kind: 'message',
    sense: 'other',
    codes,
    texts: byCode.map(({ template }) => template),
    presence: sample.messages.codes,
    testOf: (some) => anyTestOf(some.map((code) => messageFilter(byCode[code], sample))),
  };
}

function inputFacet({ inputs, baselineLength }: Sample, names: readonly string[]): Facet[] {
  if (baselineLength > 0 || names.length < 2) return [];
  const column = { codes: inputs.map((input) => input + 1), texts: ['', ...names] };
  const coding = codingOf(column, (name) => name);
  if (!coding) return [];
  const testOf = (codes: readonly number[]): string =>
    `in ${codes.map((code) => escapeControls(coding.texts[code])).join(', ')}`;
  return [{ ...coding, field: '', kind: 'input', sense: 'source', testOf }];
}

export interface FacetMaterial {
  readonly sample: Sample;
  readonly kinds: MessageKinds;
  readonly measures: readonly Measure[];
  /** The fields that hold sizes or trace ids, which are not sliced by their values. */
  readonly unsliced: ReadonlySet<string>;
  readonly inputNames: readonly string[];
}

export function facetsOf(material: FacetMaterial): Facet[] {
  const { sample, kinds, measures, unsliced, inputNames } = material;
  const ofFields = [...sample.fields].flatMap(([name, column]) => {
    const [field] = name.split(ELEMENT_MARK);
    const isTime = TIME_LIKE.test(column.texts[1]) && senseOf(field) === 'other';
    const isLeftOut = unsliced.has(field) || REQUEST_ID.test(field) || UNNAMEABLE.test(field);
    return isTime || isLeftOut
      ? []
      : [...valueFacet(field, column), ...prefixFacets(field, column)];
  });
  const coverageOf = ({ codes }: Facet): number => {
    let rows = 0;
    for (const code of codes) if (code > 0) rows++;
    return rows;
  };
  const widest = ofFields
    .map((facet) => ({ facet, rows: coverageOf(facet) }))
    .sort((a, b) => b.rows - a.rows)
    .slice(0, MAX_FIELD_FACETS)
    .map(({ facet }) => facet);
  return [
    ...widest,
    ...measures.flatMap((measure) => sizeFacet(measure, sample)),
    ...wordFacets(sample),
    messageFacet(sample, kinds),
    ...inputFacet(sample, inputNames),
  ];
}
