// A seeded service log of about 370 bytes a line, and the same records as other producers would
// write them.
import { closeSync, existsSync, mkdirSync, openSync, renameSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { randomOf } from '../support/messy-log.js';

export const folder = join(tmpdir(), 'lq-bench');

const SERVICES =
  'gateway checkout payments search catalog auth cart shipping email billing reviews media'.split(
    ' ',
  );
const AGENTS = [
  'Mozilla/5.0 (X11; Linux x86_64) Firefox/128.0',
  'okhttp/4.12.0',
  'curl/8.5.0',
  'Go-http-client/2.0',
];

function* records(count) {
  const { below, chance, pick } = randomOf(1);
  const skewed = (items) => items[Math.min(below(items.length), below(items.length))];
  const hex = () =>
    below(2 ** 32)
      .toString(16)
      .padStart(8, '0');
  const messages = {
    debug: () =>
      pick([`cache lookup for key item:${below(90_000)}`, 'acquired connection from pool']),
    info: () =>
      skewed([
        'request completed',
        `order ${below(1e6)} accepted`,
        `user signed in from 192.0.2.${below(255)}`,
        `search for "${pick(['café', '東京', 'red shoes'])}" returned ${below(200)} rows`,
      ]),
    warn: () => pick([`slow query took ${500 + below(4000)}ms`, 'rate limit nearly reached']),
    error: () =>
      pick([
        `upstream timeout after ${1000 + below(9000)}ms`,
        `connection refused by 198.51.100.${below(255)}:5432`,
      ]),
  };
  const someLevel = () => {
    if (chance(0.02)) return 'error';
    if (chance(0.05)) return 'warn';
    return chance(0.2) ? 'debug' : 'info';
  };
  const statuses = { error: [500, 502, 503], warn: [200, 404, 429] };
  for (let made = 0, time = Date.UTC(2026, 2, 4, 10); made < count; made++, time += below(12)) {
    const level = someLevel();
    const ts = new Date(time).toISOString();
    const service = skewed(SERVICES);
    const msg = messages[level]();
    const status = level in statuses ? pick(statuses[level]) : 200;
    const method = skewed(['GET', 'POST', 'PUT', 'DELETE']);
    const path = `/api/${skewed(['orders', 'items', 'users', 'cart'])}/${below(5000)}`;
    yield {
      ...(service.length % 2 ? { ts, level, service, msg } : { level, ts, msg, service }),
      caller: `${service}/handler.go:${20 + below(400)}`,
      region: skewed(['us-east-1', 'us-west-2', 'eu-central-1', 'ap-south-1']),
      pod: `${service}-${below(8)}`,
      trace_id: hex() + hex() + hex() + hex(),
      ...(chance(0.8) && {
        http: { method, path, status, bytes: below(60_000), agent: skewed(AGENTS) },
      }),
      duration_ms: Math.round(Math.exp((below(1e4) * below(1e4) * 9) / 1e8) * 100) / 100,
      ...(chance(0.7) && {
        user: { id: `u_${below(200_000)}`, plan: skewed(['free', 'pro', 'team']) },
      }),
      ...(chance(0.2) && { tags: [pick(['canary', 'stable']), pick(['web', 'mobile'])] }),
      ...(level === 'error' && { stack: `Error: ${msg}\n\tat call (client.js:${below(300)})` }),
    };
  }
}

function logfmt(record, prefix = '') {
  const pair = ([key, value]) => {
    if (typeof value === 'object' && !Array.isArray(value))
      return logfmt(value, `${prefix}${key}.`);
    return `${prefix}${key}=${/[\s"=]/.test(value) ? JSON.stringify(value) : value}`;
  };
  return Object.entries(record).map(pair).join(' ');
}

const json = JSON.stringify;
const { below, chance } = randomOf(2);
const MORE_KEYS = Object.fromEntries(
  Array.from({ length: 82 }, (_, index) => [
    `attribute_${index}`,
    index % 3 ? `value-${index}` : index * 37,
  ]),
);
const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
const asText = ({ ts, level, service, msg }) =>
  `${ts.replace('T', ' ').slice(0, -1)} ${level.toUpperCase()} [${service}] ${msg}`;

export const WRITERS = {
  json,
  logfmt: (record) => logfmt(record),
  python: (record) =>
    json(record, null, 1)
      .replace(/(,?)\n */g, (_, comma) => comma && ', ')
      .replace(/[^ -~]/g, escaped),
  'shuffled-keys': (record) =>
    json(
      Object.fromEntries(
        Object.entries(record)
          .map((pair) => [below(1e6), pair])
          .sort((a, b) => a[0] - b[0])
          .map(([, pair]) => pair),
      ),
    ),
  crlf: (record) => `${json(record)}\r`,
  pino: ({ level, ts, ...rest }) =>
    json({
      level: { debug: 20, info: 30, warn: 40, error: 50 }[level],
      time: Date.parse(ts),
      ...rest,
    }),
  '100-keys': (record) => json({ ...record, ...MORE_KEYS }),
  'some-text': (record) => (chance(0.05) ? asText(record) : json(record)),
  docker: (record) =>
    json({ log: `${json(record)}\n`, stream: 'stdout', time: record.ts.replace('Z', '123456Z') }),
  'shuffled-times': (record) =>
    json({ ...record, ts: new Date(Date.UTC(2026, 2, 4) + below(86_400_000)).toISOString() }),
  text: asText,
};

/** The path of a file or folder that `make` fills, the first time that it is asked for. */
export function cached(name, make) {
  const path = join(folder, name);
  if (!existsSync(path)) {
    mkdirSync(folder, { recursive: true });
    make(`${path}.part`);
    renameSync(`${path}.part`, path);
  }
  return path;
}

function writeLines(path, source, count, write, header) {
  const fd = openSync(path, 'w');
  if (header) writeSync(fd, `${header}\n`);
  for (let left = count; left > 0; left -= 2000)
    writeSync(
      fd,
      Array.from({ length: Math.min(left, 2000) }, () => `${write(source.next().value)}\n`).join(
        '',
      ),
    );
  closeSync(fd);
}

export const corpus = (count, writer = 'json') =>
  cached(`${writer}-${count}.log`, (path) =>
    writeLines(path, records(count), count, WRITERS[writer]),
  );

export const textCorpus = (count, name, { write, header }) =>
  cached(`${name.replace(/\W+/g, '-')}-${count}.txt`, (path) =>
    writeLines(path, records(count), count, write, header),
  );

export function smallFiles(count, files) {
  return cached(`files-${count}`, (path) => {
    const source = records(count);
    mkdirSync(path, { recursive: true });
    for (let index = 0; index < files; index++)
      writeLines(join(path, `${1e4 + index}.log`), source, count / files, json);
  });
}
