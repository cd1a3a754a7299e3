// Items of a SELECT over RECORDS, and the first row's values, a line each: `items => JSON values`.

/** The first is on a Saturday, the day before Berlin's clocks go forward. */
export const RECORDS = [
  {
    ts: '2026-03-28T22:47:31.250Z',
    level: 'warn',
    n: 10,
    done: '2026-03-31T01:00:00+02:00',
    day: '2026-03-28',
    took: '900ms',
    k: 'a',
  },
  { ts: '2026-03-28T22:48:00Z', level: 'info', n: 40, took: '12s', k: 'b' },
  { ts: '2026-03-28T22:50:00Z', n: 30, took: '85ms', k: 'b' },
  { ts: '2026-03-28T23:00:00Z', level: 'error', k: 'a' },
];

function casesIn(text) {
  const lines = text.split('\n').filter(Boolean);
  return lines.map((line) => line.trim().split(' => '));
}

export const OF_ONE_RECORD = casesIn(`
  interval '90 minutes', interval 2 day, interval '1' hour, interval (n) second, interval n minute => "01:30:00", "2 days", "01:00:00", "00:00:10", "00:10:00"
  interval '1h30m', interval '-1h30m', interval '1 day 02:00:00.5', interval '1.5 months', interval '14 MONTHS' => "01:30:00", "-01:30:00", "1 day 02:00:00.5", "1 month 15 days", "1 year 2 months"
  to_milliseconds(5), to_seconds(90), to_minutes(1), to_hours(25), to_days(1) => "00:00:00.005", "00:01:30", "00:01:00", "25:00:00", "1 day"
  time + interval 1 hour, interval 1 day + ts, time - '90s', timestamp '2026-01-31' + interval 1 month => "2026-03-28T23:47:31.250Z", "2026-03-29T22:47:31.250Z", "2026-03-28T22:46:01.250Z", "2026-02-28T00:00:00.000Z"
  done - time, time - done, done - ts, (done - time) / 2, 2 * interval 5 second, - interval 1 day => "2 days 00:12:28.75", "-2 days -00:12:28.75", "2 days 00:12:28.75", "1 day 00:06:14.375", "00:00:10", "-1 day"
  done - ts > interval 2 days, done - time < '48h', took < interval 1 second, took > '1s', interval 1 hour / interval 1 minute => true, false, true, false, 60
  time + interval 9000 years, k - time, interval 1 day / 0 => null, null, null
  date(time), date(time) + 4, date(done) - date(time), time::date, date '2026-03-04', date(time)::timestamp => "2026-03-28", "2026-04-01", 2, "2026-03-28T00:00:00.000Z", "2026-03-04", "2026-03-28T00:00:00.000Z"
  datetime(time, '-1 day', 'start of month'), current_date = date(now()), today() - yesterday(), current_timestamp = now() => "2026-03-01T00:00:00.000Z", true, 1, true
  year(time), quarter(time), month(time), week(time), day(time), dayofweek(time), isodow(time + interval 1 day), dayofyear(time) => 2026, 1, 3, 13, 28, 6, 7, 87
  hour(ts), minute(time), second(time), millisecond(time), microsecond(time), dayname(time), monthname(time) => 22, 47, 31, 31250, 31250000, "Saturday", "March"
  extract(isoyear from date '2027-01-01'), week(date '2027-01-01'), date_part('minutes', done - time), extract(epoch from done - time) => 2026, 53, 12, 173548.75
  epoch(time), unixepoch(time), epoch_ms(time), epoch_us(time), epoch_ns(time)::text, julianday('1970-01-02') => 1774738051.25, 1774738051, 1774738051250, 1774738051250000, "1774738051250000000", 2440588.5
  epoch(took), epoch_ms(done - time), duration_ms(done - time), duration_ms(took) => 0.9, 173548750, 173548750, 900
  to_timestamp(1.5), to_timestamp(1774738051250), timestamp_millis(1500), timestamp_micros(1500000), to_timestamp(k) => "1970-01-01T00:00:01.500Z", "2026-03-28T22:47:31.250Z", "1970-01-01T00:00:01.500Z", "1970-01-01T00:00:01.500Z", null
  date_diff('hour', time, done), date_sub('hour', time, done), date_diff(month, time, '2026-04-01'), timestampdiff(month, time, '2026-04-01') => 49, 48, 1, 0
  timestamp_diff(done, time, hour), date_diff(done, time, day), date_diff('millisecond', done, time), date_sub('week', done, time) => 48, 2, -173548750, 0
  date_add(time, interval 1 day), date_add('minute', -47, time), date_sub(time, interval 1 day), timestamp_sub(time, interval 1 hour) => "2026-03-29T22:47:31.250Z", "2026-03-28T22:00:31.250Z", "2026-03-27T22:47:31.250Z", "2026-03-28T21:47:31.250Z"
  date_trunc('hour', time), timestamp_trunc(time, DAY), date_trunc('month', day), time_bucket(interval 2 months, time) => "2026-03-28T22:00:00.000Z", "2026-03-28T00:00:00.000Z", "2026-03-01T00:00:00.000Z", "2026-03-01T00:00:00.000Z"
  time_bucket('10m', time, '2026-01-01 00:03'), toStartOfInterval(time, interval 20 minute) => "2026-03-28T22:43:00.000Z", "2026-03-28T22:40:00.000Z"
  minute(toStartOfFiveMinutes(time)), minute(toStartOfTenMinutes(time)), minute(toStartOfFifteenMinutes(time - '3m')) => 45, 40, 30
  time - toStartOfSecond(time), time - toStartOfMinute(time), time - toStartOfHour(time) => "00:00:00.25", "00:00:31.25", "00:47:31.25"
  time - toStartOfDay(time), day(toMonday(time)), day(toStartOfMonth(time)) => "22:47:31.25", 23, 1
  strftime(time, '%H:%M'), strftime('%H', time), format_timestamp('%F', time), date_format(time, '%H:%i %M'), format_datetime(time, 'HH''h''mm') => "22:47", "22", "2026-03-28", "22:47 March", "22h47"
  strptime('04.03.2026', '%d.%m.%Y'), strptime('2026', '%Y'), strptime(k, '%Y'), parse_timestamp('%F', day) => "2026-03-04T00:00:00.000Z", "2026-01-01T00:00:00.000Z", null, "2026-03-28T00:00:00.000Z"
  date_parse('2026-03-04 10:05', '%Y-%m-%d %H:%i'), parse_datetime('04/Mar/2026:10:00:00 +0100', 'dd/MMM/yyyy:HH:mm:ss Z') => "2026-03-04T10:05:00.000Z", "2026-03-04T09:00:00.000Z"
  ts > '2026-03-28 22:00', ts = '2026-03-28 22:47:31.25', ts in ('x', '2026-03-28 23:47:31.25+01:00'), ts < '-1h', k > '2026-01-01' => true, true, true, true, null
  coalesce(done, time), case when n > 5 then 'never' else time end, greatest(done, time) = done => "2026-03-30T23:00:00.000Z", "never", true
  case when n > 5 then 'ALERT' else level end, if(n > 5, 'ERROR', level), if(n > 5, 'ERROR', level) > 'warn', if(n > 5, level, 'ALERT') = 'ALERT' => "ALERT", "ERROR", true, false
  if(n > 50, 1), multiIf(n > 50, 'a', n > 5, 'b', 'c'), ifnull(gone, 1), isNull(gone), isNotNull(gone) => null, "b", 1, true, false
  toString(n), toFloat64('1.5'), toInt64('-2.7'), (n / 4)::decimal(4, 2)::text, 999.99::decimal(4, 2), try_cast(k as int64), '[1]'::json => "10", 1.5, -2, "2.50", null, null, [1]
  7 // 2, -7 // 2, 7.5 // 2, 2 ^ 3, 2 ** 3, true + 1, true = 1, true in (1), +k => 3, -3, 3.75, 8, 8, 2, true, true, "a"
  gone is distinct from 1, gone is not distinct from null, gone is not true, n notnull, gone isnull, n not null, n in () => true, true, true, true, true, true, false
  'a_b' like 'a!_b' escape '!', 'axb' like 'a!_b' escape '!', 'É' ilike 'é', 'É' like 'é', 'a.b' glob '[a-c].?', 'ab' similar to 'a' => true, false, true, false, true, false
  position('b' in 'abc'), substring('abcd' from 2 for 2), trim(trailing 'x' from 'xax'), trim(from ' a ') => 2, "bc", "xa", "a"
  [1, 2][1], [1, 2, 3][2:], [1, 2][offset(1)], 2 = any([1, 2]), 2 in [1], '{"a":[5]}' -> 'a' ->> 0, json('{"a":{"b":1}}').a.b => 1, [2, 3], 2, true, false, "5", 1
  unnest([5, 6]), unnest(unnest([[7]])), arrayJoin(k) => 5, 7, "a"
`);

export const OF_ALL_RECORDS = casesIn(`
  count(all n), count_if(n > 10), uniq(k), sumIf(n, k = 'b'), avgIf(n, k = 'b'), minIf(n, k = 'b'), maxIf(n, k = 'a'), uniqIf(k, n > 10) => 3, 2, 2, 70, 35, 30, 10, 1
  sum(n), round(avg(n)), round(stddev(n), 3), round(stddev_pop(n), 3), round(variance(n), 3), round(var_pop(n), 3) => 80, 27, 15.275, 12.472, 233.333, 155.556
  total(n), total(n) filter (where n > 50) => 80, 0
  round(stddev(1772618400000000001 + n), 3) => 15.275
  min(took), max(took), max(if(n > 30, '-', n)), min(if(n > 30, '', n)), max(coalesce(level, 'warn')) => "85ms", "12s", 30, 10, "error"
  first(k), last(k), first(n order by took desc), arg_min(k, n), arg_max(k, n), mode(k), bool_or(n > 30), bool_and(n > 30) => "a", "a", 40, "a", "b", "a", true, false
  median(n), p75(n), p90(n), p95(n), p99(n), quantile_cont(n, [0, 0.25]), quantile_disc(n, 0.25), quantile(0.25)(n) => 30, 35, 38, 39, 39.8, [10, 20], 10, 20
  percentile(n, 25), percentile(n, 0.25), percentile_cont(0.25) within group (order by n), approx_quantiles(n, 2) => 20, 20, 20, [10, 30, 40]
  string_agg(k, '' order by n desc), listagg(k, '') within group (order by n), array_agg(n), array_agg(n ignore nulls), groupUniqArray(k) => "bbaa", "abba", [10, 40, 30, null], [10, 40, 30], ["a", "b"]
  max(time) - min(time), sum(ts - toStartOfHour(time)), avg(time - toStartOfMinute(time)), median(took::interval) => "00:12:28.75", "02:25:31.25", "00:00:07.8125", "00:00:00.9"
`);

export const IN_BERLIN = casesIn(`
  time + interval 1 day, time + interval 24 hours, (time + interval 1 day) - time => "2026-03-29T23:47:31.250+02:00", "2026-03-30T00:47:31.250+02:00", "23:00:00"
  hour(time), date(done), date(done) - date(time), date_diff('day', time, done), time::date = day::date => 23, "2026-03-31", 3, 3, true
  timestamp '2026-03-04 10:00', '2026-03-04 10:00'::timestamp, strptime('2026-03-04 10', '%F %H') => "2026-03-04T10:00:00.000+01:00", "2026-03-04T10:00:00.000+01:00", "2026-03-04T10:00:00.000+01:00"
  strftime(time, '%F %T')::timestamp = date_trunc('second', time), ts > '2026-03-28 23:00', strftime(day::date, '%F') => true, true, "2026-03-28"
`);

export const REFUSED = casesIn(`
  select time + 60 => write time + INTERVAL '5 minutes'
  select now() - 60 => a number has no unit of time
  select time + n => a number has no unit of time
  select time * 2 => * has no meaning for a time
  select done - ts > 5 => write INTERVAL '5 seconds', or use epoch()
  select interval 1 day > 5 => write INTERVAL '5 seconds', or use epoch()
  select interval 'soon' => this is not an interval
  select interval 5 => this is not an interval
  select date '2026-02-30' => this is not a date
  select date_diff('fortnight', time, time) => no unit named "fortnight"
  select strptime(k, 'text') => is no format to read a time by
  select time at time zone 'UTC' => choose the zone with -Z
  select to_char(time, 'YYYY') => use strftime(
  select avg(time) => needs numbers
  select percentile(n, 1) => may be a percent or a fraction
  select n::decimal(2, 5) => no more places than digits
  select rank() => add OVER (ORDER BY time)
  select n where rank() over () = 1 => filter on it with QUALIFY
  select n qualify n > 1 => QUALIFY needs a window function
  select sum(rank() over ()) => a window function cannot stand in another aggregate
  select lower(k) over () => OVER goes only with an aggregate
  select sum(n) over w => no window named "w"
  select sum(n) over (rows -1 preceding) => takes whole numbers from 0
  select sum(n) over (rows between 1 following and current row) => ends before it starts
  select sum(n) over (range 1 preceding) => needs ORDER BY with one key
  select sum(n) over (order by time range 60 preceding) => a RANGE of times takes intervals
  select sum(n) over (order by ts range 60 preceding) => a RANGE of times takes intervals
  select sum(n) over (rows 1 preceding exclude current row) => EXCLUDE in a frame is not supported
  select k, rank() over (order by n) group by k => n is neither grouped nor aggregated
  select unnest(array_agg(n)) => unnest of an aggregate is not supported
  select unnest(k), rank() over () => move unnest to FROM
  select k[n] => or list_extract(tags, n)
  select (select b.n from logs b where b.k = a.k) from logs a => gave 2 rows
  select (select max(a.n)) from logs a => move it out of the subquery
  select (with w as (select a.n) select 1 from w) from logs a => write it in FROM
  select n > all (select 1) => compare with min() or max()
  select (n, k) in (select n, k) => a row of several values is not supported
  select 1 from logs a natural join logs b => name the columns with USING
  select 1 from logs a, logs b right join logs c on true => write CROSS JOIN for the comma
  select * exclude (n) => * EXCLUDE is not supported
  select n except select n, k => the two sides of EXCEPT select different columns
  select k group by rollup (k) => use UNION ALL
  from logs select n => start with SELECT
`);
