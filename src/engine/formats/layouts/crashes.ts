// The last words of programs, each of which starts a record, and the lines of their stack traces.
import * as c from '../matcher/codes.js';
import { type Layout, pattern } from './layout.js';

/** A layout for lines that start in one of these ways. */
function crash(name: string, starts: readonly string[], example: string, traits = 0): Layout {
  return { name, pattern: `{${starts.join('|')}}<level=fatal>`, traits: c.CRASH | traits, example, gives: { level: 'fatal' } };
}

const NODE_PLACE = '{{/|file://|node:|[eval]|[stdin]}<_:place>|[{eval|stdin}]:<_:digits>|<_:method>:\\\\<_:place>}<$>';
const EXCEPTION = '{Uncaught |}<_:exception>{ [<_:name>]|}{:|<$>}';
const FRAME = pattern`<+>{at <_>|File "|... <_:digits> {more|common frames}|Suppressed: |Caused by: |from <_>:<_:digits>|+ Exception Group}`;
const TRACEBACK = 'Traceback (most recent call last)';
const SIGNALS = ['Segmentation fault', 'Aborted (core dumped)', 'Bus error', 'Illegal instruction', 'Floating point exception'];

export const CRASH_LINES: readonly Layout[] = [
  crash('go-panic', ['panic: ', 'fatal error: ', 'SIG{SEGV|ABRT|BUS|QUIT|ILL}: '], 'panic: no oven', c.STARTS_GO_TRACE),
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
  crash('jvm', ['Exception in thread ', '# A fatal error has been detected'], 'Exception in thread "main" java.lang.Error: no oven'),
  crash(
    'dotnet-and-dart',
    ['Unhandled {E|e}xception{.|:}', 'Stack overflow.<$>', 'Process terminated. '],
    'Unhandled exception. System.Exception: no oven',
  ),
  crash('python-fatal', ['Fatal Python error: '], 'Fatal Python error: Segmentation fault'),
  crash('ruby-crash', ["<_:string>:<_:digits>:in {'|`}<_:text>': <_>"], "/app/boot.rb:6:in 'Integer#/': divided by 0 (ZeroDivisionError)"),
  crash('erlang', ['** (<_:dotted>{)| from }', '=CRASH REPORT===', 'Kernel pid terminated'], '** (RuntimeError) no oven'),
  crash(
    'native',
    [
      'terminate called ',
      'libc++abi{.dylib|}: terminating',
      '*** {stack smashing|buffer overflow}',
      'double free or',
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
    example: "/app/oven.js:3\nthrow new Error('no oven');\n^\n\nError: no oven\n    at bake (/app/oven.js:3:7)\n\nNode.js v20.11.0",
    gives: { level: 'fatal', message: '/app/oven.js:3' },
  },
  {
    name: 'exception',
    pattern: `${EXCEPTION}<_:line>\n${FRAME}<level=error>`,
    example: 'TypeError: no oven\n    at bake (oven.js:3:7)',
    gives: { level: 'error' },
  },
];

/** A layout for lines that belong to the entry `above`. */
function traceLine(name: string, linePattern: string, traits: number, above: string, line: string): Layout {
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
    '{Caused by: |Stack trace:|stack backtrace:|#<_:digits> <_>|note: run with `|Node.js v<_:number><$>|^{<_>|}<$>}',
    c.FRAME,
    'no oven',
    'Caused by: java.io.IOException',
  ),
  traceLine('exception-name', EXCEPTION, c.EXCEPTION | c.SPANS_LINES, 'no oven', 'java.io.IOException: closed\n\tat a.B.c(B.java:1)'),
  traceLine(
    'python-chain',
    '{The above exception was the direct cause|During handling of the above exception}',
    c.CHAIN,
    PYTHON_TRACE,
    'During handling of the above exception, another exception occurred:',
  ),
  traceLine('goroutine', 'goroutine <_:digits> ', c.STARTS_GO_TRACE, 'no oven', 'goroutine 1 [running]:'),
  traceLine(
    'go-trace',
    '{[signal |created by |runtime stack:|PC=0x|...<_:text>frames elided|exit status <_:digits>|<_:call><$>}',
    c.IN_GO_TRACE,
    'panic: no oven',
    'main.bake(0x1)',
  ),
  traceLine('closing-brace', pattern`\}<$>`, c.CLOSING_BRACE, 'no oven\n    at bake (oven.js:3:7) {', '}'),
];
