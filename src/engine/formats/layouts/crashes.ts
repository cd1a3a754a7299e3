// The last words of programs, each of which starts a record, and the lines of their stack traces.
import * as c from '../matcher/codes.js';
import { type Layout, pattern } from './layout.js';

/** A layout for lines that start in one of these ways. */
function crash(name: string, starts: readonly string[], example: string, traits = 0): Layout {
  return {
    name,
    pattern: `{${starts.join('|')}}<level=fatal>`,
    traits: c.CRASH | traits,
    example,
    gives: { level: 'fatal' },
  };
}

const NODE_PLACE =
  '{{/|file://|node:|[eval]|[stdin]}<_:place>|[{eval|stdin}]:<_:digits>|<_:method>:\\\\<_:place>}<$>';
const EXCEPTION = '{Uncaught |}<_:exception>{ [<_:name>]|}{:|<$>}';
const FRAME = pattern`<+>{at <_>|File "|... <_:digits> {more|common frames}|Suppressed: |Caused by: |from <_>:<_:digits>|+ Exception Group}`;
const TRACEBACK = 'Traceback (most recent call last)';
const SIGNALS = [
  'Segmentation fault',
  'Aborted (core dumped)',
  'Bus error',
  'Illegal instruction',
  'Floating point exception',
];

export const CRASH_LINES: readonly Layout[] = [
  crash(
    'go-panic',
    ['panic: ', 'fatal error: ', 'SIG{SEGV|ABRT|BUS|QUIT|ILL}: '],
    'panic: no oven',
    c.STARTS_GO_TRACE,
  ),
  crash(
    'rust-panic',
    ["thread '<_:text>' {(<_:digits>) |}panicked at <_:string>:<_:digits>:<_:digits>:<$>"],
    "thread 'main' panicked at src/main.rs:2:5:\nno oven",
    c.AWAITS_LINE,
  ),
  crash(
    'rust',
    ["thread '<_:text>' {(<_:digits>) |}{panicked at |has overflowed}"],
    "thread 'main' panicked at 'no oven', src/main.rs:2:5",
  ),
  crash(
    'rust-abort',
    ['memory allocation of <_:digits> bytes failed', 'fatal runtime error: '],
    'fatal runtime error: stack overflow',
  ),
  crash(
    'jvm',
    ['Exception in thread ', 'Exception: <_:exception> thrown from the UncaughtExceptionHandler'],
    'Exception in thread "main" java.lang.Error: no oven',
  ),
  crash(
    'jvm-report',
    ['# A fatal error has been detected', '# There is insufficient memory for the Java'],
    '# A fatal error has been detected by the Java Runtime Environment:\n#\n#  SIGSEGV (0xb) at pc=0x01',
    c.ABSORBS,
  ),
  crash(
    'v8',
    ['FATAL ERROR: <_:text>Allocation failed'],
    'FATAL ERROR: Allocation failed - process out of memory\n 1: 0x01 node::Abort()',
  ),
  crash(
    'php-and-swift',
    ['Fatal error: ', 'Parse error: <*>syntax error'],
    'Fatal error: Uncaught Exception: no oven in /app/oven.php:3',
  ),
  crash(
    'dotnet-and-dart',
    [
      'Unhandled {E|e}xception{.|:}',
      'Stack overflow.<$>',
      'Out of memory.<$>',
      'Process terminated. ',
    ],
    'Unhandled exception. System.Exception: no oven',
  ),
  crash(
    'objective-c',
    ['*** Terminating app due to uncaught exception'],
    "*** Terminating app due to uncaught exception 'NSRangeException'",
  ),
  crash(
    'browser-and-deno',
    ['{error: |}Uncaught {(in promise) |}<_:exception>'],
    'Uncaught TypeError: oven is not a function',
  ),
  crash(
    'lua',
    ['lua{jit|<_:number>|}: <_:string>:<_:digits>: '],
    'lua: oven.lua:1: no oven\nstack traceback:',
  ),
  crash('python-fatal', ['Fatal Python error: '], 'Fatal Python error: Segmentation fault'),
  crash(
    'ruby-crash',
    ["<_:string>:<_:digits>:{in {'|`}<_:text>': <_>| [BUG] }"],
    "/app/boot.rb:6:in 'Integer#/': divided by 0 (ZeroDivisionError)",
  ),
  {
    // It lacks the trait CRASH so that the report of a process that ended can take it as its second
    // line.
    name: 'elixir',
    pattern: '** (<_:dotted>{)| from }<level=fatal>',
    traits: c.FRAME,
    example: '** (RuntimeError) no oven\n    (shop 0.1.0) lib/oven.ex:9: Oven.bake/0',
    gives: { level: 'fatal' },
  },
  {
    name: 'erlang-report',
    pattern:
      '={CRASH<level=fatal>|{ERROR|SUPERVISOR}<level=error>|<level:capitals>|PROGRESS<level=info>} REPORT==={= <time>|}',
    traits: c.ABSORBS,
    example: '=ERROR REPORT==== 4-Mar-2026::10:00:04 ===\nno oven',
    gives: { level: 'error', stack: 'no oven' },
  },
  crash('erlang', ['Kernel pid terminated'], 'Kernel pid terminated (application_controller)'),
  crash(
    'native',
    [
      'terminate called ',
      'libc++abi{.dylib|}: terminating',
      '*** {stack smashing|buffer overflow}',
      'double free or',
      '{free|malloc|realloc|munmap_chunk}(): ',
      'corrupted {size vs|double-linked}',
      '==<_:digits>==ERROR: ',
      ...SIGNALS,
    ],
    "terminate called after throwing an instance of 'std::bad_alloc'",
  ),
  crash(
    'shell-report',
    [`<_:string>: line <_:digits>:<+><_:digits> {${SIGNALS.join('|')}|Aborted|Killed}`],
    'run.sh: line 3:   812 Killed  node a.js',
  ),
  crash(
    'assertion',
    ['<_:string>: <_:string>:<_:digits>: <_:text>: Assertion `', 'Assertion failed: '],
    "oven: oven.c:9: main: Assertion `hot' failed.",
  ),
  {
    name: 'node-place',
    pattern: NODE_PLACE,
    traits: c.AWAITS_LINE | c.SHOWS_SOURCE | c.SPANS_LINES,
    example: '/app/oven.js:3',
    gives: { level: undefined, message: '/app/oven.js:3' },
  },
  {
    name: 'node-rejection',
    pattern: '(node:<pid:digits>) UnhandledPromiseRejectionWarning: <level=error>',
    traits: c.CRASH,
    example:
      '(node:812) UnhandledPromiseRejectionWarning: Error: no oven\n    at bake (oven.js:3:7)',
    gives: { level: 'error', pid: 812 },
  },
  {
    // These end a program though no frame may follow them.
    name: 'bare-exception',
    pattern: '{{Syntax|Indentation|Tab}Error|java.lang.OutOfMemoryError}: <level=error>',
    traits: c.EXCEPTION,
    example: 'IndentationError: unexpected indent',
    gives: { level: 'error' },
  },
  {
    name: 'python-exception-group',
    pattern: `+ Exception Group ${TRACEBACK}<level=error>`,
    traits: c.TRACEBACK | c.CRASH,
    example: `  + Exception Group ${TRACEBACK}:\n  | ExceptionGroup: two ovens (2 sub-exceptions)`,
    gives: { level: 'error' },
  },
  {
    // pm2 prints a crash with no source above it, and behind a syslog head no trace follows to tell
    // it by.
    name: 'javascript-error',
    pattern: '{Type|Reference|Range}Error: <level=error>',
    traits: c.EXCEPTION,
    example: 'Mar  4 10:00:00 web1 node[7]: ReferenceError: oven is not defined',
    gives: { level: 'error' },
  },
  {
    name: 'python-traceback',
    pattern: `${TRACEBACK}<level=error>`,
    traits: c.TRACEBACK,
    example: `${TRACEBACK}:\n  File "oven.py", line 9, in bake\nKeyError: 'heat'`,
    gives: { level: 'error' },
  },
];

export const CRASH_ENTRIES: readonly Layout[] = [
  {
    name: 'node-crash',
    pattern: `${NODE_PLACE}\n<_:line>\n<*>^<level=fatal>`,
    example:
      "/app/oven.js:3\nthrow new Error('no oven');\n^\n\nError: no oven\n    at bake (/app/oven.js:3:7)\n\nNode.js v20.11.0",
    gives: { level: 'fatal', message: '/app/oven.js:3' },
  },
  {
    name: 'exception',
    pattern: `${EXCEPTION}<_:line>\n${FRAME}<level=error>`,
    example: 'OvenError: no heat\n    at bake (oven.js:3:7)',
    gives: { level: 'error' },
  },
];

/** A layout for lines that belong to the entry `above`. */
function traceLine(
  name: string,
  linePattern: string,
  traits: number,
  above: string,
  line: string,
): Layout {
  return {
    name,
    pattern: linePattern,
    traits,
    example: `${above}\n${line}`,
    gives: { stack: [...above.split('\n').slice(1), line].join('\n') },
  };
}

const PYTHON_TRACE = `${TRACEBACK}:\n  File "oven.py", line 9, in bake\nKeyError: 'heat'`;

export const TRACE_LINES: readonly Layout[] = [
  traceLine('frame', FRAME, c.FRAME, 'no oven', '\tat shop.Oven.bake(Oven.java:9)'),
  traceLine(
    'unindented-frame',
    '{Caused by: |Stack trace:|stack traceback:|stack backtrace:|#<_:digits> <_>|note: run with `|Node.js v<_:number><$>|Emitted <_> event |Thrown at:|^{<_>|}<$>}',
    c.FRAME,
    'no oven',
    'Caused by: java.io.IOException',
  ),
  traceLine(
    'exception-name',
    EXCEPTION,
    c.EXCEPTION | c.SPANS_LINES,
    'no oven',
    'java.io.IOException: closed\n\tat a.B.c(B.java:1)',
  ),
  traceLine(
    'node-reason',
    '[{UnhandledPromiseRejection|<_:exception>}: ',
    c.EXCEPTION,
    'node:internal/process/promises:9\n  triggerUncaughtException(err);\n  ^',
    '[UnhandledPromiseRejection: no oven]',
  ),
  traceLine(
    'python-chain',
    '{The above exception was the direct cause|During handling of the above exception}',
    c.CHAIN,
    PYTHON_TRACE,
    'During handling of the above exception, another exception occurred:',
  ),
  traceLine(
    'goroutine',
    'goroutine <_:digits> ',
    c.STARTS_GO_TRACE,
    'no oven',
    'goroutine 1 [running]:',
  ),
  traceLine(
    'go-trace',
    '{[signal |created by |runtime stack:|PC=0x|...<_:text>frames elided|exit status <_:digits>|<_:call><$>}',
    c.IN_GO_TRACE,
    'panic: no oven',
    'main.bake(0x1)',
  ),
  {
    name: 'dmesg',
    pattern: '[<*><uptime:begin><_:digits>.<_:digits><uptime:end>] ',
    traits: c.OPENS,
    example: '[ 1234.567891] eth0: link down',
    gives: { uptime: 1234.567891 },
  },
  traceLine(
    'closing-brace',
    pattern`\}<$>`,
    c.CLOSING_BRACE,
    'no oven\n    at bake (oven.js:3:7) {',
    '}',
  ),
];
