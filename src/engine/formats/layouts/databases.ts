// PostgreSQL, MySQL and Redis.
import { ABSORBS, AWAITS_LINE, SPANS_LINES, TAKES_LINES } from '../matcher/codes.js';
import { type Layout, trailing } from './layout.js';

const cell = (field: string): string => `{"<${field}:cell>"|<${field}>|}`;
const cells = (names: string): string[] => names.split(' ').map((name) => `,${cell(name)}`);

const CSVLOG_HEAD = [
  '<time><?zoned>',
  ...cells('user database pid'),
  `,{"<client:string>:<client_port:digits>"|${cell('client')}}`,
  ...cells('session_id session_line_num command_tag'),
  ',{<session_start_time:phrase>|}',
  ...cells('virtual_transaction_id transaction_id'),
  ',<level:capitals>{<_:digits>|},<sql_state:string>,"',
].join('');
const CSVLOG_TAIL = trailing(
  ...cells(
    'detail hint internal_query internal_query_pos context query query_pos location application_name backend_type leader_pid query_id',
  ),
);
const DURATION = 'duration: <duration:number> ms';
const CSVLOG_MESSAGE = `<message:begin-cell>{${DURATION}{  {statement|execute <_>}: <statement:cell>|}|}`;
const CSVLOG_EXAMPLE = '2026-03-04 10:00:04.120 UTC,"app","shop",812,"192.0.2.7:51234",69a8.32c,1,"SELECT",2026-03-04 09:59:00 UTC,3/7,0,';

const SLOW_TIME = '# Time: <time>';
const SLOW_USER = '# User@Host: {<user:string>|}[{<_:phrase>|}] @ {<host:string>|} [{<client:string>|}]';
const SLOW_FIGURES = '<pairs><_:text>\nSET <pairs:end>';

export const DATABASE_LINES: readonly Layout[] = [
  {
    name: 'postgres-csvlog',
    pattern: `${CSVLOG_HEAD}{${CSVLOG_MESSAGE}<_:cell><message:end>"${CSVLOG_TAIL}|<message:begin-cell>}`,
    traits: SPANS_LINES,
    example: `${CSVLOG_EXAMPLE}ERROR,22012,"no ""x"" here",,,,,,"select 1/0",,,"psql"`,
    gives: { user: 'app', client: '192.0.2.7', sql_state: '22012', message: 'no "x" here', query: 'select 1/0', application_name: 'psql' },
  },
  {
    name: 'mysql-error',
    pattern: '<time> <thread:digits> [{<level>|System<level=info>}] {[<code:begin>MY-<_:digits><code:end>] [<subsystem>] |}<rest>',
    example: '2026-03-04T10:00:04.120000Z 0 [System] [MY-010116] [Server] starting',
    gives: { level: 'info', code: 'MY-010116', subsystem: 'Server', message: 'starting' },
  },
  {
    name: 'mysql-slow-time',
    pattern: `${SLOW_TIME}<$>`,
    traits: AWAITS_LINE | SPANS_LINES,
    example: '# Time: 260304 10:00:04',
    gives: { time: '260304 10:00:04' },
  },
  {
    name: 'mysql-slow-user',
    pattern: SLOW_USER,
    traits: ABSORBS | SPANS_LINES,
    example: '# User@Host: app[app] @ localhost []',
    gives: { user: 'app', host: 'localhost' },
  },
  {
    name: 'mysql-slow-banner',
    pattern: '<_:string>, Version: <_:text>. started with:<$>',
    traits: ABSORBS,
    example: '/usr/sbin/mysqld, Version: 8.4.0 (MySQL Community Server - GPL). started with:\nTcp port: 3306',
    gives: { stack: 'Tcp port: 3306' },
  },
  {
    name: 'redis',
    pattern: '<pid:digits>:<role:method> <time> {{.|-}<level=debug>|*<level=info>|#<level=warning>} <rest>',
    example: '1:M 04 Mar 2026 10:00:04.120 # no space left',
    gives: { role: 'M', level: 'warning', message: 'no space left' },
  },
];

const POSTGRES_LEVEL = '<level:capitals>{<_:digits>|}:  <rest>';

export const DATABASE_AFTER_TIME: readonly Layout[] = [
  {
    name: 'postgres-debian',
    pattern: `[<pid:digits>] <user>@<database> ${POSTGRES_LEVEL}`,
    example: '2026-03-04 10:00:04.120 UTC [812] app@shop ERROR:  deadlock detected',
    gives: { pid: 812, user: 'app', database: 'shop', message: 'deadlock detected' },
  },
  {
    name: 'postgres-rds',
    pattern: `<lead:begin>{<client:string>(<client_port:digits>)|}:{<user>|}@{<database>|}:[<pid:digits>]:<lead:end>${POSTGRES_LEVEL}`,
    example: '2026-03-04 10:00:04 UTC:192.0.2.7(5432):app@shop:[99]:LOG:  duration: 2.5 ms',
    gives: { client: '192.0.2.7', user: 'app', database: 'shop', pid: 99, duration: 2.5 },
  },
];

export const DATABASE_ENTRIES: readonly Layout[] = [
  {
    name: 'postgres-csvlog-lines',
    pattern: `${CSVLOG_HEAD}${CSVLOG_MESSAGE}<_:cell><message:end>"${CSVLOG_TAIL}`,
    traits: TAKES_LINES,
    example: `${CSVLOG_EXAMPLE}LOG,00000,"duration: 1250.113 ms  statement: select 1\nfrom carts",,,,,,,,,"psql"`,
    gives: { duration: 1250.113, statement: 'select 1\nfrom carts', application_name: 'psql', stack: undefined },
  },
  {
    // An entry that shares its second with the one above has no line of its own for the time.
    name: 'mysql-slow',
    pattern: `{${SLOW_TIME}\n${SLOW_USER}${SLOW_FIGURES}<_:line>|${SLOW_USER}${SLOW_FIGURES}{timestamp=|<_:text>,timestamp=}<time:digits>;}\n<message:lines>`,
    traits: TAKES_LINES,
    example:
      '# Time: 2026-03-04T10:00:04.000000Z\n# User@Host: app[app] @  [192.0.2.7]  Id: 12\n# Query_time: 2.5  Lock_time: 0.1 Rows_sent: 1\nSET timestamp=1772618404;\nSELECT 1\nFROM carts;',
    gives: { client: '192.0.2.7', Id: 12, Query_time: 2.5, Rows_sent: 1, message: 'SELECT 1\nFROM carts;', stack: undefined },
  },
];

export const DATABASE_MESSAGES: readonly Layout[] = [
  {
    name: 'postgres-statement',
    pattern: `{${DURATION}  {statement|{execute|parse|bind} <_>}|statement}: <statement:line>`,
    example: '2026-03-04 10:00:04.120 UTC [812] LOG:  duration: 1250.113 ms  statement: select count(*) from carts',
    gives: { duration: 1250.113, statement: 'select count(*) from carts' },
  },
];
