// The table of flags. Parsing, the config, variables, help, the man page, completions and the
// reference all derive from it.

import { FORMATS } from '../engine/plan/printing.js';
import { REPORTS } from '../engine/reports/index.js';
import type { ReportKind } from '../engine/reports/report.js';

export interface Flag {
  readonly name: string;
  readonly short?: string;
  /** The placeholder of its value. A flag with none is a switch, and has a `--no-` form. */
  readonly value?: string;
  /**
   * Its value if it is given with none. It then takes one only after `=`, or if the next word is
   * one of its choices.
   */
  readonly bare?: string;
  readonly choices?: readonly string[];
  /** Values to complete, where others are allowed too. */
  readonly hints?: readonly string[];
  readonly repeats?: boolean;
  /** A short flag that stands for another flag with a value. */
  readonly means?: readonly [name: string, value: string];
  /** A working folder's config may set it: it changes only how logs are read and look. */
  readonly local?: boolean;
  /** It is an action, so neither a config nor a variable may set it. */
  readonly action?: boolean;
  readonly help: string;
}

const WHEN = ['auto', 'always', 'never'];
const local = (flags: readonly Flag[]): Flag[] => flags.map((flag) => ({ local: true, ...flag }));

function flagsOfReport({ name, value, bare, repeats, help, extraFlags = [] }: ReportKind): Flag[] {
  return [{ name, value, bare, repeats, help }, ...extraFlags];
}

export const FLAG_GROUPS: Readonly<Record<string, readonly Flag[]>> = {
  Select: [
    {
      name: 'query',
      short: 'q',
      value: 'FILTER',
      repeats: true,
      help: "Keep records that match, such as 'level >= warn and http.status = 502'",
    },
    {
      name: 'filter',
      short: 'f',
      value: 'KEY=VALUE',
      repeats: true,
      help: 'Keep records by one key: = exact, ~= part, ~~= regex; ! negates, ? admits absence',
    },
    {
      name: 'level',
      short: 'l',
      value: 'LEVEL',
      hints: ['trace', 'debug', 'info', 'warning', 'error', 'fatal'],
      help: 'Keep this level and worse',
    },
    {
      name: 'since',
      value: 'TIME',
      help: "Keep records from this time on: -3h, yesterday, 'friday 19:00', a date, RFC 3339",
    },
    {
      name: 'until',
      value: 'TIME',
      help: 'Keep records up to this time; a plain date includes that day',
    },
    { name: 'max-count', short: 'm', value: 'N', help: 'Stop after N matching records' },
    { name: 'after-context', short: 'A', value: 'N', help: 'Add N records after each match' },
    { name: 'before-context', short: 'B', value: 'N', help: 'Add N records before each match' },
    { name: 'context', value: 'N', help: 'Add N records on each side of a match' },
    {
      name: 'related',
      value: 'FIELD',
      help: "Add every record that shares a match's value of FIELD, such as its whole trace",
    },
  ],
  Extract: [
    {
      name: 'pointer',
      short: 'p',
      value: 'POINTER',
      repeats: true,
      help: 'Print the value at a JSON Pointer; several give tab-separated columns',
    },
    {
      name: 'js',
      short: 'j',
      value: 'CODE',
      repeats: true,
      help: 'Run JavaScript on each record; each -j gets the result of the one before',
    },
    { name: 'js-file', value: 'FILE', repeats: true, help: 'Load helpers for -j from a file' },
    {
      name: 'py',
      value: 'CODE',
      repeats: true,
      help: 'As -j, in your own Python: an expression over x',
    },
    { name: 'ruby', value: 'CODE', repeats: true, help: 'The same, in your own Ruby' },
    { name: 'slurp', help: 'Run -j, --py or --ruby once, on the array of all records' },
    {
      name: 'jq',
      value: 'PROGRAM',
      help: 'Run a jq program on each record; an object goes on as the record',
    },
  ],
  Summarise: [
    ...REPORTS.flatMap(flagsOfReport),
    {
      name: 'split',
      value: 'TIME',
      help: 'Compare the records before this time with the rest, in --triage or a report of counts',
    },
    {
      name: 'baseline',
      value: 'FILE',
      repeats: true,
      help: 'The same, but compare the inputs with this log of a good time',
    },
  ],
  Order: [
    { name: 'sort', short: 's', help: 'Merge all inputs by time' },
    { name: 'follow', short: 'F', help: 'Print new records as they are written, through rotation' },
    {
      name: 'tail',
      value: 'N',
      help: "With --follow or containers, start at each input's last N records (10 with -F; all with --since)",
    },
    {
      name: 'sync-interval-ms',
      value: 'N',
      help: 'With --follow, how long a record waits to be merged with those of other inputs (100)',
    },
  ],
  Sources: [
    {
      name: 'docker',
      value: 'GLOB,...',
      bare: '',
      repeats: true,
      help: 'Read the running containers, all or by name; an exact name may be a stopped one',
    },
    {
      name: 'compose',
      value: 'PROJECT',
      bare: '',
      help: "Read the containers of a Compose project (the working folder's)",
    },
    {
      name: 'otlp',
      value: 'HOST:PORT',
      bare: '',
      help: 'Receive OpenTelemetry logs, over HTTP and gRPC (loopback, 4317 and 4318)',
    },
  ],
  Input: local([
    {
      name: 'input-format',
      value: 'FORMAT',
      hints: ['auto', 'json', 'logfmt', 'text', 'csv', 'tsv'],
      help: 'auto, json, logfmt, text, csv, tsv, or a named format from the config',
    },
    {
      name: 'parse',
      value: 'PATTERN',
      repeats: true,
      help: "Make fields of each record's text, as in 'took <ms>ms', or with a regex's named groups",
    },
    {
      name: 'parse-from',
      value: 'FIELD',
      help: 'The field that --parse reads, in place of the line or the message',
    },
    {
      name: 'document',
      short: 'd',
      help: 'Read each top-level JSON value as one record, and print it indented',
    },
    {
      name: 'files-from',
      value: 'FILE',
      local: false,
      help: 'Read the names of the inputs from a file, one a line',
    },
    { name: 'strict', help: 'Fail at the first line that is neither JSON nor logfmt' },
    {
      name: 'encoding',
      value: 'NAME',
      help: 'The encoding of inputs that are neither UTF-8 nor UTF-16',
    },
    {
      name: 'delimiter',
      value: 'TEXT',
      hints: ['auto', 'cr', 'lf', 'crlf', 'newline', 'nul'],
      help: 'What ends an entry: auto, cr, lf, crlf, newline, nul, or any text',
    },
    {
      name: 'input-time-zone',
      value: 'ZONE',
      help: 'The zone of logged times that name none (UTC)',
    },
    {
      name: 'unix-timestamp-unit',
      value: 'UNIT',
      choices: ['auto', 's', 'ms', 'us', 'ns'],
      help: 'The unit of logged epochs',
    },
    { name: 'time-key', value: 'KEY', help: 'The key that holds the time' },
    { name: 'level-key', value: 'KEY', help: 'The key that holds the level' },
    { name: 'message-key', value: 'KEY', help: 'The key that holds the message' },
    {
      name: 'max-message-size',
      value: 'SIZE',
      help: 'Skip, and name, a record larger than this (64MiB)',
    },
    { name: 'allow-prefix', help: "Accepted for hl's sake; prefixes are always allowed" },
  ]),
  Output: [
    {
      name: 'format',
      short: 'O',
      value: 'FORMAT',
      choices: FORMATS,
      help: 'The output format; records default to pretty, and rows to table',
    },
    {
      name: 'no-header',
      help: 'Leave out the header of csv, tsv, table and markdown, and of columns under --raw',
    },
    {
      name: 'brief',
      value: 'MASK',
      help: 'With -O flat, the empty leaves to keep: 1 "", 2 [], 4 {}; 8 drops ""; 0 prints every node (1)',
    },
    { name: 'raw', short: 'r', help: "Print each record's source bytes" },
    { name: 'raw-fields', help: 'Print values as logged, and give CSV no guard against formulas' },
    { name: 'output', short: 'o', value: 'FILE', help: 'Write to a file' },
    {
      name: 'output-delimiter',
      value: 'NAME',
      choices: ['newline', 'nul'],
      help: 'What ends each record of the output',
    },
    {
      name: 'normalize',
      help: 'Put time, level and message first, in their normal forms; the default format is then jsonl',
    },
    {
      name: 'max-output',
      value: 'SIZE',
      help: 'Stop at the last whole record that fits in this size',
    },
    {
      name: 'max-value-size',
      value: 'SIZE',
      help: 'Shorten values that have more characters than this',
    },
    {
      name: 'summary',
      help: 'Tell on standard error how many lines were read, parsed and filtered out',
    },
    { name: 'exit-status', help: 'Exit with 1 if nothing matched' },
  ],
  Save: [
    { name: 'save', value: 'DIR', help: 'Also write the selected records to a new folder in DIR' },
    {
      name: 'mute',
      value: 'GLOB,...',
      repeats: true,
      help: 'Leave the sources of this name out of the output; --save still keeps them',
    },
    {
      name: 'clean',
      value: 'DIR',
      action: true,
      help: 'Remove the old folders that --save wrote in DIR',
    },
    { name: 'retain', value: 'N', help: 'With --clean, how many of the newest to keep (5)' },
  ],
  Agents: [
    {
      name: 'mcp',
      action: true,
      help: 'Serve these paths, or containers, to a coding agent by MCP on standard input and output',
    },
    { name: 'agent-help', action: true, help: 'Print a one-page guide for a coding agent' },
    {
      name: 'agent-init',
      action: true,
      help: 'Add that guide to the working folder, as a skill and a section of AGENTS.md',
    },
    {
      name: 'ask',
      value: 'QUESTION',
      action: true,
      help: "Send a question, with lq's triage and patterns, to the model at OPENAI_BASE_URL",
    },
    {
      name: 'ask-preview',
      action: true,
      help: 'Print what --ask would send, and send nothing',
    },
    { name: 'ai-model', value: 'NAME', help: "The model for --ask (the server's only one)" },
  ],
  Look: local([
    { name: 'color', value: 'WHEN', bare: 'always', choices: WHEN, help: 'When to use colour' },
    { name: '', short: 'c', means: ['color', 'always'], help: 'The same as --color=always' },
    {
      name: 'theme',
      value: 'NAME',
      hints: ['default', 'dark', 'light', 'solarized', 'dracula'],
      help: 'The colours to use',
    },
    {
      name: 'list-themes',
      value: 'TAGS',
      bare: '',
      action: true,
      help: 'List the themes, or those with all these tags: dark, light, 16color, 256color, truecolor',
    },
    {
      name: 'hide',
      short: 'h',
      value: 'KEY',
      repeats: true,
      help: 'Hide a key and all below it; * and ? are wildcards, and !KEY reveals',
    },
    { name: 'hide-empty-fields', short: 'e', help: 'Hide null, "", [] and {}' },
    { name: 'show-empty-fields', short: 'E', help: 'Show them, whatever -e says' },
    {
      name: 'flatten',
      value: 'WHEN',
      choices: ['always', 'never'],
      help: 'Whether nested objects print as dotted keys',
    },
    {
      name: 'expansion',
      short: 'x',
      value: 'MODE',
      bare: 'always',
      choices: ['auto', 'always', 'never', 'inline'],
      help: 'Which fields get lines of their own',
    },
    {
      name: 'time-format',
      short: 't',
      value: 'FORMAT',
      help: 'A strftime format, or rfc3339, rfc3339nano, unix, stamp or kitchen',
    },
    {
      name: 'time-zone',
      short: 'Z',
      value: 'ZONE',
      help: 'The zone in which times are shown and typed (UTC)',
    },
    { name: 'local', short: 'L', help: "Use this machine's zone, whatever -Z says" },
    { name: 'relative', help: 'Show how long ago each record was' },
    {
      name: 'only-subseconds',
      help: 'Show only the fraction of a time that is in the same second as the one above',
    },
    { name: 'elide', help: 'Show an arrow for a value that equals the one above' },
    { name: 'priority', value: 'A,B', repeats: true, help: 'Show these fields first' },
    { name: 'highlight', value: 'TEXT', repeats: true, help: 'Mark this text, in any case' },
    {
      name: 'input-info',
      value: 'LAYOUT',
      hints: ['auto', 'none', 'minimal', 'compact', 'full'],
      help: 'How to show which input a record is from: auto, none, minimal, compact or full',
    },
    {
      name: 'ascii',
      value: 'WHEN',
      bare: 'always',
      choices: WHEN,
      help: 'When to draw with ASCII only',
    },
    {
      name: 'paging',
      value: 'WHEN',
      choices: WHEN,
      local: false,
      help: 'When to use a pager: LQ_PAGER, PAGER, or less',
    },
    { name: '', short: 'P', means: ['paging', 'never'], help: 'The same as --paging=never' },
    { name: 'interactive', short: 'i', local: false, help: 'Open the viewer' },
    {
      name: 'export-dir',
      value: 'DIR',
      local: false,
      help: "Where the viewer's exports go (the working folder)",
    },
  ]),
  Index: [
    {
      name: 'index',
      action: true,
      help: 'Build or extend the index of these files, which later runs use',
    },
    {
      name: 'auto-index',
      help: 'After each answer, index the files of 64 MB or more that were read',
    },
    { name: 'no-index', help: 'Read the logs, and neither use nor build an index' },
    { name: 'drop-index', action: true, help: 'Remove the index of these files' },
    { name: 'index-dir', value: 'DIR', help: 'Where indexes are kept (~/.cache/lq)' },
    {
      name: 'index-limit',
      value: 'SIZE',
      help: 'The size of that folder, past which the least recently used go (10GB)',
    },
  ],
  Other: [
    {
      name: 'config',
      value: 'FILE',
      repeats: true,
      local: false,
      help: 'Read this config too; - ignores all before it',
    },
    {
      name: 'concurrency',
      short: 'C',
      value: 'N',
      help: 'The number of threads (one for each core, up to 8)',
    },
    { name: 'buffer-size', value: 'SIZE', help: 'How much each thread reads at once (512KiB)' },
    {
      name: 'max-memory',
      value: 'SIZE',
      help: "Stop a query that needs more than this (half the machine's, within Node's heap)",
    },
    {
      name: 'interrupt-ignore-count',
      value: 'N',
      help: 'How many Ctrl-Cs to ignore (3 with a pager, else 0)',
    },
    {
      name: 'debug',
      help: 'Show the plan, how many lines took each path, and what the index saved',
    },
    {
      name: 'shell-completions',
      value: 'SHELL',
      choices: ['bash', 'elvish', 'fish', 'powershell', 'zsh'],
      action: true,
      help: 'Print a completion script',
    },
    { name: 'man-page', action: true, help: 'Print the man page' },
    {
      name: 'help',
      value: 'LENGTH',
      bare: 'long',
      choices: ['short', 'long'],
      action: true,
      help: 'Print this help; so does -h alone',
    },
    { name: 'version', short: 'V', action: true, help: 'Print the version' },
  ],
};

export const FLAGS: readonly Flag[] = Object.values(FLAG_GROUPS).flat();

export const CONTEXT = ['context', 'after-context', 'before-context'];
export const SEE_UNMATCHED = REPORTS.filter((kind) => kind.seesUnmatched).map(({ name }) => name);

const BY_NAME = new Map(FLAGS.map((flag) => [flag.name, flag]));

export const flagNamed = (name: string): Flag | undefined => (name ? BY_NAME.get(name) : undefined);

export const variableOf = ({ name }: Flag): string =>
  `LQ_${name.toUpperCase().replaceAll('-', '_')}`;
