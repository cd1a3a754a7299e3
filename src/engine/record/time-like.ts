// Judges by its words whether an unknown key may hold a record's time, and how likely that is.
import { parseTime } from '../time/parse.js';
import { compareText, numericOf } from '../value/number.js';
import { detach } from '../value/value.js';
import type { RoleRule } from './producers.js';
import type { Roles } from './record.js';

export interface TimeLikeKey extends RoleRule<NonNullable<Roles['time']>> {
  /** The lower, the likelier. */
  readonly rank: number;
}

const wordsIn = (text: string): ReadonlySet<string> => new Set(text.split(' '));

/** Words that name an instant, so that a number under them is an epoch. */
const INSTANT = wordsIn(
  'timestamp datetime date ts at epoch unix utc when created published occurred',
);
/** Words that may name a length of time too. */
const CLOCK = wordsIn('time dt start started');
/** Lengths of time, counters, and the times of other things than the record. */
const NEVER = wordsIn(
  'duration elapsed latency took taken spent total count counter avg min max sum cpu wait ' +
    'idle up run uptime timeout ttl offset zone delta diff interval monotonic boot build ' +
    'birth expire expires expired expiry expiration deadline due next prev previous valid ' +
    'until since before after',
);
const OWN = wordsIn('event log logged occurred generated published');
const START = wordsIn('start started begin request created creation first');
const LATE = wordsIn(
  'end ended stop finish finished completed response last updated modified ingest ingested ' +
    'ingestion index indexed receive received observed collected processed inserted',
);

/** Epoch seconds in 2001. A smaller number is more likely a size or a count. */
const EARLIEST = 1e9;
/** Epoch seconds near 2100. A larger number is more likely a size or a count. */
const LATEST = 4.1e9;
const MAX_KEY_LENGTH = 64;

/**
 * `EdgeStartTimestamp`, `edge_start_timestamp` and `edgestarttimestamp` all end in the word
 * `timestamp`.
 */
function wordsOf(key: string): string[] {
  const parted = key.replace(/([a-z\d])([A-Z])/g, '$1 $2').toLowerCase();
  return parted
    .replace(/time[ _-]stamp/g, 'timestamp')
    .replace(/(timestamp|datetime|time)(?![a-z])/g, ' $1')
    .replace(/^(event|log|start|end|creation|created)(date)$/, '$1 $2')
    .split(/[^a-z]+/);
}

function reader(takesNumbers: boolean): TimeLikeKey['read'] {
  return (value, { clock }) => {
    const isNumber = numericOf(value) !== undefined;
    const time = isNumber && !takesNumbers ? undefined : parseTime(value, clock);
    if (!time || time.guess === 'date') return undefined;
    if (isNumber && (time.sec < EARLIEST || time.sec > LATEST)) return undefined;
    return { kind: 'instant', sec: time.sec, nano: time.nano, guess: time.guess, indirect: true };
  };
}

function judge(key: string): TimeLikeKey | undefined {
  const words = wordsOf(key);
  const has = (set: ReadonlySet<string>): boolean => words.some((word) => set.has(word));
  if (!(has(INSTANT) || has(CLOCK)) || has(NEVER)) return undefined;
  const isBare = words.every((word) => word === '' || INSTANT.has(word) || word === 'time');
  // `request_time` and `response_time` are lengths where they are numbers.
  const isMoment =
    has(OWN) || (has(START) && !words.includes('request') && !words.includes('first'));
  const isOwn = has(OWN) || (isBare && !has(START));
  const ranks = [isOwn, has(START), !has(LATE), true];
  return {
    keys: [key],
    beside: [],
    read: reader(has(INSTANT) || isMoment),
    rank: ranks.indexOf(true),
  };
}

const judged = new Map<string, TimeLikeKey | null>();

export function timeLikeKey(key: string): TimeLikeKey | undefined {
  if (key.length > MAX_KEY_LENGTH) return undefined;
  let verdict = judged.get(key);
  if (verdict === undefined) {
    if (judged.size > 10_000) judged.clear();
    const name = detach(key);
    verdict = judge(name) ?? null;
    judged.set(name, verdict);
  }
  return verdict ?? undefined;
}

/** Ties go by name, since the tuned path knows which keys a row has but not their order. */
export function byPreference(a: TimeLikeKey, b: TimeLikeKey): number {
  return a.rank - b.rank || compareText(a.keys[0], b.keys[0]);
}
