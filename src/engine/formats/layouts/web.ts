// Web servers and frameworks: access logs, error logs, and requests inside other lines.
import { ENDS_REQUEST, SPANS_LINES, STANDS_ALONE, STARTS_REQUEST } from '../matcher/codes.js';
import { EXTRA, type Layout, pattern, REQUEST, upTo } from './layout.js';

/**
 * A chain of proxies may follow the client, and the address of the nearest may follow the chain.
 */
const PROXY = ',<*><_:any-host>';
const CLIENT = `<client:any-host>{${PROXY}${upTo(8, PROXY)}{ <_:address>|}|}`;
/** Old releases of ingress-nginx repeat the client in brackets. A user's name may hold blanks. */
const USER = '{<_> <user> [|- [<_:addresses>] - <user> [|- <user:text> [}';
const STATUS_AND_BYTES = ' {<status:status>|-}{ {<bytes:count>|-}|}';
const COMMON = `${CLIENT} ${USER}<time>] ${REQUEST}`;
const COMBINED_TAIL = `${STATUS_AND_BYTES} "<referer:referer>" "<agent:quoted>"`;
const COMBINED = COMMON + COMBINED_TAIL;
/** nginx names every upstream that it tried. */
const tried = (field: string): string =>
  `<${field}:begin><_>${upTo(4, '{,| :} <_>')}<${field}:end>`;
const UPSTREAMS = [
  'upstream_addr',
  'upstream_response_length',
  'upstream_response_time',
  'upstream_status',
]
  .map(tried)
  .join(' ');
const UPSTREAM_NAMES = '[{<proxy_upstream_name>|}]{ [{<proxy_alternative_upstream_name>|}]|}';

const COMBINED_EXAMPLE =
  '192.0.2.7 - ann [04/Mar/2026:10:00:04 +0000] "GET /cart HTTP/1.1" 502 150 "-" "curl/8.5"';
const ANY_ACCESS = `${COMMON}{${STATUS_AND_BYTES}{ "<referer:referer>" "<agent:quoted>"{ "{<forwarded_for:addresses>|-}"|}|}|}${EXTRA}`;

/** The commonest case of `combined`, below. */
export const USUAL_ACCESS_LINE: Layout = {
  name: 'combined-ipv4',
  pattern: `<client:dotted-digits> - <user> [<time>] ${REQUEST}${COMBINED_TAIL}<$>`,
  traits: STANDS_ALONE,
  example: COMBINED_EXAMPLE,
  gives: { client: '192.0.2.7', user: 'ann', status: 502 },
};

export const ACCESS_LINES: readonly Layout[] = [
  {
    name: 'werkzeug',
    pattern: `<level:capitals>:<logger:string>:${ANY_ACCESS}`,
    traits: STANDS_ALONE,
    example: 'INFO:werkzeug:192.0.2.7 - - [04/Mar/2026 10:00:04] "GET /cart HTTP/1.1" 200 -',
    gives: {
      level: 'INFO',
      logger: 'werkzeug',
      client: '192.0.2.7',
      status: 200,
      bytes: undefined,
    },
  },
  {
    name: 'combined',
    pattern: `${COMBINED}<$>`,
    traits: STANDS_ALONE,
    example: COMBINED_EXAMPLE,
    gives: {
      client: '192.0.2.7',
      user: 'ann',
      method: 'GET',
      path: '/cart',
      status: 502,
      bytes: 150,
      agent: 'curl/8.5',
    },
  },
  {
    name: 'ingress-nginx',
    pattern: `${COMBINED} <request_length:digits> <request_time:number> ${UPSTREAM_NAMES} ${UPSTREAMS}{ <req_id:string>|}${EXTRA}`,
    traits: STANDS_ALONE,
    example: `${COMBINED_EXAMPLE} 312 0.254 [shop-cart-80] [] 10.0.0.4:80, 10.0.0.5:80 0, 150 0.1, 0.153 502, 502 0123abcd`,
    gives: {
      request_time: 0.254,
      upstream_addr: '10.0.0.4:80, 10.0.0.5:80',
      upstream_status: '502, 502',
      req_id: '0123abcd',
    },
  },
  {
    name: 'traefik',
    pattern: `${COMBINED} <request_count:digits> {"<router:quoted>"|-} {"<server_url:quoted>"|-} <duration_ms:digits>ms${EXTRA}`,
    traits: STANDS_ALONE,
    example: `${COMBINED_EXAMPLE} 41 "cart@docker" "http://10.0.0.4:80" 12ms`,
    gives: { router: 'cart@docker', server_url: 'http://10.0.0.4:80', duration_ms: 12 },
  },
  {
    name: 'access',
    pattern: `{|<vhost:host> }${ANY_ACCESS}`,
    traits: STANDS_ALONE,
    example: `shop.example:443 ${COMBINED_EXAMPLE} "203.0.113.9" rt=0.25`,
    gives: { vhost: 'shop.example:443', forwarded_for: '203.0.113.9', rt: 0.25, extra: 'rt=0.25' },
  },
];

/** Of several tags, any may be the request's id. */
const RAILS_TAG = `{[<request_id:string>] |${upTo(4, '[<_:phrase>] ')}}`;
const RAILS_REQUEST = 'Started <method:method> "<path:quoted>" for <client:string> at ';
const RAILS_RESULT = '<status:status><_:text> in <duration_ms:number>ms';
const DJANGO_WARNING =
  '{Not Found|Bad Request|Forbidden|Unauthorized|Method Not Allowed|Too Many Requests}<level=warning>';
const DJANGO_ERROR =
  '{Internal Server Error|Bad Gateway|Service Unavailable|Gateway Timeout}<level=error>';
const APACHE_CLIENT =
  '[{client|remote} {<client:begin>[<_:address>]:<_:digits><client:end>|<client:phrase>}] ';
/** The system's error stands in front of the client. */
const APACHE_FAILURE = `<pairs><message:begin>(<_:name>)<_:phrase>: ${APACHE_CLIENT}`;
const NGINX_HEAD = '<time> [<level>] <pid:digits>#<tid:digits>: {*<connection:digits> |}';

export const WEB_LINES: readonly Layout[] = [
  {
    name: 'nginx-error',
    pattern: `${NGINX_HEAD}{<message:text>, client: <client:phrase><pairs>,|<rest>}`,
    example:
      '2026/03/04 10:00:04 [error] 7#7: *3 refused, client: 192.0.2.7, server: shop, request: "GET /cart HTTP/1.1", host: "shop"',
    gives: {
      connection: 3,
      message: 'refused',
      client: '192.0.2.7',
      server: 'shop',
      request: 'GET /cart HTTP/1.1',
      path: '/cart',
    },
  },
  {
    name: 'apache-error',
    pattern: `[<time><?written>] [{<module:name>:|:|}<level>{<_:digits>|}] {[pid <pid:digits>{:tid <tid:digits>|}] |}{${APACHE_FAILURE}|{${APACHE_CLIENT}|}<rest>}`,
    example:
      '[Wed Mar 04 10:00:04.120000 2026] [core:error] [pid 12] [client 192.0.2.7:50] File does not exist',
    gives: { module: 'core', pid: 12, client: '192.0.2.7:50', message: 'File does not exist' },
  },
  {
    // It has no status, for which the general rules would take a size of three digits.
    name: 'apache-ssl-request',
    pattern: `[<time>] <client:host> <ssl_protocol:begin>{TLS|SSL}v<_:number><ssl_protocol:end> <ssl_cipher> ${REQUEST} {<bytes:count>|-}<$>`,
    traits: STANDS_ALONE,
    example:
      '[04/Mar/2026:10:00:04 +0000] 192.0.2.7 TLSv1.3 TLS_AES_128_GCM_SHA256 "GET /cart HTTP/1.1" 512',
    gives: { client: '192.0.2.7', ssl_protocol: 'TLSv1.3', bytes: 512, status: undefined },
  },
  {
    name: 'django',
    pattern: `[<time>] ${REQUEST} <status:status> {<bytes:count>|-}<$>`,
    traits: STANDS_ALONE,
    example: '[04/Mar/2026 10:00:04] "POST /pay HTTP/1.1" 500 145',
    gives: { method: 'POST', status: 500, bytes: 145 },
  },
  {
    name: 'django-failure',
    pattern: `{${DJANGO_WARNING}|${DJANGO_ERROR}}: <path:begin>/{<_>|}<$>`,
    example: 'Internal Server Error: /pay',
    gives: { level: 'error', path: '/pay' },
  },
  {
    name: 'gin',
    pattern: pattern`[GIN] <time> \| <status:status> \|<+><latency:string> \|<+><client:string> \|<+><message:begin><method:method><+>"<path:quoted>"`,
    example: '[GIN] 2026/03/04 - 10:00:04 | 500 |     1.25ms |       192.0.2.7 | GET      "/cart"',
    gives: { status: 500, latency: '1.25ms', client: '192.0.2.7', path: '/cart' },
  },
  {
    name: 'rails-started',
    pattern: `${RAILS_REQUEST}<time>`,
    traits: SPANS_LINES | STARTS_REQUEST,
    example: 'Started GET "/cart" for 192.0.2.7 at 2026-03-04 10:00:04 +0000',
    gives: { method: 'GET', path: '/cart', client: '192.0.2.7' },
  },
  {
    // Requests that have tags run side by side, so the lines below may be another's.
    name: 'rails-started-tagged',
    pattern: `${RAILS_TAG}${RAILS_REQUEST}<time>`,
    traits: STANDS_ALONE,
    example: '[a1-b2] Started GET "/cart" for 192.0.2.7 at 2026-03-04 10:00:04 +0000',
    gives: { request_id: 'a1-b2', path: '/cart' },
  },
];

export const WEB_TRACE_LINES: readonly Layout[] = [
  {
    name: 'rails-result',
    pattern: `${RAILS_TAG}Completed <_:status> <_:text>in <_:number>ms`,
    traits: ENDS_REQUEST,
    example: 'Completed 500 Internal Server Error in 12ms',
    gives: { status: 500 },
  },
];

export const WEB_ENTRIES: readonly Layout[] = [
  {
    name: 'rails-request',
    pattern: `${RAILS_REQUEST}<time><_:text>Completed <pairs>${RAILS_RESULT}<_:line><pairs:end>`,
    example:
      'Started GET "/cart" for ::1 at 2026-03-04 10:00:04 +0000\nProcessing by Cart#show as HTML\nCompleted 200 OK in 12ms (Views: 0.4ms)',
    gives: { path: '/cart', status: 200, duration_ms: 12, Views: '0.4ms' },
  },
];

const RAILS_HEAD = 'I, [2026-03-04T10:00:04.120000 #4]  INFO -- : [a1-b2] ';

export const WEB_MESSAGES: readonly Layout[] = [
  {
    name: 'rails-started-message',
    pattern: RAILS_TAG + RAILS_REQUEST,
    example: `${RAILS_HEAD}Started GET "/cart" for 192.0.2.7 at 2026-03-04 10:00:04 +0000`,
    gives: { request_id: 'a1-b2', path: '/cart', client: '192.0.2.7' },
  },
  {
    name: 'rails-processing',
    pattern: `${RAILS_TAG}Processing by <controller:string>#<action:string> as <format:string>`,
    example: `${RAILS_HEAD}Processing by CartsController#show as HTML`,
    gives: { controller: 'CartsController', action: 'show', format: 'HTML' },
  },
  {
    name: 'rails-completed',
    pattern: `${RAILS_TAG}Completed ${RAILS_RESULT}`,
    example: `${RAILS_HEAD}Completed 500 Internal Server Error in 12ms (ActiveRecord: 1.2ms | Allocations: 90)`,
    gives: { status: 500, duration_ms: 12, Allocations: 90 },
  },
  {
    name: 'morgan',
    pattern:
      '<method:known-method> <path:begin>/{<_>|}<path:end> <status:status> {<duration_ms:number> ms - <bytes>|<bytes> - <duration_ms:number> ms}',
    example: 'GET /cart 500 2.5 ms - 91',
    gives: { path: '/cart', status: 500, duration_ms: 2.5, bytes: 91 },
  },
];

export const REQUESTS: readonly Layout[] = [
  {
    // A number after the status is its size only where the common log format would have one.
    name: 'request',
    pattern:
      '"<method:known-method> {<path:target> <protocol:begin>HTTP/<_:number><protocol:end>|<path:begin>/{<_:string>|}<path:end>}"{ <_:count> {ms|s }|{ from <client:endpoint> -|,|} {status: |}<status:status>{ <bytes:count>{<$>| "}|}|}',
    example: 'INFO:     192.0.2.7:51234 - "GET /cart HTTP/1.1" 503 Service Unavailable',
    gives: { client: '192.0.2.7', client_port: 51234, method: 'GET', path: '/cart', status: 503 },
  },
];
