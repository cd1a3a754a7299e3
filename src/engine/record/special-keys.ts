// The keys that make a record more than its fields say. The tuned path leaves records that have
// them to the plain one, so each rule is as narrow as keys alone can make it.
import type { Role } from './record.js';

/** Which keys a record has. */
export interface Presence {
  has(dottedName: string): boolean;
  hasKeyFor(role: Role): boolean;
}

/** `a b+c` is two rules: the key `a`, or both `b` and `c`. */
const rules = (text: string): string[][] => text.split(' ').map((rule) => rule.split('+'));

/** Serilog's templates, Docker, journald, Loki, OTLP and CloudWatch. */
const SPECIAL_KEYS = rules(
  '@t log+stream MESSAGE __CURSOR __REALTIME_TIMESTAMP ' +
    'labels+line resourceLogs otlpRecord streams data.result logEvents events',
);

/**
 * Exports and the answers of search APIs. A record with a time, a level or a message of its own
 * only quotes one.
 */
const EXPORT_KEYS = rules(
  'Records Events records tables hits.hits _source results result._raw ' +
    'result._time result+preview data logs attributes.timestamp content.timestamp',
);

interface Collector {
  /** Where it keeps the line. */
  readonly key: string;
  /** Keys that only it writes. */
  readonly sure: readonly string[][];
  /** Keys that an application may write too. They count in a record that has no level. */
  readonly likely: readonly string[][];
}

const COLLECTORS: readonly Collector[] = [
  // Splunk
  { key: '_raw', sure: [[]], likely: [] },
  // Fluent Bit and fluentd
  { key: 'log', sure: rules('container_name container_id kubernetes.pod_name'), likely: [[]] },
  // CloudWatch, Filebeat, Vector, fluentd, Datadog's agent; then Logstash, a CloudWatch
  // subscription and Datadog's archive
  {
    key: 'message',
    sure: rules(
      'ingestionTime logStreamName log.offset log.file.path ' +
        'input.type source_type tailed_path ddsource',
    ),
    likely: rules(
      '@version event.original id+timestamp kubernetes.pod_name container_name ' +
        'logStream _id+date @timestamp+host.name @timestamp+agent.type',
    ),
  },
  // CloudWatch Insights
  { key: '@message', sure: rules('@ptr @logStream'), likely: [[]] },
  // Google, Azure
  { key: 'textPayload', sure: [[]], likely: [] },
  { key: 'LogEntry', sure: rules('TimeGenerated'), likely: [] },
  { key: 'LogMessage', sure: rules('TimeGenerated'), likely: [] },
];

/** A record that has one of these beside the line has been parsed by its collector already. */
const PARSED_KEYS = ['msg', 'message'];
/** Datadog's `status` is not among them: it gives a level to lines that it did not understand. */
const LEVEL_KEYS = [
  'level',
  'Level',
  'lvl',
  'severity',
  'levelname',
  'log.level',
  '@level',
  '@l',
  'loglevel',
  'log_level',
  'logLevel',
];

export const SPECIAL_NAMES: readonly string[] = [
  ...SPECIAL_KEYS.flat(),
  ...EXPORT_KEYS.flat(),
  ...COLLECTORS.flatMap(({ key, sure, likely }) => [key, ...sure.flat(), ...likely.flat()]),
  ...PARSED_KEYS,
  ...LEVEL_KEYS,
];

const fits = (some: readonly string[][], { has }: Presence): boolean =>
  some.some((names) => names.every(has));

export function isSpecial(presence: Presence): boolean {
  const hasOwnRoles =
    presence.hasKeyFor('time') || presence.hasKeyFor('level') || presence.hasKeyFor('message');
  return fits(SPECIAL_KEYS, presence) || (!hasOwnRoles && fits(EXPORT_KEYS, presence));
}

/** The key that holds a line which a collector took from elsewhere. */
export function collectedKey(presence: Presence): string | undefined {
  const { has } = presence;
  const hasLevel = LEVEL_KEYS.some(has);
  for (const { key, sure, likely } of COLLECTORS) {
    const isParsed = PARSED_KEYS.some((other) => other !== key && has(other));
    if (!has(key) || isParsed) continue;
    if (fits(sure, presence) || (!hasLevel && fits(likely, presence))) return key;
  }
  return undefined;
}
