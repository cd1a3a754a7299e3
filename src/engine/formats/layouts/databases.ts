// PostgreSQL, MySQL, MongoDB and Redis.
import { ABSORBS, AWAITS_LINE, FIXED_MESSAGE, SPANS_LINES, TAKES_LINES } from '../matcher/codes.js';
import { type Layout, trailing } from './layout.js';

const cell = (field: string): string => `{"<${field}:cell>"|<${field}>|}`;
const cells = (names: string): string[] => names.split(' ').map((name) => `,${cell(name)}`);

const CSVLOG_HEAD = [
  '<time><?zoned>',
  ...cells('user database pid'),
  `,{"<client:string>:<client_port:digits>"|"<client:begin>::1<client:end>:<client_port:digits>"|${cell('client')}}`,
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
const CSVLOG_EXAMPLE =
  '2026-03-04 10:00:04.120 UTC,"app","shop",812,"192.0.2.7:51234",69a8.32c,1,"SELECT",2026-03-04 09:59:00 UTC,3/7,0,';

const SLOW_TIME = '# Time: <time>';
const SLOW_USER =
  '# User@Host: {<user:string>|}[{<_:phrase>|}] @ {<host:string>|} [{<client:string>|}]';
const SLOW_SCHEMA = '{<_:text>Schema: <Schema:string>|}';
/** The server names the database only when it differs from that of the entry above. */
const SLOW_DATABASE = '{<_:text>\nuse {`<database:phrase>`|<database:string>};|}';
const SLOW_FIGURES = `<pairs>${SLOW_SCHEMA}${SLOW_DATABASE}<_:text>\nSET <pairs:end>`;

const DEBIAN_PREFIX = '[<pid:digits>{-<_:digits>|}] {<user>@<database> |}';
const RDS_PREFIX =
  '{<client:string>(<client_port:digits>)|[local]|}:{<user>|}@{<database>|}:[<pid:digits>]:';
const STATEMENT = `{${DURATION}  |}{statement|{execute|parse|bind} <_>}: <statement:line>`;
const POSTGRES_SEQUEL =
  '<message:begin>{{STATEMENT|QUERY}:  <statement:line>|{DETAIL|HINT|CONTEXT|LOCATION}:  }';

const MONGO_LEVEL =
  '{I<level=info>|W<level=warning>|E<level=error>|F<level=fatal>|D{<_:digits>|}<level=debug>}';

export const DATABASE_LINES: readonly Layout[] = [
  {
    name: 'postgres-csvlog',
    pattern: `${CSVLOG_HEAD}{${CSVLOG_MESSAGE}<_:cell><message:end>"${CSVLOG_TAIL}|<message:begin-cell>}`,
    traits: SPANS_LINES,
    example: `${CSVLOG_EXAMPLE}ERROR,22012,"no ""x"" here",,,,,,"select 1/0",,,"psql"`,
    gives: {
      user: 'app',
      client: '192.0.2.7',
      sql_state: '22012',
      message: 'no "x" here',
      query: 'select 1/0',
      application_name: 'psql',
    },
  },
  {
    // These follow an error, and have no level of their own.
    name: 'postgres-sequel',
    pattern: `<time><?zoned>{ ${DEBIAN_PREFIX}|:${RDS_PREFIX}}${POSTGRES_SEQUEL}`,
    example: '2026-03-04 10:00:04.120 UTC [812] app@shop STATEMENT:  update carts set paid=1',
    gives: { pid: 812, user: 'app', statement: 'update carts set paid=1', paid: undefined },
  },
  {
    name: 'mongodb',
    pattern: `<time><?iso> ${MONGO_LEVEL}<+><component><+>[<context:phrase>] <rest>`,
    example: '2026-03-04T10:00:04.120+0000 E  STORAGE  [conn7] no space left',
    gives: { level: 'error', component: 'STORAGE', context: 'conn7', message: 'no space left' },
  },
  {
    name: 'mysql-error',
    pattern:
      '<time> <thread:digits> [{<level>|System<level=info>}] {[<code:begin>MY-<_:digits><code:end>] [<subsystem>] |}<rest>',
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
    example:
      '/usr/sbin/mysqld, Version: 8.4.0 (MySQL Community Server - GPL). started with:\nTcp port: 3306',
    gives: { stack: 'Tcp port: 3306' },
  },
  {
    name: 'redis',
    pattern:
      '<pid:digits>:<role:method> <time> {{.|-}<level=debug>|*<level=info>|#<level=warning>} <rest>',
    example: '1:M 04 Mar 2026 10:00:04.120 # no space left',
    gives: { role: 'M', level: 'warning', message: 'no space left' },
  },
  {
    name: 'redis-signal',
    pattern: '<pid:digits>:signal-handler (<time:digits>) <rest>',
    example: '812:signal-handler (1772618404) Received SIGTERM scheduling shutdown...',
    gives: { pid: 812, message: 'Received SIGTERM scheduling shutdown...' },
  },
];

const POSTGRES_LEVEL = '<level:capitals>{<_:digits>|}:  ';
const POSTGRES_HEAD = `{${DEBIAN_PREFIX}|<lead:begin>${RDS_PREFIX}<lead:end>}${POSTGRES_LEVEL}`;

/** The general rules and the list below read this too, but in more steps. */
export const USUAL_DATABASE_LINES: readonly Layout[] = [
  {
    name: 'postgres-default-sql',
    pattern: `<time><?zoned> ${DEBIAN_PREFIX}${POSTGRES_LEVEL}<message:begin>${STATEMENT}`,
    traits: FIXED_MESSAGE,
    example: '2026-03-04 10:00:04.120 UTC [812] LOG:  duration: 2.5 ms  statement: select 1',
    gives: { pid: 812, duration: 2.5, statement: 'select 1' },
  },
];

export const DATABASE_AFTER_TIME: readonly Layout[] = [
  {
    // What looks like a pair in a statement is SQL, so this message is not searched.
    name: 'postgres-sql',
    pattern: `${POSTGRES_HEAD}<message:begin>${STATEMENT}`,
    traits: FIXED_MESSAGE,
    example:
      '2026-03-04 10:00:04 UTC:192.0.2.7(5432):app@shop:[99]:LOG:  duration: 2.5 ms  statement: update films set duration=90, year=2',
    gives: {
      client: '192.0.2.7',
      user: 'app',
      database: 'shop',
      pid: 99,
      duration: 2.5,
      year: undefined,
    },
  },
  {
    name: 'postgres',
    pattern: `${POSTGRES_HEAD}<rest>`,
    example: '2026-03-04 10:00:04.120 UTC [812] app@shop ERROR:  deadlock detected',
    gives: { pid: 812, user: 'app', database: 'shop', message: 'deadlock detected' },
  },
];

export const DATABASE_ENTRIES: readonly Layout[] = [
  {
    name: 'postgres-csvlog-lines',
    pattern: `${CSVLOG_HEAD}${CSVLOG_MESSAGE}<_:cell><message:end>"${CSVLOG_TAIL}`,
    traits: TAKES_LINES,
    example: `${CSVLOG_EXAMPLE}LOG,00000,"duration: 1250.113 ms  statement: select 1\nfrom carts",,,,,,,,,"psql"`,
    gives: {
      duration: 1250.113,
      statement: 'select 1\nfrom carts',
      application_name: 'psql',
      stack: undefined,
    },
  },
  {
    // An entry that shares its second with the one above has no line of its own for the time.
    name: 'mysql-slow',
    pattern: `{${SLOW_TIME}\n${SLOW_USER}${SLOW_FIGURES}<_:line>|${SLOW_USER}${SLOW_FIGURES}{timestamp=|<_:text>,timestamp=}<time:digits>;}\n<message:lines>`,
    traits: TAKES_LINES,
    example:
      '# Time: 2026-03-04T10:00:04.000000Z\n# User@Host: app[app] @  [192.0.2.7]  Id: 12\n# Query_time: 2.5  Lock_time: 0.1 Rows_sent: 1\nSET timestamp=1772618404;\nSELECT 1\nFROM carts;',
    gives: {
      client: '192.0.2.7',
      Id: 12,
      Query_time: 2.5,
      Rows_sent: 1,
      message: 'SELECT 1\nFROM carts;',
      stack: undefined,
    },
  },
];

export const DATABASE_MESSAGES: readonly Layout[] = [
  {
    name: 'postgres-statement',
    pattern: `{${STATEMENT}|${DURATION}}`,
    example:
      '2026-03-04 10:00:04.120 UTC [812] LOG:  duration: 1250.113 ms  statement: select count(*) from carts',
    gives: { duration: 1250.113, statement: 'select count(*) from carts' },
  },
];
