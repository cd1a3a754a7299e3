// syslog as it is sent and as it is stored. What follows the head is read as a line of its own.
import { HAS_ELEMENTS } from '../matcher/codes.js';
import { type Layout, pattern } from './layout.js';

/** On a stream, the length of the message may stand in front. */
const PRIORITY = pattern`{\<|<_:digits> \<}<priority>>`;
const PID = '[<pid:name>]';
const BODY = '{ <line>|<$><line>}';
const PROGRAM = `{<app:tag>{${PID}|}:${BODY}|<app:begin><_:tag>:<_:tag><app:end>{${PID}|}:${BODY}}`;
const SEVERITY =
  '{{0|1|2}<level=fatal>|3<level=error>|4<level=warning>|{5|6}<level=info>|7<level=debug>}';
/** Cisco's tag holds the severity, which a stored line has nowhere else. */
const CISCO_PROGRAM = `{: |}<app:begin>%<_:dotted>-${SEVERITY}-<_:dotted><app:end>:${BODY}`;
const TAG = `{<host:host><+>|}{${CISCO_PROGRAM}|${PROGRAM}}`;
const FACILITY = '{kern|user|mail|daemon|authpriv|auth|syslog|cron|local<_:digits>}';
const NAMED_PRIORITY = `<facility:begin>${FACILITY}<facility:end>.<level>`;
const RFC_5424 = `${PRIORITY}1 {-|<time>} <host> <app> <pid> <msgid> `;
const MESSAGE = '{ |}{\ufeff|}<line>';

/** The commonest case of `syslog`, below. */
export const USUAL_SYSLOG_LINE: Layout = {
  name: 'syslog-with-pid',
  pattern: `<time><?syslog> <host:host> <app:tag>${PID}: <line>`,
  example: 'Mar  4 10:00:00 web1 sshd[812]: session opened',
  gives: { host: 'web1', app: 'sshd', pid: 812, message: 'session opened' },
};

export const SYSLOG_LINES: readonly Layout[] = [
  {
    name: 'syslog',
    pattern: `<time><?syslog> ${TAG}`,
    example: 'Mar  4 10:00:00 web1 kernel: link down',
    gives: { host: 'web1', app: 'kernel', message: 'link down' },
  },
  {
    // BusyBox and OpenWrt spell the priority out.
    name: 'syslog-named-priority',
    pattern: `<time>{<?syslog>|<?written>} {${NAMED_PRIORITY}|<host:host> ${NAMED_PRIORITY}} ${PROGRAM}`,
    example: 'Wed Mar  4 10:00:00 2026 daemon.err dnsmasq[7]: no upstream',
    gives: { facility: 'daemon', level: 'err', app: 'dnsmasq', message: 'no upstream' },
  },
  {
    name: 'heroku-router',
    pattern:
      '<time><?iso> {<host:host> |}<app:begin>heroku<app:end>[<pid:name>]: <message:begin><pairs>at=<level>{ code=<_> desc="<message:quoted>"|}',
    example:
      '2026-03-04T10:00:00.120000+00:00 heroku[router]: at=error code=H12 desc="Request timeout" status=503',
    gives: { level: 'error', message: 'Request timeout', status: 503 },
  },
  {
    name: 'syslog-rfc3339',
    pattern: `<time><?iso> {<host:host><+>|}{<app:tag>${PID}|<app:begin>{kernel|systemd|sudo}<app:end>}:${BODY}`,
    example: '2026-03-04T10:00:00+0000 web1 cron[7]: job done',
    gives: { host: 'web1', app: 'cron', message: 'job done' },
  },
  {
    // With no process id, only rsyslog's own spelling of the time tells a host and a program from
    // two words of a message.
    name: 'rsyslog',
    pattern: `<time><?iso><?micros><?offset> <host:sure-host> <app:sure-tag>:${BODY}`,
    example: '2026-03-04T10:00:00.123456+00:00 web1 su: session opened',
    gives: { host: 'web1', app: 'su', message: 'session opened' },
  },
  {
    name: 'syslog-with-year',
    pattern: `<time><?written> <host:host><+><app:tag>${PID}:${BODY}`,
    example: 'Mar  4 10:00:00 2026 web1 cron[7]: job done',
    gives: { host: 'web1', app: 'cron' },
  },
  {
    name: 'rfc5424-with-data',
    pattern: `${RFC_5424}<structured:elements>${MESSAGE}`,
    traits: HAS_ELEMENTS,
    example: '<11>1 2026-03-04T10:00:00Z web1 oven 7 HEAT [door@1 state="open"] too cold',
    gives: { level: 'error', facility: 'user', msgid: 'HEAT', message: 'too cold' },
  },
  {
    name: 'rfc5424',
    pattern: `${RFC_5424}{-|}${MESSAGE}`,
    example: '<14>1 2026-03-04T10:00:00Z web1 oven - - - warm',
    gives: { app: 'oven', pid: undefined, message: 'warm' },
  },
  {
    // Cisco puts a counter first, and marks a clock that is not in step.
    name: 'rfc3164',
    pattern: `${PRIORITY}{{<sequence:digits>: |}{<host:name>: |}{*|.|}<time>{:|} {${TAG}|<line>}|<line>}`,
    example: '<187>123: Mar  4 10:00:00.123: %LINK-3-UPDOWN: down',
    gives: { level: 'error', facility: 'local7', app: '%LINK-3-UPDOWN', message: 'down' },
  },
];
