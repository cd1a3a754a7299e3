// The layouts of logging libraries.
import { ABSORBS, AWAITS_LINE, FRAME, OPENS, SPANS_LINES, TAKES_LINES } from '../matcher/codes.js';
import { type Layout, pattern, upTo } from './layout.js';

const THREAD_AND_CLASS = '[<thread:phrase>]<+><logger:class>{<+>- |<*>: }<rest>';
const THREAD_LEVEL_LOGGER = '[<thread:phrase>]<+><level:capitals><+><logger:dotted><+>- <rest>';
const KLOG_LEVEL = '{I<level=info>|W<level=warning>|E<level=error>|F<level=fatal>}';
const KLOG = `${KLOG_LEVEL}<time><?numeric><+><pid> <caller:string>]{ |<$>}`;

/**
 * The commonest layouts, which are tried first. The general rules would read those that open with a
 * time too, in more steps.
 */
export const USUAL_LOGGER_LINES: readonly Layout[] = [
  {
    name: 'log4j',
    pattern: `<time> <level:capitals><+>${THREAD_AND_CLASS}`,
    example: '2026-03-04 10:00:00.120 WARN  [pool-1] shop.cart.Handler - slow',
    gives: { thread: 'pool-1', logger: 'shop.cart.Handler', message: 'slow' },
  },
  {
    name: 'logback',
    pattern: `<time> ${THREAD_LEVEL_LOGGER}`,
    example: '10:00:00.120 [main] INFO  shop.Cart - ready',
    gives: { thread: 'main', logger: 'shop.Cart', message: 'ready' },
  },
  {
    name: 'python-module',
    pattern: '<time> - <logger:begin><_:string>.<_:string><logger:end> - <level:capitals> - <rest>',
    example: '2026-03-04 10:00:00,120 - shop.jobs - ERROR - export failed',
    gives: { logger: 'shop.jobs', message: 'export failed' },
  },
];

export const KLOG_LINES: readonly Layout[] = [
  {
    name: 'klog-structured',
    pattern: `${KLOG}"<message:quoted>"{<$>| <pairs><_>=}`,
    traits: SPANS_LINES,
    example: 'E0304 10:00:00.120000     812 worker.go:12] "Sync failed" pod="shop/cart"',
    gives: { level: 'error', caller: 'worker.go:12', message: 'Sync failed', pod: 'shop/cart' },
  },
  {
    name: 'glog',
    pattern: `${KLOG}<rest>`,
    example: 'W20260304 10:00:00.120000 812 cart.cc:27] slow',
    gives: { level: 'warning', pid: 812, message: 'slow' },
  },
];

const LOGCAT_LEVEL =
  '{V<level=trace>|D<level=debug>|I<level=info>|W<level=warning>|E<level=error>|F<level=fatal>|A<level=fatal>}';
const LOGCAT_TAG = '{<logger:string><*>|<logger:phrase>|}';
const ACTIONS_LEVEL =
  '{error<level=error>|warning<level=warning>|notice<level=info>|debug<level=debug>}';
const JAVA_LOGGING_HEAD = '<time><?written> ';
/** A class in no package is told only by the method that follows it. */
const JAVA_SOURCE = '{<_:class>{ <_>|}|<_:capitalised> <_>}';
const CAPNSLOG_LEVEL =
  '{C<level=fatal>|E<level=error>|W<level=warning>|{N|I}<level=info>|D<level=debug>|T<level=trace>}';
const TORNADO_LEVEL =
  '{C<level=fatal>|E<level=error>|W<level=warning>|I<level=info>|D<level=debug>}';
const DOTNET_CATEGORY = '<_:string>[<_:digits>]';

export const LOGGER_LINES: readonly Layout[] = [
  {
    name: 'logcat',
    pattern: `<time><?numeric><+><pid:digits><+><tid:digits> ${LOGCAT_LEVEL} ${LOGCAT_TAG}:{ |<$>}<rest>`,
    example: '03-04 10:00:00.120  1702  2395 W Window  : leaked',
    gives: { level: 'warning', tid: 2395, logger: 'Window', message: 'leaked' },
  },
  {
    name: 'logcat-brief',
    pattern: `<time><?numeric> ${LOGCAT_LEVEL}/${LOGCAT_TAG}(<*><pid:digits>):{ |<$>}<rest>`,
    example: '03-04 10:00:00.120 E/Camera  ( 812): closed',
    gives: { level: 'error', pid: 812, logger: 'Camera' },
  },
  {
    name: 'logcat-untimed',
    pattern: `${LOGCAT_LEVEL}/<logger:string><*>(<*><pid:digits>):{ |<$>}<rest>`,
    example: 'E/AndroidRuntime(  812): FATAL EXCEPTION: main',
    gives: { level: 'error', logger: 'AndroidRuntime', message: 'FATAL EXCEPTION: main' },
  },
  {
    name: 'cockroachdb',
    pattern: `${KLOG_LEVEL}<time><?numeric> <goroutine:digits> <caller:place><+><rest>`,
    example: 'E260304 10:00:14.123456 123 node.go:12  no quorum',
    gives: { level: 'error', caller: 'node.go:12', message: 'no quorum' },
  },
  {
    // Its time has no year and no separators, so it stays text.
    name: 'chromium',
    pattern:
      '[{<pid:digits>:<tid:digits>:|}<_:digits>/<_:number>:<level:capitals>:<caller:string>] ',
    example: '[12:34:0304/100032.123456:ERROR:gpu.cc(12)] no device',
    gives: { level: 'ERROR', caller: 'gpu.cc(12)' },
  },
  {
    name: 'compiler',
    pattern: '<_:string>:<_:digits>:<_:digits>: {fatal |}<level>: ',
    example: 'src/oven.c:3:5: error: expected heat',
    gives: { level: 'error' },
  },
  {
    name: 'python',
    pattern: '<level:capitals>:<logger:string>:<rest>',
    example: 'WARNING:shop.db:low space',
    gives: { logger: 'shop.db', message: 'low space' },
  },
  {
    name: 'logrus-terminal',
    pattern: '<level:capitals>[{<elapsed:digits>|<time>}] <rest>',
    example: 'ERRO[0003] no oven    tries=2',
    gives: { level: 'ERRO', tries: 2 },
  },
  {
    name: 'ruby',
    pattern: '{D|I|W|E|F}, [<time> #<pid:digits>]<+><level:capitals> -- {<logger:string>|}: <rest>',
    example: 'I, [2026-03-04T10:00:00.120000 #4]  INFO -- shop: booting',
    gives: { logger: 'shop', message: 'booting' },
  },
  {
    name: 'php',
    pattern:
      '{[<time>] |}PHP <kind:begin>{{Fatal|Parse} error<level=fatal>|Recoverable fatal error<level=error>|Warning<level=warning>|{Notice|Deprecated|Strict Standards|Startup}<level=info>}<kind:end>:<+><rest>',
    example: '[04-Mar-2026 10:00:00 Etc/UTC] PHP Fatal error:  no oven',
    gives: { level: 'fatal', kind: 'Fatal error', message: 'no oven' },
  },
  {
    name: 'java-logging-head',
    pattern: `${JAVA_LOGGING_HEAD}<message:begin>${JAVA_SOURCE}<$>`,
    traits: AWAITS_LINE | SPANS_LINES,
    example: 'Mar 04, 2026 10:00:00 AM org.shop.Cart pay',
    gives: { message: 'org.shop.Cart pay' },
  },
  {
    // etcd before 3.5, and Rook
    name: 'capnslog',
    pattern: pattern`<time> ${CAPNSLOG_LEVEL} \| <rest>`,
    example: '2026-03-04 10:00:00.123456 E | rafthttp: no peer',
    gives: { level: 'error', message: 'rafthttp: no peer' },
  },
  {
    // Tornado and Jupyter
    name: 'tornado',
    pattern: `[${TORNADO_LEVEL} <time> <logger:phrase>] <rest>`,
    example: '[E 2026-03-04 10:00:00.120 ServerApp] no kernel',
    gives: { level: 'error', logger: 'ServerApp', message: 'no kernel' },
  },
  {
    // It pads the process id on the left, so most of its lines are indented.
    name: 'zabbix',
    pattern: '<pid:digits>:<time><?year> <rest>',
    traits: OPENS,
    example: '  1234:20260304:100000.123 cannot connect',
    gives: { pid: 1234, message: 'cannot connect' },
  },
  {
    name: 'github-actions',
    pattern: `{<time> |}##[${ACTIONS_LEVEL}]<rest>`,
    example: '2026-03-04T10:00:00.1200000Z ##[error]The tests failed.',
    gives: { level: 'error', message: 'The tests failed.' },
  },
  {
    name: 'gh-run-view',
    pattern: '<job:text>\t<step:phrase>\t{\ufeff|}<time><?iso><?zoned> <line>',
    example: 'test (20)\tRun npm test\t2026-03-04T10:00:00.1200000Z ##[warning]No cache',
    gives: { job: 'test (20)', step: 'Run npm test', level: 'warning', message: 'No cache' },
  },
];

export const AFTER_TIME: readonly Layout[] = [
  {
    name: 'python-recipe',
    pattern: '<logger:string> - <level><+>- <rest>',
    example: '2026-03-04 10:00:00,120 - jobs - ERROR - export failed',
    gives: { logger: 'jobs', message: 'export failed' },
  },
  {
    name: 'thread-and-logger',
    pattern: THREAD_LEVEL_LOGGER,
    example: '[2026-03-04 10:00:00] [main] INFO shop.Cart - ready',
    gives: { thread: 'main', logger: 'shop.Cart' },
  },
  {
    name: 'pid-and-class',
    pattern: '<pid:digits> <level><+><logger:class>{<+>- |<*>: }<rest>',
    example: '260304 100000 148 INFO dfs.DataNode: served',
    gives: { pid: 148, logger: 'dfs.DataNode', message: 'served' },
  },
  {
    name: 'openstack',
    pattern: '<pid:digits> <level> <logger:dotted> <message:begin>[',
    example: 'api.log.1 2026-03-04 10:00:00.120 812 INFO nova.api.server [-] started',
    gives: { prefix: 'api.log.1', logger: 'nova.api.server', message: '[-] started' },
  },
  {
    // gunicorn and others
    name: 'pid-in-brackets',
    pattern: '[<pid:digits>] {[<level>]|<level>{<_:digits>|}{:|}}{<+>|<$>}<rest>',
    example: '2026-03-04 10:00:00.120 UTC [812] FATAL: role is missing',
    gives: { pid: 812, level: 'FATAL', message: 'role is missing' },
  },
];

const RUST_PATH = `<logger:begin><_:dotted>${upTo(8, '::<_:dotted>')}<logger:end>`;

export const AFTER_LEVEL: readonly Layout[] = [
  {
    name: 'spring-boot',
    pattern: '<pid:digits> --- {[<_:phrase>] |}[<*><thread:phrase>] <logger:string><+>: <rest>',
    example: '2026-03-04T10:00:00.120Z  INFO 812 --- [shop] [     main] o.s.Server   : started',
    gives: { pid: 812, thread: 'main', logger: 'o.s.Server', message: 'started' },
  },
  {
    name: 'thread-and-class',
    pattern: THREAD_AND_CLASS,
    example: '[2026-03-04 10:00:00] [INFO] [main] shop.Cart: ready',
    gives: { thread: 'main', logger: 'shop.Cart', message: 'ready' },
  },
  {
    name: 'class',
    pattern: '<logger:class>{<+>- |<*>: }<rest>',
    example: '26/03/04 10:00:00 INFO storage.BlockManager: found',
    gives: { logger: 'storage.BlockManager', message: 'found' },
  },
  {
    name: 'zap-console',
    pattern: '{<logger:name>\t|}<caller:place>\t<rest>',
    example: '2026-03-04T10:00:00.120Z\tINFO\tcart\tcart/pay.go:12\tpaid',
    gives: { logger: 'cart', caller: 'cart/pay.go:12', message: 'paid' },
  },
  {
    name: 'env-logger',
    pattern: `${RUST_PATH}] <rest>`,
    example: '[2026-03-04T10:00:00Z ERROR shop::db] gone',
    gives: { logger: 'shop::db', message: 'gone' },
  },
  {
    name: 'tracing',
    pattern: `<logger:begin><_:dotted>::<_:dotted>${upTo(8, '::<_:dotted>')}<logger:end>: <rest>`,
    example: '2026-03-04T10:00:00.120000Z  WARN shop::db: slow',
    gives: { logger: 'shop::db', message: 'slow' },
  },
  {
    // The reason is on the next line, and would be a crash of its own anywhere else.
    name: 'elixir-process',
    pattern:
      '<message:begin>{{GenServer|Task|:gen_statem|:gen_event} <_:text> terminating|Process <_:text> raised an exception}<$>',
    traits: AWAITS_LINE | ABSORBS,
    example: '[error] GenServer Shop.Oven terminating\n** (stop) cold\nLast message: :bake',
    gives: { level: 'error', stack: '** (stop) cold\nLast message: :bake' },
  },
  {
    name: 'dotnet-console-head',
    pattern: `<message:begin>${DOTNET_CATEGORY}<$>`,
    traits: SPANS_LINES | FRAME,
    example: 'info: Shop.Host[0]',
    gives: { message: 'Shop.Host[0]' },
  },
];

const MESSAGE_LINE = '<pairs><message:line><pairs:end>';

export const LOGGER_ENTRIES: readonly Layout[] = [
  {
    name: 'java-logging',
    pattern: `${JAVA_LOGGING_HEAD}<logger:dotted>{ <function:string>|}\n{<level>|<_>}: ${MESSAGE_LINE}`,
    traits: TAKES_LINES,
    example:
      'Mar 04, 2026 10:00:00 AM org.shop.Cart pay\nSEVERE: charge failed\njava.io.IOException: closed',
    gives: {
      logger: 'org.shop.Cart',
      function: 'pay',
      level: 'SEVERE',
      message: 'charge failed',
      stack: 'java.io.IOException: closed',
    },
  },
  {
    name: 'dotnet-console',
    pattern: `{<time><*>|[<time>]<*>|}<level>: <logger:begin>${DOTNET_CATEGORY}<logger:end>\n<*>${MESSAGE_LINE}`,
    traits: TAKES_LINES,
    example: 'fail: Shop.Kestrel[13]\n      Request failed',
    gives: { logger: 'Shop.Kestrel[13]', message: 'Request failed', stack: undefined },
  },
  {
    name: 'klog-lines',
    pattern: pattern`${KLOG}"<message:quoted>" <pairs><_:text>=\<<$>`,
    example:
      'E0304 10:00:00.120000 7 mgr.go:41] "Sync failed" err=<\n\tstep one\n\tnot found\n > pod="web"',
    gives: { err: 'step one\nnot found', pod: 'web' },
  },
];
