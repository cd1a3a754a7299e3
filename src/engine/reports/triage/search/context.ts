// What stands around an incident: the messages that came or went with it, and the rare records
// just before it.
import { MINUTE } from '../../../time/widths.js';
import { groupBy } from '../../group-by.js';
import type { Scene } from '../scene/scene.js';
import { rowAt } from '../scene/timeline.js';
import { soundsLikeLifecycle } from '../scene/vocabulary.js';
import type { Finding } from './confirm.js';
import { reachOf } from './explained.js';
import type { Incident } from './incidents.js';
import { membersOf, recordsOf } from './slices.js';
import { allCalmRows, windowOf } from './windows.js';

export interface ChangedMessage {
  readonly messageKind: number;
  readonly change: 'new' | 'more' | 'gone';
  /** The symptom that it belongs to. */
  readonly finding: Finding;
  /** Its rows during that, and in the calm. */
  readonly rows: readonly number[];
  readonly calmRows: readonly number[];
}

const MAX_MESSAGES = 4;
const MAX_EVENTS = 3;
const MAX_RARE_KINDS = 6;
/** Of a finding's records: how many a message must be, to be named with it. */
const TELLING_SHARE = 0.15;
const LEAST_ROWS = 3;
/**
 * A message is rare with no more records than this, or this share; one of a deploy, ten times so.
 */
const RARE_RECORDS = 8;
const RARE_SHARE = 0.0002;
/** How far before an onset an event may be, unless the log is so long that this share is more. */
const LOOKBACK = 5 * MINUTE;
const LOOKBACK_SHARE = 0.02;

function rowsByKind({ kinds }: Scene, rows: readonly number[]): Map<number, number[]> {
  const byKind = groupBy(rows, (row) => kinds.codes[row]);
  byKind.delete(0);
  return byKind;
}

function messagesOf(scene: Scene, finding: Finding): ChangedMessage[] {
  const { kind, signal, episode, hits, fromRow, members } = finding;
  if (kind === 'silence') return [];
  const { firstRows } = scene.timeline;
  const reach = reachOf(scene, finding);
  const window = windowOf(finding);
  const calm = allCalmRows(scene, finding);
  const during = rowsByKind(
    scene,
    window.filter((row) => reach[row]),
  );
  const before = rowsByKind(scene, calm);
  const changed = (messageKind: number): ChangedMessage => {
    const everywhere = before.get(messageKind) ?? [];
    const first = scene.kinds.byCode[messageKind].rows[0];
    const isNew =
      first >= Math.min(fromRow, firstRows[Math.max(0, episode.from - 1)]) &&
      everywhere.length === 0;
    const change = isNew ? 'new' : 'more';
    const calmRows = everywhere.filter((row) => members[row]);
    return { messageKind, change, finding, rows: during.get(messageKind) ?? [], calmRows };
  };
  const { messageKind } = signal;
  if (messageKind !== undefined && kind === 'vanishing') {
    const rows = window.filter((row) => members[row] && signal.values[row] === 1);
    return [{ messageKind, change: 'gone', finding, rows, calmRows: hits }];
  }
  if (messageKind !== undefined) return [changed(messageKind)];
  const ofHits = rowsByKind(scene, hits);
  const scale = recordsOf(scene, window) / recordsOf(scene, calm);
  const isTelling = ({ messageKind, change, rows, calmRows }: ChangedMessage): boolean => {
    if (rows.length < LEAST_ROWS) return false;
    if (change === 'new' && scene.kinds.byCode[messageKind].isAlarming) return true;
    const share = (ofHits.get(messageKind)?.length ?? 0) / hits.length;
    const hasRisen = recordsOf(scene, rows) >= 2 * scale * recordsOf(scene, calmRows);
    return kind !== 'growth' && hasRisen && share >= (kind === 'flood' ? 0.7 : TELLING_SHARE);
  };
  const hitsOf = ({ messageKind }: ChangedMessage): number => ofHits.get(messageKind)?.length ?? 0;
  return [...during.keys()]
    .map(changed)
    .filter(isTelling)
    .sort((a, b) => hitsOf(b) - hitsOf(a) || b.rows.length - a.rows.length);
}

export function changedMessagesOf(scene: Scene, { symptoms }: Incident): ChangedMessage[] {
  const all = symptoms.flatMap((finding) => messagesOf(scene, finding));
  const isFirst = ({ messageKind }: ChangedMessage, at: number): boolean =>
    all.findIndex((other) => other.messageKind === messageKind) === at;
  // Every symptom that is a message is named.
  return all
    .filter(isFirst)
    .filter(({ finding }, at) => at < MAX_MESSAGES || finding.signal.kind === 'message');
}

/** Rows, in order of time. Those that name a cause are preferred, and may lie further back. */
export function eventsBefore(
  scene: Scene,
  incident: Incident,
  told: readonly ChangedMessage[],
): number[] {
  const { sample, kinds, timeline } = scene;
  const opensInputs =
    incident.start - sample.millis[sample.baselineLength] < 0.03 * timeline.totalDuration;
  if (!sample.isTimed || opensInputs) return [];
  const { start, causes, symptoms } = incident;
  const lookback = Math.max(LOOKBACK, LOOKBACK_SHARE * timeline.totalDuration);
  const rowOf = (time: number): number => rowAt(sample, time, sample.baselineLength, sample.length);
  const firstHit = Math.min(...symptoms.map(({ fromRow }) => fromRow));
  // A symptom's first record may have been one of the usual few, and so a little early.
  const last = Math.max(
    firstHit,
    rowOf(start + Math.min(lookback, timeline.totalDuration / 10) / 15),
  );
  const rare = Math.max(RARE_RECORDS, RARE_SHARE * recordsOf(scene, [...sample.weights.keys()]));
  const clauses = causes.flatMap(({ slice }) => slice);
  const inCause = clauses.map((clause) => membersOf(scene, [clause]));
  const causeTexts = clauses.flatMap(({ facet, codes }) => codes.map((code) => facet.texts[code]));
  const isTold = new Set(told.map(({ messageKind }) => messageKind));
  const best = new Map<
    number,
    { row: number; score: number; namesCause: boolean; isLifecycle: boolean }
  >();
  const isRoutine = (code: number): boolean => {
    const { rows } = kinds.byCode[code];
    const near = rows.filter(
      (row) => row >= sample.baselineLength && Math.abs(sample.millis[row] - start) <= lookback / 2,
    );
    return rows.length > LEAST_ROWS && 2 * near.length < rows.length;
  };
  for (let row = rowOf(start - 3 * lookback); row < last; row++) {
    const code = kinds.codes[row];
    const { records, template, isAlarming } = kinds.byCode[code];
    if (code === 0 || isTold.has(code) || records > 10 * rare) continue;
    const isLifecycle = soundsLikeLifecycle(template);
    if ((records > rare && !isLifecycle) || (row >= firstHit && isAlarming)) continue;
    const message = sample.messages.texts[sample.messages.codes[row]];
    const namesCause =
      inCause.some((members) => members[row]) ||
      causeTexts.some((text) => text.length > 2 && message.includes(text));
    const age = Math.abs(start - sample.millis[row]) / lookback;
    if (age > 1 && !namesCause) continue;
    if (!(namesCause && isLifecycle) && isRoutine(code)) continue;
    const score = 2 * Number(namesCause) + Number(isLifecycle) - age - records / (10 * rare);
    if (score > (best.get(code)?.score ?? -Infinity))
      best.set(code, { row, score, namesCause, isLifecycle });
  }
  // Where much is rare, only what tells of a change stands out.
  const found = [...best.values()].filter(
    ({ isLifecycle }) => isLifecycle || best.size <= MAX_RARE_KINDS,
  );
  const someNameCause = found.some(({ namesCause }) => namesCause);
  return found
    .filter(
      ({ row, namesCause }) =>
        namesCause || !someNameCause || start - sample.millis[row] < lookback / 3,
    )
    .sort((a, b) => b.score - a.score)
    .slice(0, MAX_EVENTS)
    .map(({ row }) => row)
    .sort((a, b) => a - b);
}
