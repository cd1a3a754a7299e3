// An incident as a list of statements, which both the rows and the story are made of.
import { quoted } from '../../../output/escape.js';
import { MAX_MESSAGE } from '../../../value/templates.js';
import { figure, plural } from '../../figures.js';
import { anyTestOf, filterNameOf } from '../scene/facets.js';
import { messageFilter } from '../scene/messages.js';
import type { Scene } from '../scene/scene.js';
import { commonestOf } from '../scene/signals.js';
import type { Finding } from '../search/confirm.js';
import { type ChangedMessage, changedMessagesOf, eventsBefore } from '../search/context.js';
import { opensLog } from '../search/episodes.js';
import type { Cause, Incident } from '../search/incidents.js';
import { directionOf } from '../search/rules.js';
import { keyOfSlice, membersOf, recordsOf, testsOf, wordsOf } from '../search/slices.js';
import { windowOf } from '../search/windows.js';
import {
  type Change,
  changeOf,
  measureName,
  quantileName,
  rateChange,
  SHARE_NOUNS,
  shareChange,
} from './readings.js';
import type { Teller } from './teller.js';

export interface Statement {
  readonly kind: string;
  /** In the sample's milliseconds. */
  readonly start: number;
  readonly end: number | undefined;
  readonly text: string;
  /** What is said after the text. */
  readonly figures: string;
  /** Those of the filter that selects its records. */
  readonly tests: readonly string[];
  readonly records: number;
  readonly change?: Change;
}

export interface SymptomStatement extends Statement {
  readonly finding: Finding;
  /** What it did at its end, such as "fell back". */
  readonly ending: string;
  /** Whether its figures are those of all the log, and not only of its cause. */
  readonly isOfAll: boolean;
}

export interface Account {
  readonly incident: Incident;
  readonly symptoms: readonly SymptomStatement[];
  readonly causes: readonly Statement[];
  readonly patterns: readonly Statement[];
  readonly events: readonly Statement[];
}

/** A source with less of its usual records than this is silent. */
const SILENT_SHARE = 0.03;

const countOf = (scene: Scene, rows: readonly number[]): number =>
  Math.round(recordsOf(scene, rows));
const capitalised = (text: string): string => text[0].toUpperCase() + text.slice(1);
const fromTo = ({ texts, unit }: Change): string =>
  unit.startsWith('percent')
    ? `from ${texts[0]} of records to ${texts[1]}`
    : `from ${texts[0]} ${unit} to ${texts[1]}`;

/** The tests that tell its signal, whatever the cause and the time. */
export function signalTests({ sample, kinds }: Scene, { signal, growth, hits }: Finding): string[] {
  const { measure } = signal;
  if (!measure || !growth) return signal.testOf ? [signal.testOf(hits)] : [];
  if (measure.field === undefined) {
    const commonest = commonestOf(hits, (row) => kinds.byCode[kinds.codes[row]]);
    return [anyTestOf(commonest.map((kind) => messageFilter(kind, sample)))];
  }
  return [`${filterNameOf(measure.field)} > ${growth.threshold}${measure.hasUnit ? 'ms' : ''}`];
}

/** Only if it `speaksForAll` is it told in the figures of the whole log. */
function symptomWords(
  scene: Scene,
  finding: Finding,
  speaksForAll: boolean,
): Pick<SymptomStatement, 'text' | 'ending' | 'figures' | 'change' | 'isOfAll'> {
  const { kind, signal, growth, slice } = finding;
  const change = changeOf(scene, finding);
  const own = { change, figures: fromTo(change), isOfAll: slice.length === 0 };
  if (growth && signal.measure) {
    const figures = `its ${quantileName(growth.share)} from ${change.texts[0]} to ${change.texts[1]}`;
    const name = signal.measure.field ?? capitalised(measureName(signal.measure));
    return {
      ...own,
      figures,
      text: `${name} grew`,
      ending: 'fell back',
    };
  }
  if (kind === 'flood') return { ...own, text: 'A flood began', ending: 'ended' };
  if (kind === 'silence') {
    const who = slice.length > 0 ? 'A source' : 'The log';
    const isSilent = change.during <= SILENT_SHARE * change.before;
    return { ...own, text: `${who} went ${isSilent ? 'silent' : 'quiet'}`, ending: 'came back' };
  }
  if (kind === 'vanishing') return { ...own, text: 'A message vanished', ending: 'came back' };
  if (signal.kind === 'message') {
    const isNew = change.before === 0;
    return {
      ...own,
      text: isNew ? 'A new message appeared' : 'A message surged',
      ending: isNew ? 'stopped' : 'fell back',
    };
  }
  const ofAll = shareChange(scene, finding, 'all');
  const movesAll = speaksForAll && ofAll.during >= 2 * ofAll.before;
  const whole = movesAll ? { change: ofAll, figures: fromTo(ofAll), isOfAll: true } : own;
  if (!opensLog(finding.episode))
    return { ...whole, text: `${capitalised(SHARE_NOUNS[kind])} rose`, ending: 'fell back' };
  const [afterwards, during] = whole.change.texts;
  return {
    ...whole,
    text: `${capitalised(SHARE_NOUNS[kind])} were high`,
    ending: 'fell back',
    figures: `from ${during} of records to ${afterwards}`,
  };
}

function symptomStatement(
  teller: Teller,
  finding: Finding,
  { symptoms, causes }: Incident,
): SymptomStatement {
  const { scene } = teller;
  const { kind, start, end, hits, slice } = finding;
  const isRise = directionOf(kind) === 'up';
  const tests = [...signalTests(scene, finding), ...testsOf(slice)];
  // What is missing has no records of its own, so its filter selects those that it used to have.
  const bounds =
    isRise || tests.length === 0 ? teller.timeTests(hits, !isRise || end !== undefined) : [];
  const records = countOf(scene, hits);
  const isFirst = symptoms.find(({ signal }) => signal === finding.signal) === finding;
  // Its own cause must then be named with it.
  const hasOtherCause = slice.length > 0 && keyOfSlice(causes[0].slice) !== keyOfSlice(slice);
  return {
    ...symptomWords(scene, finding, isFirst && !hasOtherCause),
    finding,
    kind,
    start,
    end,
    records,
    tests: [...tests, ...bounds],
  };
}

const rateFigures = ({ texts: [before, during], unit }: Change): string =>
  `${during} ${unit.replace('percent ', '')}; ${before} before`;

function causeFigures(scene: Scene, finding: Finding, change: Change, records: number): string {
  const { kind, signal, growth } = finding;
  const [before, during] = change.texts;
  if (growth) return `${change.unit.replace(/ in ms$/, '')} ${during}; ${before} before`;
  if (!(kind in SHARE_NOUNS)) {
    return rateFigures(change);
  }
  const all = countOf(
    scene,
    windowOf(finding).filter((row) => signal.values[row] === 1),
  );
  return `${figure(records)} of ${figure(all)} ${SHARE_NOUNS[kind]}; ${during} of its records, ${before} ${opensLog(finding.episode) ? 'after' : 'before'}`;
}

function causeStatement({ scene }: Teller, { slice, finding: found }: Cause): Statement {
  const members = membersOf(scene, slice);
  const isRival = slice !== found.slice;
  const ownCalm = (): number[] => found.calmRows.filter((row) => members[row]);
  const finding =
    isRival && ownCalm().length > 0 ? { ...found, members, calmRows: ownCalm() } : found;
  const change = changeOf(scene, finding);
  const records = countOf(
    scene,
    found.hits.filter((row) => members[row]),
  );
  const { kind, start, end } = found;
  const figures = causeFigures(scene, finding, change, records);
  return {
    kind,
    start,
    end,
    text: wordsOf(slice),
    figures,
    tests: testsOf(slice),
    records,
    change,
  };
}

function patternStatement(teller: Teller, message: ChangedMessage): Statement {
  const { scene } = teller;
  const { messageKind, change: kind, finding, rows, calmRows } = message;
  const { millis } = scene.sample;
  const own = scene.kinds.byCode[messageKind];
  const change = rateChange(scene, finding, calmRows, rows);
  const isGone = kind === 'gone';
  const records = countOf(scene, isGone ? calmRows : rows);
  const hasEnded = finding.end !== undefined;
  return {
    kind,
    start: isGone ? finding.start : millis[rows[0]],
    end: isGone || !hasEnded ? finding.end : millis[rows[rows.length - 1]],
    text: own.template,
    figures: kind === 'new' ? plural(records, 'record') : rateFigures(change),
    tests: [
      messageFilter(own, scene.sample),
      ...(kind === 'more' ? teller.timeTests(rows, hasEnded) : []),
    ],
    records,
    change,
  };
}

function eventStatement(teller: Teller, row: number): Statement {
  const { sample, kinds } = teller.scene;
  const message = sample.messages.texts[sample.messages.codes[row]];
  const isShort = message.length < MAX_MESSAGE / 5;
  const test = isShort
    ? `message = ${quoted(message)}`
    : messageFilter(kinds.byCode[kinds.codes[row]], sample);
  return {
    kind: 'event',
    start: sample.millis[row],
    end: undefined,
    text: teller.recordText(row),
    figures: '',
    tests: [test, ...teller.timeTests([row], true)],
    records: 1,
  };
}

export function accountOf(teller: Teller, incident: Incident): Account {
  const messages = changedMessagesOf(teller.scene, incident);
  return {
    incident,
    symptoms: incident.symptoms.map((finding) => symptomStatement(teller, finding, incident)),
    causes: incident.causes.map((cause) => causeStatement(teller, cause)),
    patterns: messages.map((message) => patternStatement(teller, message)),
    events: eventsBefore(teller.scene, incident, messages).map((row) =>
      eventStatement(teller, row),
    ),
  };
}

/** Its figures, and where they hold if that is not everywhere. */
export function symptomFigures({ figures, isOfAll, finding }: SymptomStatement): string {
  return isOfAll
    ? figures
    : `${figures} where ${wordsOf(finding.slice)}`.replace(/ where in /, ' in ');
}
