// The access logs of AWS's load balancers and S3, and Lambda's text format. AWS adds new columns at
// the end.
import { STANDS_ALONE } from '../matcher/codes.js';
import { EXTRA, type Layout, REQUEST, trailing } from './layout.js';

/** A column for each name, which is in quotes if the name is. */
const columns = (names: string): string[] =>
  names
    .split(' ')
    .map((name) => (name[0] === '"' ? ` {"<${name.slice(1, -1)}:quoted>"|-}` : ` <${name}>`));

/** -1 means that the request never got so far. */
const seconds = (field: string): string => `{-1|<${field}>}`;

/** A load balancer logs the whole URL. */
const URL_REQUEST =
  '"<message:begin><method:method> <url:begin><_:name>://<_:string><path:begin>/{<_:target>|}<path:end><url:end> <protocol:string><message:end>"';

function balanced(target: string): string {
  const timers = ['request', target, 'response']
    .map((stage) => seconds(`${stage}_processing_time`))
    .join(' ');
  const request = `{${URL_REQUEST}|"- - -{ |}"|${REQUEST}}`;
  return `<time><?iso> <elb> <client:endpoint> <${target}> ${timers} <status> <${target}_status> <bytes_received> <bytes> ${request}`;
}

const ALB_TAIL = columns(
  '"agent" ssl_cipher ssl_protocol target_group_arn "trace_id" "domain_name" "chosen_cert_arn" matched_rule_priority request_creation_time ' +
    '"actions_executed" "redirect_url" "error_reason" "target_list" "target_status_list" "classification" "classification_reason" conn_trace_id ' +
    '"transformed_host" "transformed_uri" "request_transform_status"',
);
const NLB_TAIL = columns(
  'incoming_tls_alert chosen_cert_arn chosen_cert_serial tls_cipher tls_protocol_version tls_named_group domain_name ' +
    'alpn_fe_protocol alpn_be_protocol alpn_client_preference_list tls_connection_creation_time',
);
const S3_TAIL = columns(
  '"referer" "agent" version_id host_id signature_version cipher_suite authentication_type host_header tls_version access_point_arn acl_required',
);

const FLOW_COLUMNS = columns('srcaddr dstaddr srcport dstport protocol packets bytes');

const REQUEST_ID = '0b1c2d3e-0000-4000-8000-000000000001';

/** Those that open with the type of the connection. */
export const BALANCER_LINES: readonly Layout[] = [
  {
    name: 'alb',
    pattern: `<type:begin>{https|http|h2|grpcs|wss|ws}<type:end> ${balanced('target')}${trailing(...ALB_TAIL)}${EXTRA}`,
    traits: STANDS_ALONE,
    example:
      'h2 2026-03-04T10:00:04.120000Z app/shop/01ab 192.0.2.7:51234 10.0.0.4:80 0.001 -1 -1 502 - 34 366 "GET https://shop.example:443/cart?a=1 HTTP/2.0" "curl/8.5" - - - "Root=1-0a"',
    gives: {
      client: '192.0.2.7',
      status: 502,
      target_processing_time: undefined,
      path: '/cart?a=1',
      trace_id: 'Root=1-0a',
    },
  },
  {
    name: 'nlb',
    pattern: `<type:begin>tls<type:end> <version:string> <time> <elb> <listener:string> <client:endpoint> <destination> <connection_time> <tls_handshake_time> <bytes_received> <bytes>${trailing(...NLB_TAIL)}${EXTRA}`,
    traits: STANDS_ALONE,
    example:
      'tls 2.0 2026-03-04T10:00:04 net/shop/01ab 02cd 192.0.2.7:51341 10.0.0.4:443 5 2 98 246 - arn:aws:acm:cert - AES128-SHA tlsv12 - shop.example',
    gives: { client: '192.0.2.7', connection_time: 5, bytes: 246, domain_name: 'shop.example' },
  },
];

export const AWS_LINES: readonly Layout[] = [
  {
    name: 'elb',
    pattern: `${balanced('backend')}${trailing(...columns('"agent" ssl_cipher ssl_protocol'))}${EXTRA}`,
    traits: STANDS_ALONE,
    example:
      '2026-03-04T10:00:04.120000Z shop 192.0.2.7:2817 10.0.0.4:80 0.000073 0.25 0.000057 200 200 0 29 "GET http://shop.example:80/ HTTP/1.1" "curl/8.5" - -',
    gives: {
      elb: 'shop',
      backend_processing_time: 0.25,
      status: 200,
      url: 'http://shop.example:80/',
      path: '/',
    },
  },
  {
    name: 's3',
    pattern: `<bucket_owner:string> <bucket> [<time>] <client> <requester> <request_id:string> <operation:dotted> <key:string> {${REQUEST}|-} <status> <error_code> <bytes> <object_size> <total_time> <turn_around_time>${trailing(...S3_TAIL)}${EXTRA}`,
    traits: STANDS_ALONE,
    example:
      '79a5be shop [04/Mar/2026:10:00:04 +0000] 192.0.2.7 - 3E57 REST.GET.OBJECT a.png "GET /shop/a.png HTTP/1.1" 403 AccessDenied 243 - 7 - "-" "curl/8.5" -',
    gives: {
      bucket: 'shop',
      operation: 'REST.GET.OBJECT',
      key: 'a.png',
      status: 403,
      error_code: 'AccessDenied',
      total_time: 7,
    },
  },
  {
    // As CloudWatch holds it, with no header. A header makes a log in columns, whatever its fields.
    name: 'vpc-flow',
    pattern: `<version:begin>2<version:end> <account-id> <interface-id:begin>eni-<_><interface-id:end>${FLOW_COLUMNS.join('')} <start:begin><time:digits><start:end>${columns('end action log-status').join('')}<$>`,
    traits: STANDS_ALONE,
    example:
      '2 111122223333 eni-01ab 192.0.2.7 10.0.0.4 20641 443 6 20 4249 1772618404 1772618464 REJECT OK',
    gives: { srcaddr: '192.0.2.7', dstport: 443, start: 1772618404, action: 'REJECT' },
  },
  {
    name: 'lambda-node',
    pattern: '<time>\t{<requestId:id>|undefined}\t<level>\t<rest>',
    example: `2026-03-04T10:00:04.120Z\t${REQUEST_ID}\tERROR\tcharge failed`,
    gives: { requestId: REQUEST_ID, level: 'ERROR', message: 'charge failed' },
  },
  {
    name: 'lambda-python',
    pattern: '[<level>]\t<time>\t{<requestId:id>|}\t<rest>',
    example: `[WARNING]\t2026-03-04T10:00:04.120Z\t${REQUEST_ID}\tslow`,
    gives: { requestId: REQUEST_ID, message: 'slow' },
  },
  {
    name: 'lambda-timeout',
    pattern: '<time> <requestId:id> <message:begin>Task timed out<level=error>',
    example: `2026-03-04T10:00:04.120Z ${REQUEST_ID} Task timed out after 3.00 seconds`,
    gives: { level: 'error', message: 'Task timed out after 3.00 seconds' },
  },
  {
    // Newer runtimes write no other line for a timeout or a kill.
    name: 'lambda-failed-report',
    pattern:
      '{REPORT RequestId: <requestId:string>|{INIT|RESTORE}_REPORT }<pairs><_:text>Status: {timeout|error}<level=error>',
    example: `REPORT RequestId: ${REQUEST_ID}\tDuration: 3000.12 ms\tStatus: timeout`,
    gives: { level: 'error', Duration: 3000.12, Status: 'timeout' },
  },
  {
    name: 'lambda-platform',
    pattern:
      '{{START|END|REPORT} RequestId: <requestId:string>|{INIT_START|INIT_REPORT|RESTORE_START|RESTORE_REPORT|XRAY} }<pairs>',
    example: `REPORT RequestId: ${REQUEST_ID}\tDuration: 250.12 ms\tBilled Duration: 251 ms\tMax Memory Used: 70 MB\t`,
    gives: {
      requestId: REQUEST_ID,
      Duration: 250.12,
      'Billed Duration': 251,
      'Max Memory Used': 70,
    },
  },
  {
    name: 'lambda-failure',
    pattern: 'RequestId: <requestId:id> Error: <level=error>',
    example: `RequestId: ${REQUEST_ID} Error: Runtime exited with error: signal: killed`,
    gives: { level: 'error', requestId: REQUEST_ID },
  },
];
