// What the English words of a field's name or a message suggest. The figures decide what is found:
// these say which fields are no causes, and which of two equal causes is named.

/**
 * A `source` writes records, and a `place` is where a request came from or went. A `release` is a
 * version of the code. An `outcome` tells how something ended, and so repeats a symptom.
 */
export type FieldSense = 'source' | 'place' | 'release' | 'outcome' | 'other';

const anyOf = (words: string): RegExp =>
  new RegExp(`(?:^| )(?:${words.replaceAll(' ', '|')})(?: |$)`);
const lastOf = (words: string): RegExp => new RegExp(`(?:^| )(?:${words.replaceAll(' ', '|')})$`);

const RELEASE = anyOf('version ver build commit release revision rev image sha firmware');
const SOURCE = anyOf(
  'service svc app application pod host hostname node instance container component server ' +
    'machine worker namespace deployment program process unit logger module job source device',
);
const PLACE = anyOf(
  'region zone az dc datacenter cluster site rack shard partition upstream backend peer target ' +
    'db database broker queue topic route path url uri endpoint method operation tenant customer ' +
    'client user account org ip addr address provider vendor dependency relay task',
);
const OUTCOME_START = /^(?:err|error|errors|exception|exc|stack|panic|fault|failure)\b/;
const OUTCOME_END = lastOf(
  'status statuscode err error errors errno exception stack stacktrace traceback backtrace result ' +
    'outcome success succeeded ok failed failure reason severity level priority flags caller ' +
    'line lineno func function retry retries attempt attempts rc msg message',
);
const OUTCOME_CODE =
  /(?:^|(?:status|error|err|response|resp|exit|return|result|grpc|http|reason) )(?:code|class|text)$/;
const STATUS = /(?:status|statuscode|(?:^|status |response |resp |http )code|^sc)$/;
const IDENTITY = lastOf(
  'id uid gid pid tid no num number port seq sequence offset line index idx n i ts time timestamp ' +
    'epoch at date unix nano hash key code shard partition thread lat lon lng latitude longitude',
);
const DURATION = anyOf(
  'duration latency elapsed took ms msec millis milliseconds us micros ns nanos secs seconds ' +
    'rtt ttfb wait delay lag dur',
);
const QUANTITY = anyOf(
  'bytes size length len depth count rows retries attempts backlog pending memory mem heap rss ' +
    'cpu load usage used connections mb kb pct percent',
);

/** `PodName` and `k8s.pod_name` end alike, in `pod name`. */
const wordsOf = (name: string): string =>
  name
    .replace(/([a-z\d])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .replace(/[^a-z\d]+/g, ' ')
    .trim();

export function senseOf(name: string): FieldSense {
  const words = wordsOf(name);
  const endsAsOutcome = OUTCOME_END.test(words) || OUTCOME_CODE.test(words);
  if (endsAsOutcome && !words.startsWith('cache') && !name.endsWith('[]')) return 'outcome';
  if (RELEASE.test(words)) return 'release';
  if (PLACE.test(words)) return 'place';
  if (SOURCE.test(words)) return 'source';
  return OUTCOME_START.test(words) ? 'outcome' : 'other';
}

const SAYS_YES = lastOf('ok success succeeded successful healthy passed');
const SAYS_NO = lastOf('failed failure error err');
const SAYS_HOW = lastOf('status state result outcome');
const FAILED =
  /^(?:fail(?:ed|ure)?|err(?:or)?|fatal|ko|nok|time[d_ -]*out|aborted|crashed|unavailable|rejected|refused|denied|deferred|bounced)$/i;

/** For a field that says how something ended: which of its values mean that it failed. */
export function tellsFailure(name: string): ((text: string) => boolean) | undefined {
  const words = wordsOf(name);
  if (SAYS_YES.test(words)) return (text) => /^(?:false|no)$/i.test(text);
  if (SAYS_NO.test(words)) return (text) => /^(?:true|yes)$/i.test(text);
  return SAYS_HOW.test(words) ? (text) => FAILED.test(text) : undefined;
}

const MACHINE = anyOf('node machine');

export const namesMachine = (name: string): boolean => MACHINE.test(wordsOf(name));

export const namesStatus = (name: string): boolean => STATUS.test(wordsOf(name));

const TIMED =
  /(?:request|response|upstream|processing|query|exec|total|run|connect) time|time taken/;

export function namesDuration(name: string): boolean {
  const words = wordsOf(name);
  return DURATION.test(words) || TIMED.test(words);
}

/** Whether its numbers have a size, even if they are few. */
export const namesQuantity = (name: string): boolean =>
  namesDuration(name) || QUANTITY.test(wordsOf(name));

/** Whether its numbers name or count off things, and so have no size. */
export const namesIdentity = (name: string): boolean =>
  !namesDuration(name) && IDENTITY.test(wordsOf(name));

const TROUBLE =
  /\b(?:fail|error|fatal|panic|crash|time[ds]? ?out|refus|den(?:y|ied)|reject|deferred|bounced|unable|can ?not|can't|could ?n[o']t|unavailable|unreachable|invalid|corrupt|exhaust|exceed|abort|kill|oom|segfault|deadlock|out of (?:memory|space)|no (?:space|route|such)|not found|broken|reset by|lost|dropp|full\b|degrad|throttl|fall(?:ing)? ?back|retrying)|exception\b/i;
const LIFECYCLE =
  /\b(?:(?:re)?start(?:ed|ing|up)?|(?:re)?boot(?:ed|ing)?|launch(?:ed|ing)|listening|ready|initiali[sz](?:ed|ing)|(?:re)?load(?:ed|ing)|reload|config\w*|deploy\w*|roll(?:ed|ing|out|back)|upgrad\w+|migrat\w+|shut(?:ting|down)?|stopp(?:ed|ing)|terminat\w+|sigterm|draining|version|released?|flag|enabled|disabled|scal(?:ed|ing)|failover|warm\w*)\b(?![:=])/i;

export const soundsLikeTrouble = (message: string): boolean => TROUBLE.test(message);

/** As a program says when it starts, stops or is changed. */
export const soundsLikeLifecycle = (message: string): boolean => LIFECYCLE.test(message);
