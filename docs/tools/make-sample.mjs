// Writes docs/samples/shop.log: twenty minutes of a made-up shop. At 10:08 one payments pod gets
// version 2.4.1, whose connection pool is too small, and checkouts on it fail until the rollback at
// 10:14.
import { writeFileSync } from 'node:fs';

const START = Date.parse('2026-03-04T10:00:00Z');
const MINUTE = 60_000;
const [DEPLOY, ROLLBACK, END] = [8 * MINUTE, 14 * MINUTE, 20 * MINUTE];
const PATHS = { '/search': 'catalog', '/cart': 'cart', '/checkout': 'payments' };

let seed = 20260304;
/** Park and Miller's generator, so that every run writes the same file. */
function random() {
  seed = (seed * 48271) % 2147483647;
  return seed / 2147483647;
}
const between = (least, most) => least + Math.floor(random() * (most - least + 1));
const pick = (items) => items[between(0, items.length - 1)];

const entries = [];
const stamp = (at) => new Date(START + at).toISOString();
const json = (at, level, service, msg, fields) =>
  entries.push([at, JSON.stringify({ ts: stamp(at), level, service, msg, ...fields })]);
const logfmt = (at, level, service, msg, pairs) =>
  entries.push([at, `ts=${stamp(at)} level=${level} service=${service} msg="${msg}" ${pairs}`]);

/** What the service behind the gateway makes of a request. */
function outcome(service, isFaulty) {
  if (isFaulty && random() < 0.85) {
    const took = between(3000, 3040);
    return { level: 'error', msg: `no free connection after ${took} ms`, took, status: 502 };
  }
  if (service === 'payments') {
    return random() < 0.06
      ? { level: 'warn', msg: 'card declined', took: between(90, 260), status: 402 }
      : {
          level: 'info',
          msg: `charged order ${between(10000, 99999)}`,
          took: between(90, 260),
          status: 200,
        };
  }
  if (service === 'catalog')
    return {
      level: 'debug',
      msg: `found ${between(2, 80)} products`,
      took: between(8, 70),
      status: 200,
    };
  return random() < 0.03
    ? { level: 'error', msg: 'stock lookup failed', took: between(200, 500), status: 503 }
    : { level: 'info', msg: `added item ${between(100, 999)}`, took: between(5, 40), status: 200 };
}

function request(at) {
  const path = pick(['/search', '/cart', '/checkout', '/checkout']);
  const service = PATHS[path];
  const pod = `${service}-${between(1, 3)}`;
  const isFaulty = pod === 'payments-3' && at >= DEPLOY && at < ROLLBACK - 4000;
  const version = isFaulty ? '2.4.1' : '2.4.0';
  const trace_id = Array.from({ length: 8 }, () => between(0, 15).toString(16)).join('');
  const { level, msg, took, status } = outcome(service, isFaulty);
  json(at + took, level, service, msg, { pod, version, trace_id });
  const duration_ms = took + between(2, 9);
  json(
    at + duration_ms,
    status >= 500 ? 'warn' : 'info',
    'gateway',
    status >= 500 ? 'upstream failed' : 'request served',
    {
      http: { path, status },
      duration_ms,
      user: { id: between(1001, 1080) },
      trace_id,
    },
  );
}

for (let at = 400; at < END - 4000; at += between(200, 3400)) request(at);
for (let at = MINUTE / 2; at < END; at += MINUTE)
  logfmt(
    at,
    'info',
    'mailer',
    'queue drained',
    `sent=${between(3, 30)} took=${pick([`${between(120, 900)}ms`, `1.${between(1, 9)}s`])}`,
  );
logfmt(DEPLOY, 'info', 'deploy', 'canary started', 'pod=payments-3 version=2.4.1 pool_size=2');
logfmt(ROLLBACK, 'info', 'deploy', 'rolled back', 'pod=payments-3 version=2.4.0 pool_size=20');
entries.push([
  DEPLOY + 95_250,
  `${stamp(DEPLOY + 95_250)
    .replace('T', ' ')
    .replace('Z', '')} ERROR [health] shop.db.Pool - health check failed
java.sql.SQLTransientConnectionException: pool exhausted (2 of 2 in use)
\tat shop.db.Pool.acquire(Pool.java:88)
\tat shop.payments.Health.check(Health.java:31)`,
]);

entries.sort((a, b) => a[0] - b[0]);
writeFileSync(
  new URL('../samples/shop.log', import.meta.url),
  entries.map(([, text]) => `${text}\n`).join(''),
);
