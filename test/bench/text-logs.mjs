// The benchmark's records as text logs, each with a question for lq and the same for awk.

const ERRORS = '-l error --count-by';
const clock = (ts) => ts.slice(11, 19);
const spaced = (ts) => ts.replace('T', ' ').slice(0, -1);
const day = (ts) => ts.slice(8, 10);
const clientOf = ({ trace_id }) => `198.51.100.${Number.parseInt(trace_id.slice(0, 2), 16)}`;
const httpOf = ({ http }) =>
  http ?? { method: 'GET', path: '/health', status: 200, bytes: 2, agent: 'kube-probe/1.30' };
const quoted = (text) => text.replaceAll('"', "'");

function access(record) {
  const { method, path, status, bytes, agent } = httpOf(record);
  const time = `${day(record.ts)}/Mar/2026:${clock(record.ts)} +0000`;
  return `${clientOf(record)} - ${record.user?.id ?? '-'} [${time}] "${method} ${path} HTTP/1.1" ${status} ${bytes} "-" "${agent}"`;
}

function ingress(record) {
  const { status, bytes } = httpOf(record);
  const seconds = (record.duration_ms / 1000).toFixed(3);
  return `${access(record)} 312 ${seconds} [shop-${record.service}-80] [] 10.0.0.4:80 ${bytes} ${seconds} ${status} ${record.trace_id}`;
}

function loadBalancer(record) {
  const { ts, service, trace_id } = record;
  const { method, path, status, bytes, agent } = httpOf(record);
  const sizes = `0.001 ${(record.duration_ms / 1000).toFixed(3)} 0.000 ${status} ${status} 120 ${bytes}`;
  const request = `"${method} https://shop.example:443${path} HTTP/1.1" "${agent}" ECDHE-RSA-AES128-GCM-SHA256 TLSv1.2`;
  const target = `arn:aws:elasticloadbalancing:us-east-1:123456789012:targetgroup/${service}/73e2 "Root=1-${trace_id}"`;
  const rest = `"shop.example" "-" 0 ${ts} "forward" "-" "-" "10.0.0.4:80" "${status}" "-" "-"`;
  return `https ${ts} app/shop/50dc ${clientOf(record)}:2817 10.0.0.4:80 ${sizes} ${request} ${target} ${rest}`;
}

function java({ ts, level, service, pod, msg, trace_id, duration_ms }) {
  const head = `${spaced(ts)} ${level.toUpperCase().padEnd(5)} [${pod}] com.shop.${service}.Handler`;
  const trace =
    '\njava.io.IOException: closed\n\tat com.shop.Client.call(Client.java:88)\n\tat java.lang.Thread.run(Thread.java:840)';
  return `${head} - ${msg} trace_id=${trace_id} duration_ms=${duration_ms}${level === 'error' ? trace : ''}`;
}

const syslog = ({ ts, service, pod, msg, trace_id }) =>
  `Mar ${day(ts)} ${clock(ts)} ${pod} ${service}[812]: ${msg} for ${trace_id}`;

const klog = ({ ts, level, caller, msg, pod, trace_id }) =>
  `${level === 'debug' ? 'I' : level[0].toUpperCase()}03${day(ts)} ${ts.slice(11, 23)}000       1 ${caller.split('/')[1]}] ` +
  `"${quoted(msg)}" pod="${pod}" trace="${trace_id}"`;

const python = ({ ts, level, service, msg, trace_id }) =>
  `${spaced(ts).replace('.', ',')} - shop.${service} - ${level.toUpperCase()} - ${msg} for ${trace_id}`;

const postgres = ({ ts, duration_ms, service, user }) =>
  `${spaced(ts)} UTC [${4000 + service.length}] LOG:  duration: ${duration_ms} ms  statement: ` +
  `SELECT * FROM ${service} WHERE id = '${user?.id ?? ''}'`;

const unlisted = ({ ts, level, region, pod, msg, trace_id }) =>
  `${region} :: ${spaced(ts)} :: ${level.toUpperCase()} :: ${msg}; pod=${pod}; trace=${trace_id}`;

const csv = ({ ts, level, service, msg, pod, trace_id, duration_ms }) =>
  [ts, level, service, `"${msg.replaceAll('"', '""')}"`, pod, trace_id, duration_ms].join(',');

const behind = (front, write) => (record) =>
  write(record)
    .split('\n')
    .map((line) => front(record) + line)
    .join('\n');

/** `test` and `key` are awk's: it counts the key in the lines that pass the test. */
export const TEXT_LOGS = {
  'Access log': { write: access, flags: '--count-by status', key: '$9' },
  'Java, with traces': { write: java, flags: `${ERRORS} logger`, test: '$3 == "ERROR"', key: '$5' },
  'Java, by a pair': {
    write: java,
    flags: "-q 'duration_ms > 2000' --count-by thread",
    test: '/^2/ && substr($NF, 13) + 0 > 2000',
    key: 'substr($4, 2, length($4) - 2)',
  },
  'Java, with `--parse`': {
    write: java,
    flags: "--parse 'returned <rows> rows' -q 'rows > 150' --count-by rows",
    test: 'NF > 8 && $(NF - 2) == "rows" && $(NF - 3) > 150',
    key: '$(NF - 3)',
  },
  syslog: { write: syslog, flags: '--count-by host', key: '$4' },
  klog: {
    write: klog,
    flags: `${ERRORS} caller`,
    test: '/^E/',
    key: 'substr($4, 1, length($4) - 1)',
  },
  Python: { write: python, flags: `${ERRORS} logger`, test: '$6 == "ERROR"', key: '$4' },
  'ingress-nginx': { write: ingress, flags: '--count-by upstream_status', key: '$(NF - 1)' },
  ALB: { write: loadBalancer, flags: '--count-by status', key: '$9' },
  PostgreSQL: {
    write: postgres,
    flags: "-q 'duration > 2000' --count-by pid",
    test: '$7 > 2000',
    key: 'substr($4, 2, 4)',
  },
  'A layout that lq does not list': {
    write: unlisted,
    flags: `${ERRORS} pod`,
    test: '$6 == "ERROR"',
    key: 'substr($(NF - 1), 5, length($(NF - 1)) - 5)',
  },
  'Python behind syslog': {
    write: behind(({ ts, pod }) => `${ts} ${pod} shop[812]: `, python),
    flags: `${ERRORS} host`,
    test: '$9 == "ERROR"',
    key: '$2',
  },
  'Access log behind CRI': {
    write: behind(({ ts }) => `${ts} stdout F `, access),
    flags: '--count-by status',
    key: '$12',
  },
  'Java behind Compose': {
    write: behind(({ pod }) => `${pod}  | `, java),
    flags: `${ERRORS} logger`,
    test: '$5 == "ERROR"',
    key: '$7',
  },
  CSV: {
    header: 'ts,level,service,msg,pod,trace_id,duration_ms',
    write: csv,
    flags: `${ERRORS} service`,
    separator: ',',
    test: '$2 == "error"',
    key: '$3',
  },
};
