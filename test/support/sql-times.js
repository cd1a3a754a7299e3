// Generates arithmetic on times and intervals, which SQLite does on seconds.
import fc from 'fast-check';
import { comparison, not } from './sql-expressions.js';
import { direction, form, maybe, pick, rewritten, sql } from './sql-pairs.js';

const UNITS = { second: 1, minute: 60, hour: 3600, day: 86_400 };
const unit = fc.constantFrom(...Object.entries(UNITS));

const literal = fc.tuple(fc.constantFrom(0, 1, 2, 30, 90), unit).chain(([count, [name, seconds]]) =>
  pick(
    ...[`'${count} ${name}s'`, `${count} ${name}`, `'${count}' ${name}`].map((text) => ({
      lq: `interval ${text}`,
      sqlite: String(count * seconds),
    })),
  ),
);

const typedTime = pick(
  ...['2024-02-28 23:01:00', '2024-02-29 00:00:00', '2024-03-01 00:00:00'].map((text) => ({
    lq: `timestamp '${text}'`,
    sqlite: `unixepoch('${text}')`,
  })),
);
const ended = { lq: 'ended::timestamp', sqlite: 'ended' };
const floored = (time, seconds) => sql`(${time} / ${seconds} * ${seconds})`;

const { time, length } = fc.letrec((tie) => {
  const nested = (leaf, ...forms) =>
    fc.oneof({ maxDepth: 2, depthIdentifier: 'time' }, leaf, ...forms);
  const [time, length] = ['time', 'length'].map(tie);
  return {
    time: nested(
      fc.oneof(pick('time', 'time', ended), typedTime),
      form`(${time} ${pick('+', '-')} ${length})`,
      form`(${length} + ${time})`,
      form`coalesce(${ended}, ${time})`,
      form`case when b > 0 then ${time} else ${time} end`,
      fc
        .tuple(time, unit)
        .map(([one, [name, seconds]]) =>
          rewritten(sql`date_trunc('${name}', ${one})`, floored(one, seconds)),
        ),
      time.map((one) => rewritten(sql`time_bucket(interval 5 minute, ${one})`, floored(one, 300))),
    ),
    length: nested(
      literal,
      form`(${time} - ${time})`,
      form`(${length} ${pick('+', '-')} ${length})`,
      form`(${length} * ${pick(2, '-1', 'b')})`,
      form`(- ${length})`,
    ),
  };
});

const inSeconds = (value) => value.map((one) => rewritten(sql`epoch(${one})`, one));
const PARTS = { year: 'Y', month: 'm', day: 'd', dow: 'w', doy: 'j', hour: 'H', minute: 'M' };

const part = fc
  .tuple(time, fc.constantFrom(...Object.entries(PARTS)))
  .map(([one, [name, code]]) =>
    rewritten(
      sql`extract(${name} from ${one})`,
      sql`strftime('%${code}', ${one}, 'unixepoch') + 0`,
    ),
  );
const boundaries = fc
  .tuple(time, time, unit)
  .map(([start, end, [name, seconds]]) =>
    rewritten(
      sql`date_diff('${name}', ${start}, ${end})`,
      sql`${end} / ${seconds} - ${start} / ${seconds}`,
    ),
  );
const truth = fc.oneof(
  form`${time} ${comparison} ${time}`,
  form`${length} ${comparison} ${length}`,
  form`${time} ${not}between ${time} and ${time}`,
);
const value = fc.oneof(inSeconds(time), inSeconds(length), part, boundaries, truth);
const extreme = pick('min', 'max');

export const TIMES = {
  'times and intervals': form`select id, ${value}, ${value}
    from logs ${maybe(form`where ${truth}`)}`,
  'times and intervals in aggregates and windows': fc.oneof(
    form`select b, ${inSeconds(form`${pick('sum', 'min', 'max')}(${length})`)},
      ${inSeconds(form`${extreme}(${time}) - ${extreme}(${time})`)} from logs group by b`,
    form`select id, ${inSeconds(form`${time} - lag(${time}) over (order by time${direction}, id)`)},
      count(*) over (order by ${pick('time', ended)}${direction}
        range between ${literal} preceding and ${literal} ${pick('preceding', 'following')})
      from logs`,
  ),
};
