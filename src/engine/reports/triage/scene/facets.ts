// The ways to slice a sample: by a field's values, a path's start, a number's size, a message's
// kind, a name within a message, and the input.
import { escapeControls, quoted } from '../../../output/escape.js';
import { REQUEST_ID } from '../../counting/field-names.js';
import { roundestBetween } from '../../counting/magnitudes.js';
import { pathPatterns } from '../../counting/parts.js';
import { keyNameOf } from '../../drill-down/filters.js';
import { ELEMENT_MARK } from '../sampling/cells.js';
import type { TextColumn } from '../sampling/columns.js';
import type { Sample } from '../sampling/sample.js';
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
/**
 * An address, a name that ends in a number, a name from code such as `jobs.send_mail`, and a path.
 */
const WORDS_IN_MESSAGES = [
  /(?<![\w.])\d{1,3}(?:\.\d{1,3}){3}(?![\w.]*\w)/,
  /(?<![\w=./-])[a-z][a-z_-]*[a-z][_-]?\d{1,4}(?![\w/-]|\.\d)/i,
  /(?<![\w=./@-])[a-z][a-z]+(?:[._][a-z]{2,})+(?![\w=/@-]|\.\w)/i,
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

/** Codes the commonest values of a column. Undefined if that would set no rows apart. */
function codingOf(column: TextColumn, presence = column.codes): Coding | undefined {
  const { length } = column.codes;
  const uses = new Int32Array(column.texts.length);
  for (let row = 0; row < length; row++) uses[column.codes[row]]++;
  const common: number[] = [];
  for (let code = 1; code < uses.length; code++) {
    if (uses[code] >= LEAST_ROWS && uses[code] < length) common.push(code);
  }
  const kept = common.sort((a, b) => uses[b] - uses[a]).slice(0, MAX_VALUES);
  if (kept.length === 0) return undefined;
  const recoded = new Uint16Array(uses.length);
  for (const [at, code] of kept.entries()) recoded[code] = at + 1;
  const codes = new Uint16Array(length);
  for (let row = 0; row < length; row++) codes[row] = recoded[column.codes[row]];
  return { codes, texts: ['', ...kept.map((code) => column.texts[code])], presence };
}

/** The same for a part of each value. `parts` has one for each of the column's texts. */
function codingOfParts(
  column: TextColumn,
  parts: readonly (string | undefined)[],
): Coding | undefined {
  const codeOfPart = new Map<string | undefined, number>([[undefined, 0]]);
  const recoded = parts.map((part) => {
    if (!codeOfPart.has(part)) codeOfPart.set(part, codeOfPart.size);
    return codeOfPart.get(part) as number;
  });
  const codes = new Int32Array(column.codes.length);
  for (let row = 0; row < codes.length; row++) codes[row] = recoded[column.codes[row]];
  return codingOf({ codes, texts: [...codeOfPart.keys()].map((part = '') => part) }, column.codes);
}

function valueFacet(field: string, column: TextColumn): Facet[] {
  const coding = codingOf(column);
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
  const patterns = column.texts.map(pathPatterns);
  const prefixes = [0, 1, 2].map((depth) => patterns.map((own) => own?.prefixes[depth]));
  return [...prefixes, patterns.map((own) => own?.route)].flatMap((parts): Facet[] => {
    const coding = codingOfParts(column, parts);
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

/**
 * Parts the words that vary within their messages from those that are a fixed part of them. A fixed
 * one that only names one message, or alarms alone, is left out.
 */
function byFixity(
  coding: Coding,
  { codes, byCode }: MessageKinds,
): { varying: Coding; fixed: Coding } {
  const kindsByWord = coding.texts.map(() => new Set<number>());
  for (let row = 0; row < codes.length; row++) kindsByWord[coding.codes[row]].add(codes[row]);
  const kindsOf = kindsByWord.map((own) => [...own].map((kind) => byCode[kind]));
  const isFixed = kindsOf.map((kinds, code) =>
    kinds.every(({ template }) => template.includes(coding.texts[code])),
  );
  const isShared = kindsOf.map(
    (kinds) => kinds.length > 1 && kinds.some(({ isAlarming }) => !isAlarming),
  );
  const only = (isKept: (code: number) => boolean): Coding => ({
    ...coding,
    codes: coding.codes.map((code) => (isKept(code) ? code : 0)),
  });
  return {
    varying: only((code) => !isFixed[code]),
    fixed: only((code) => isFixed[code] && isShared[code]),
  };
}

function wordFacets({ messages }: Sample, kinds: MessageKinds): Facet[] {
  const testOfWord = (word: string): string => {
    const whole = `\\b${word.replaceAll('.', '\\.')}\\b`;
    const alone = new RegExp(word.startsWith('/') ? word : whole);
    const isInOthers = messages.texts.some((text) => text.includes(word) && !alone.test(text));
    return isInOthers ? `message ~~= ${quoted(whole)}` : `message ~= ${quoted(word)}`;
  };
  return WORDS_IN_MESSAGES.flatMap((word): Facet[] => {
    const coding = codingOfParts(
      messages,
      messages.texts.map((text) => word.exec(text)?.[0]),
    );
    if (!coding) return [];
    const testOf = (codes: readonly number[]): string =>
      anyTestOf(codes.map((code) => testOfWord(coding.texts[code])));
    const { varying, fixed } = byFixity(coding, kinds);
    const facets: Facet[] = [
      { ...varying, field: 'message', kind: 'word', sense: 'place', testOf },
      { ...fixed, field: 'message', kind: 'word', sense: 'other', testOf },
    ];
    return facets.filter(({ codes }) => codes.some(Boolean));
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
  const coding = codingOf(column);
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
    ...wordFacets(sample, kinds),
    messageFacet(sample, kinds),
    ...inputFacet(sample, inputNames),
  ];
}
