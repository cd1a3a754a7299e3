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
  /** Undefined leaves the role to the next rule. */
  readonly read: RoleReader<Result>;
}

export type RoleReader<Result> = (
  value: Value,
  context: RoleContext,
  second: Value | undefined,
  zone?: string,
) => Result | undefined;

/** `a b+c d?e,f` is three rules: `a`; `b` read with `c`; and `d` if `e` and `f` are there too. */
function rules<Result>(read: RoleReader<Result>, names: string): RoleRule<Result>[] {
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
  const isFraction = typeof nano === 'number' && Number.isInteger(nano) && nano >= 0 && nano < 1e9;
  return time && isFraction ? instant(time.sec, nano) : time;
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

const fileAndLine: RoleReader<string> = (file, _, line) => {
  if (typeof file !== 'string' || file === '') return undefined;
  if (line === undefined || isFields(line)) return undefined;
  return `${file}:${textOf(line)}`;
};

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
    ...rules(
      readTime,
      '@t Timestamp?MessageTemplate timeUnixNano ' +
        '_SOURCE_REALTIME_TIMESTAMP __REALTIME_TIMESTAMP _time?_raw',
    ),
    // ECS, Logstash's encoder, hclog, pino and bunyan, GELF, Google
    ...rules(
      readTime,
      '@timestamp?ecs.version,log.level @timestamp?logger_name,level_value ' +
        '@timestamp?@level time?pid,hostname',
    ),
    ...rules(readTime, 'timestamp?short_message timestamp?logName'),
    ...rules(readTime, 'ts TS time TIME Time timestamp Timestamp TIMESTAMP'),
    ...rules(readTime, '@timestamp t datetime'),
    ...CLOCKS_ON_DATES,
    ...rules(readTime, 'date'),
    // MongoDB, Python, loguru, Vercel, log4j2, OpenTelemetry, zap's development form, nginx
    ...rules(
      readTime,
      't.$date asctime created?levelname created?levelno ' +
        'record.time.timestamp timestampInMs timeMillis',
    ),
    ...rules(readTime, 'observedTimeUnixNano T?M time_iso8601 time_local'),
    // Google, log4j2
    ...rules(secondsAndNanos, 'timestamp.seconds+timestamp.nanos timestampSeconds+timestampNanos'),
    ...rules(secondsAndNanos, 'instant.epochSecond+instant.nanoOfSecond'),
    // Monolog 1
    ...rules(zonedDate, 'datetime.date+datetime.timezone'),
    // Splunk, Datadog's export, CloudTrail, Azure, Kubernetes' audit, Cloudflare, Envoy, VPC flow
    // logs
    ...rules(
      readTime,
      '_time Date eventTime?eventVersion TimeGenerated requestReceivedTimestamp EdgeStartTimestamp',
    ),
    ...rules(readTime, 'start_time?response_code start?srcaddr'),
  ],
  level: [
    ...rules(
      readLevelName,
      '@l @level Level?MessageTemplate log.level?ecs.version ' +
        'severity?logName levelname severityText',
    ),
    ...rules(
      onScale(levels.otelLevel),
      'severityNumber?timeUnixNano severityNumber?observedTimeUnixNano',
    ),
    ...rules(onScale(levels.syslogLevel), 'PRIORITY?__REALTIME_TIMESTAMP level?short_message'),
    ...rules(readPinoLevel, 'level?time,pid,hostname'),
    // From here on, a name under any key beats a number.
    ...rules(readLevelName, 'level LEVEL Level severity lvl log.level level_name'),
    ...rules(
      readLevelName,
      'LogLevel loglevel log_level logLevel Severity severity_text SeverityLevel',
    ),
    ...rules(readLevelName, 'record.level.name L?M detected_level error_severity'),
    ...rules(mongoLevel, 's?t.$date'),
    ...rules(onScale(levels.syslogLevel), 'PRIORITY'),
    ...rules(onScale(levels.pythonLevel), 'levelno level_number record.level.no'),
    ...rules(onScale(levels.otelLevel), 'severityNumber severity_number'),
    ...rules(onScale(levels.logbackLevel), 'level_value'),
    ...rules(onScale(levels.monologLevel), 'level?channel level?level_name'),
    ...rules(onScale(levels.googleLevel), 'severity'),
    ...rules(onScale(azureLevel), 'SeverityLevel?TimeGenerated severityLevel?itemType'),
    ...rules(readPinoLevel, 'level'),
    // Datadog
    ...rules(
      statusLevel,
      'status?message status?date,service status?ddsource Status?Message Status?Date',
    ),
  ],
  message: [
    ...rules(
      readString,
      '@m?@t @mt?@t RenderedMessage @message?@level body?timeUnixNano short_message?timestamp',
    ),
    ...rules(
      readString,
      'MESSAGE?__REALTIME_TIMESTAMP message?ecs.version message?level_value message?levelname',
    ),
    ...rules(readString, 'msg message MESSAGE Message'),
    ...rules(
      readString,
      '@m @mt @message short_message textPayload jsonPayload.message jsonPayload.msg',
    ),
    ...rules(readString, 'fields.message record.message M?L full_message MessageTemplate _msg'),
    ...rules(readString, 'event?level event?timestamp event?level_number event?logger'),
    ...rules(bytes, 'MESSAGE'),
    ...rules(readAnyValue, 'msg message MESSAGE Message'),
    ...rules(
      readAnyValue,
      'body?timeUnixNano body?observedTimeUnixNano body?severityNumber body?severityText',
    ),
  ],
  logger: [
    ...rules(
      readName,
      'logger LOGGER Logger span.name logger_name loggerName ' +
        'log.logger SourceContext Properties.SourceContext',
    ),
    ...rules(
      readName,
      'name?pid,hostname name?levelname Category?LogLevel channel?level_name c?t.$date N?M,L',
    ),
    ...rules(
      readName,
      'target?fields.message record.name?record.message scope.name SYSLOG_IDENTIFIER _SYSTEMD_UNIT',
    ),
  ],
  caller: [
    ...rules(readName, 'caller CALLER Caller C?M,L'),
    ...rules(codePlace, 'source file?func'),
    ...rules(
      fileAndLine,
      'source.file+source.line src.file+src.line log.origin.file.name+log.origin.file.line',
    ),
    ...rules(
      fileAndLine,
      'filename+line_number filename+lineno ' +
        'CODE_FILE+CODE_LINE caller_file_name+caller_line_number',
    ),
    ...rules(fileAndLine, 'sourceLocation.file+sourceLocation.line record.file.path+record.line'),
    ...rules(
      fileAndLine,
      'logging.googleapis.com/sourceLocation.file+logging.googleapis.com/sourceLocation.line',
    ),
  ],
};
