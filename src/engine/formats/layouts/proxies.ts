// The default access logs of Envoy, Istio, HAProxy and Squid.
import { STANDS_ALONE } from '../matcher/codes.js';
import { EXTRA, type Layout, pattern, REQUEST, trailing } from './layout.js';

/** A TCP connection has dashes for its request, and the status 0. */
const ENVOY_HEAD = `[<time>] {"- - -"|${REQUEST}} <status:digits> <response_flags>`;
const ENVOY_SIZES = '<bytes_received:digits> <bytes:digits> <duration_ms> <upstream_service_time>';
const ENVOY_HEADERS =
  '"<agent:quoted>" "<request_id:quoted>" "<authority:quoted>" "<upstream_host:quoted>"';
const ISTIO_DETAILS =
  '{<response_code_details> <connection_termination_details> |"<_:quoted>" |}"<upstream_transport_failure_reason:quoted>"';
const ISTIO_TAIL = trailing(
  ' <upstream_cluster>',
  ' <upstream_local_address>',
  ' <downstream_local_address>',
  ' {<client:endpoint>|<client>}',
  ' <requested_server_name>',
  ' <route_name>',
);

/**
 * A time of -1 means that the connection never got so far, and a plus that it was logged before the
 * end.
 */
const timer = (field: string): string => `{-1|{+|}<${field}:digits>}`;
const HAPROXY_CLIENT = '{<client:endpoint>|<client:name>:<_:digits>} [<time>]';
const HAPROXY_HEAD = `${HAPROXY_CLIENT} <frontend> <backend>/<server>`;
const HAPROXY_COUNTS =
  '<actconn>/<feconn>/<beconn>/<srv_conn>/{+|}<retries> <srv_queue>/<backend_queue>';
const HAPROXY_HEADERS = trailing(
  pattern` \{<request_headers:text>\}`,
  pattern` \{<response_headers:text>\}`,
);
const HTTP_TIMERS = ['request_ms', 'queue_ms', 'connect_ms', 'response_ms', 'duration_ms']
  .map(timer)
  .join('/');
const TCP_TIMERS = ['queue_ms', 'connect_ms', 'duration_ms'].map(timer).join('/');
/** What `option httpslog` adds. */
const HAPROXY_TLS =
  ' <fc_err:digits>/<ssl_fc_err:string>/<ssl_c_err>/<ssl_c_ca_err>/<ssl_fc_is_resumed> <ssl_fc_sni>/<ssl_protocol>/<ssl_cipher>';
/** A line that syslog has cut short ends inside its request. */
const CUT_REQUEST = '"<message:begin><method:method> <path:target>';

export const PROXY_LINES: readonly Layout[] = [
  {
    name: 'envoy',
    pattern: `${ENVOY_HEAD} ${ENVOY_SIZES} "<forwarded_for:begin>{<client:address>|}<_:quoted><forwarded_for:end>" ${ENVOY_HEADERS}${EXTRA}`,
    traits: STANDS_ALONE,
    example:
      '[2026-03-04T10:00:04.120Z] "GET /cart HTTP/1.1" 503 UF 0 91 250 - "192.0.2.7" "curl/8.5" "0b1c" "shop.example" "10.0.0.4:80"',
    gives: {
      status: 503,
      response_flags: 'UF',
      bytes: 91,
      duration_ms: 250,
      client: '192.0.2.7',
      upstream_host: '10.0.0.4:80',
    },
  },
  {
    name: 'istio',
    pattern: `${ENVOY_HEAD} ${ISTIO_DETAILS} ${ENVOY_SIZES} "<forwarded_for:quoted>" ${ENVOY_HEADERS}${ISTIO_TAIL}${EXTRA}`,
    traits: STANDS_ALONE,
    example:
      '[2026-03-04T10:00:04.120Z] "GET /cart HTTP/1.1" 200 - via_upstream - "-" 0 135 4 3 "-" "curl/8.5" "0b1c" "cart:80" "10.0.0.4:80" outbound|80||cart 10.0.0.9:37652 10.0.1.1:80 10.0.0.9:46520 - default',
    gives: {
      bytes: 135,
      duration_ms: 4,
      upstream_cluster: 'outbound|80||cart',
      client: '10.0.0.9',
      route_name: 'default',
    },
  },
  {
    name: 'haproxy-http',
    pattern: `${HAPROXY_HEAD} ${HTTP_TIMERS} {-1|<status:digits>} {+|}<bytes:digits> <request_cookie> <response_cookie> <termination_state> ${HAPROXY_COUNTS}${HAPROXY_HEADERS} {${REQUEST}|${CUT_REQUEST}}{${HAPROXY_TLS}|}${EXTRA}`,
    traits: STANDS_ALONE,
    example:
      '192.0.2.7:51234 [04/Mar/2026:10:00:04.120] front~ carts/cart1 0/0/1/-1/251 504 212 - - sH-- 3/3/0/0/0 0/0 {shop} "GET /cart HTTP/1.1"',
    gives: {
      client: '192.0.2.7',
      backend: 'carts',
      response_ms: undefined,
      duration_ms: 251,
      termination_state: 'sH--',
      path: '/cart',
    },
  },
  {
    name: 'haproxy-tcp',
    pattern: `${HAPROXY_HEAD} ${TCP_TIMERS} {+|}<bytes:digits> <termination_state> ${HAPROXY_COUNTS}${EXTRA}`,
    traits: STANDS_ALONE,
    example: '192.0.2.7:51234 [04/Mar/2026:10:00:04.120] db dbs/db1 0/0/5007 212 cD 1/1/1/1/0 0/0',
    gives: { server: 'db1', duration_ms: 5007, bytes: 212 },
  },
  {
    name: 'haproxy-error',
    pattern: `${HAPROXY_CLIENT} <frontend>/<listener:string>: <rest>`,
    traits: STANDS_ALONE,
    example: '192.0.2.7:51234 [04/Mar/2026:10:00:04.120] front/2: Timeout during SSL handshake',
    gives: {
      client: '192.0.2.7',
      frontend: 'front',
      listener: '2',
      message: 'Timeout during SSL handshake',
    },
  },
  {
    name: 'ingress-nginx-stream',
    pattern: `[<client:address>] [<time>] <protocol:begin>{TCP|UDP}<protocol:end> <status:status> <bytes:digits> <bytes_received:digits> <session_time:number>${EXTRA}`,
    traits: STANDS_ALONE,
    example: '[192.0.2.7] [04/Mar/2026:10:00:04 +0000] TCP 502 26 100 0.25',
    gives: { client: '192.0.2.7', status: 502, session_time: 0.25 },
  },
];

export const PROXY_MESSAGES: readonly Layout[] = [
  {
    name: 'haproxy-connect',
    pattern: 'Connect from <client:endpoint> to <destination> (<frontend>/<mode>)',
    example:
      'Mar  4 10:00:04 lb1 haproxy[812]: Connect from 192.0.2.7:51234 to 10.0.0.4:80 (front/HTTP)',
    gives: { client: '192.0.2.7', frontend: 'front', mode: 'HTTP' },
  },
  {
    // Its time is an epoch, which the general rules read.
    name: 'squid',
    pattern:
      '<duration_ms:digits> <client:host> <result:name>/<status:digits> <bytes:digits> <method> <url:string> <user> <hierarchy:name>/<peer> <content_type>',
    example:
      '1772618404.120    250 192.0.2.7 TCP_MISS/503 399 GET http://shop.example/ - HIER_DIRECT/10.0.0.4 text/html',
    gives: {
      duration_ms: 250,
      client: '192.0.2.7',
      result: 'TCP_MISS',
      status: 503,
      url: 'http://shop.example/',
    },
  },
];
