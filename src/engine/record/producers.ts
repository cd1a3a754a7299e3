// Where each known producer of logs keeps the five roles, and how its values are read.
import { type Instant, instant } from '../time/instant.js';
import { parseEpoch, parseTime } from '../time/parse.js';
import * as levels from '../value/level.js';
import { numericOf, toDouble } from '../value/number.js';
import { isFields, isList, textOf, type Value } from '../value/value.js';
import type { Role, RoleContext, Roles } from './record.js';

/** One place where a producer keeps a role. */
export interface RoleRule<Result> {
  /** One dotted name, or two that are read together. The first must be there. */
  readonly keys: readonly string[];
  /** Keys that must be there too, where the name alone means other things elsewhere. */
  readonly beside: readonly string[];
  /** A key that names the time's zone. It stays a field. */
  readonly zoneKey?: string;
  /** Undefined leaves the role to the next source. */
  readonly read: RoleReader<Result>;
}

export type RoleReader<Result> = (
  value: Value,
  context: RoleContext,
  second: Value | undefined,
  zone?: string,
) => Result | undefined;

/**
 * `a b+c d?e,f` is three sources: `a`; `b` read with `c`; and `d` where `e` and `f` are there too.
 */
function sources<Result>(read: RoleReader<Result>, names: string): RoleRule<Result>[] {
  return names.split(' ').map((name) => {
    const [keys, beside] = name.split('?');
    return { keys: keys.split('+'), beside: beside?.split(',') ?? [], read };
  });
}

export const readTime: RoleReader<Instant> = (value, { clock }) => parseTime(value, clock);

const secondsAndNanos: RoleReader<Instant> = (value, _, nanos = 0) => {
  const seconds = numericOf(value);
  const time = seconds === undefined ? undefined : parseEpoch(seconds);
  const nano = numericOf(nanos);
  return time && typeof nano === 'number' && Number.isInteger(nano) && nano >= 0 && nano < 1e9
    ? instant(time.sec, nano)
    : time;
};

const zonedDate: RoleReader<Instant> = (value, { clock }, zone) =>
  parseTime(`${textOf(value)} ${textOf(zone ?? '')}`.trim(), clock);

const clockOnDate: RoleReader<Instant> = (time, { clock }, date = '', zone) => {
  const text = `${textOf(date)} ${textOf(time)}`;
  const zoned = zone ? parseTime(`${text} ${zone}`, clock) : undefined;
  if (zoned) return zoned;
  const local = parseTime(text, clock);
  return local && zone ? { ...local, guess: local.guess ?? 'zone' } : local;
};

/** A clock and a date under two keys, in any of their usual cases. Fortinet adds `tz`. */
const CLOCKS_ON_DATES: RoleRule<Instant>[] = ['time', 'Time', 'TIME'].flatMap((time) =>
  ['date', 'Date', 'DATE'].map((date) => ({
    keys: [time, date],
    beside: [date],
    zoneKey: 'tz',
    read: clockOnDate,
  })),
);

export const readLevelName: RoleReader<levels.Level> = (value, context) =>
  typeof value === 'string' || typeof value === 'number'
    ? context.levelNamed(String(value))
    : undefined;

const onScale =
  (scale: levels.Scale): RoleReader<levels.Level> =>
  (value) => {
    const number = numericOf(value);
    return number === undefined ? undefined : scale(toDouble(number));
  };

export const readPinoLevel = onScale(levels.pinoLevel);

/**
 * Most statuses are outcomes, such as `success` or `fail`. These are levels wherever they stand.
 */
const LEVEL_STATUS =
  /^(?:trace|debug|info|notice|warn|warning|error|critical|alert|emergency|fatal)$/i;

const statusLevel: RoleReader<levels.Level> = (value) =>
  typeof value === 'string' && LEVEL_STATUS.test(value) ? levels.levelNamed(value) : undefined;

/** Application Insights counts from 0, which it calls verbose. */
const azureLevel: levels.Scale = (number) =>
  [levels.DEBUG, levels.INFO, levels.WARNING, levels.ERROR, levels.FATAL][number];

const mongoLevel: RoleReader<levels.Level> = (value) =>
  typeof value === 'string' ? levels.levelNamed(value.charAt(0)) : undefined;

export const readString: RoleReader<string> = (value) =>
  typeof value === 'string' ? value : undefined;
export const readAnyValue: RoleReader<string> = (value) =>
  value === null ? undefined : textOf(value);
export const readName: RoleReader<string> = (value) =>
  typeof value === 'string' && value !== '' ? value : undefined;

/** journald writes a message that is not printable as an array of bytes. */
const bytes: RoleReader<string> = (value) =>
  isList(value) && value.items.every((item) => typeof item === 'number')
    ? Buffer.from(value.items).toString()
    : undefined;

const fileAndLine: RoleReader<string> = (file, _, line) =>
  typeof file === 'string' && file !== '' && line !== undefined && !isFields(line)
    ? `${file}:${textOf(line)}`
    : undefined;

const codePlace: RoleReader<string> = (value) =>
  typeof value === 'string' && /\.[a-z]{1,5}:\d+$/.test(value) ? value : undefined;

export type RoleTable = { readonly [R in Role]: readonly RoleRule<NonNullable<Roles[R]>>[] };

/**
 * Where every known producer keeps each role, best first. Names are exact, and may be nested or
 * flat. Each list opens with the keys that tell their producer, since a key of a like name beside
 * them is the user's.
 */
export const PRODUCERS: RoleTable = {
  time: [
    // Serilog, OpenTelemetry, journald, Splunk
    ...sources(
      readTime,
      '@t Timestamp?MessageTemplate timeUnixNano _SOURCE_REALTIME_TIMESTAMP __REALTIME_TIMESTAMP _time?_raw',
    ),
    // ECS, Logstash's encoder, hclog, pino and bunyan, GELF, Google
    ...sources(
      readTime,
      '@timestamp?ecs.version,log.level @timestamp?logger_name,level_value @timestamp?@level time?pid,hostname',
    ),
    ...sources(readTime, 'timestamp?short_message timestamp?logName'),
    ...sources(readTime, 'ts TS time TIME Time timestamp Timestamp TIMESTAMP'),
    ...sources(readTime, '@timestamp t datetime'),
    ...CLOCKS_ON_DATES,
    ...sources(readTime, 'date'),
    // MongoDB, Python, loguru, Vercel, log4j2, OpenTelemetry, zap's development form, nginx
    ...sources(
      readTime,
      't.$date asctime created?levelname created?levelno record.time.timestamp timestampInMs timeMillis',
    ),
    ...sources(readTime, 'observedTimeUnixNano T?M time_iso8601 time_local'),
    // Google, log4j2
    ...sources(
      secondsAndNanos,
      'timestamp.seconds+timestamp.nanos timestampSeconds+timestampNanos',
    ),
    ...sources(secondsAndNanos, 'instant.epochSecond+instant.nanoOfSecond'),
    // Monolog 1
    ...sources(zonedDate, 'datetime.date+datetime.timezone'),
    // Splunk, Datadog's export, CloudTrail, Azure, Kubernetes' audit, Cloudflare, Envoy, VPC flow
    // logs
    ...sources(
      readTime,
      '_time Date eventTime?eventVersion TimeGenerated requestReceivedTimestamp EdgeStartTimestamp',
    ),
    ...sources(readTime, 'start_time?response_code start?srcaddr'),
  ],
  level: [
    ...sources(
      readLevelName,
      '@l @level Level?MessageTemplate log.level?ecs.version severity?logName levelname severityText',
    ),
    ...sources(
      onScale(levels.otelLevel),
      'severityNumber?timeUnixNano severityNumber?observedTimeUnixNano',
    ),
    ...sources(onScale(levels.syslogLevel), 'PRIORITY?__REALTIME_TIMESTAMP level?short_message'),
    ...sources(readPinoLevel, 'level?time,pid,hostname'),
    // From here on, a name under any key beats a number.
    ...sources(readLevelName, 'level LEVEL Level severity lvl log.level level_name'),
    ...sources(
      readLevelName,
      'LogLevel loglevel log_level logLevel Severity severity_text SeverityLevel',
    ),
    ...sources(readLevelName, 'record.level.name L?M detected_level error_severity'),
    ...sources(mongoLevel, 's?t.$date'),
    ...sources(onScale(levels.syslogLevel), 'PRIORITY'),
    ...sources(onScale(levels.pythonLevel), 'levelno level_number record.level.no'),
    ...sources(onScale(levels.otelLevel), 'severityNumber severity_number'),
    ...sources(onScale(levels.logbackLevel), 'level_value'),
    ...sources(onScale(levels.monologLevel), 'level?channel level?level_name'),
    ...sources(onScale(levels.googleLevel), 'severity'),
    ...sources(onScale(azureLevel), 'SeverityLevel?TimeGenerated severityLevel?itemType'),
    ...sources(readPinoLevel, 'level'),
    // Datadog
    ...sources(
      statusLevel,
      'status?message status?date,service status?ddsource Status?Message Status?Date',
    ),
  ],
  message: [
    ...sources(
      readString,
      '@m?@t @mt?@t RenderedMessage @message?@level body?timeUnixNano short_message?timestamp',
    ),
    ...sources(
      readString,
      'MESSAGE?__REALTIME_TIMESTAMP message?ecs.version message?level_value message?levelname',
    ),
    ...sources(readString, 'msg message MESSAGE Message'),
    ...sources(
      readString,
      '@m @mt @message short_message textPayload jsonPayload.message jsonPayload.msg',
    ),
    ...sources(readString, 'fields.message record.message M?L full_message MessageTemplate _msg'),
    ...sources(readString, 'event?level event?timestamp event?level_number event?logger'),
    ...sources(bytes, 'MESSAGE'),
    ...sources(readAnyValue, 'msg message MESSAGE Message'),
    ...sources(
      readAnyValue,
      'body?timeUnixNano body?observedTimeUnixNano body?severityNumber body?severityText',
    ),
  ],
  logger: [
    ...sources(
      readName,
      'logger LOGGER Logger span.name logger_name loggerName log.logger SourceContext Properties.SourceContext',
    ),
    ...sources(
      readName,
      'name?pid,hostname name?levelname Category?LogLevel channel?level_name c?t.$date N?M,L',
    ),
    ...sources(
      readName,
      'target?fields.message record.name?record.message scope.name SYSLOG_IDENTIFIER _SYSTEMD_UNIT',
    ),
  ],
  caller: [
    ...sources(readName, 'caller CALLER Caller C?M,L'),
    ...sources(codePlace, 'source file?func'),
    ...sources(
      fileAndLine,
      'source.file+source.line src.file+src.line log.origin.file.name+log.origin.file.line',
    ),
    ...sources(
      fileAndLine,
      'filename+line_number filename+lineno CODE_FILE+CODE_LINE caller_file_name+caller_line_number',
    ),
    ...sources(fileAndLine, 'sourceLocation.file+sourceLocation.line record.file.path+record.line'),
    ...sources(
      fileAndLine,
      'logging.googleapis.com/sourceLocation.file+logging.googleapis.com/sourceLocation.line',
    ),
  ],
};
