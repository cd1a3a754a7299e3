// The words that help, the man page and the flag reference share.
import type { Flag } from '../flags.js';

export const TAGLINE =
  'a query engine for logs: filter, extract and aggregate JSON, logfmt and text';

export const USAGE = 'lq [OPTIONS] [FILE...]';

export const ABOUT_INPUTS =
  'No file, or -, is standard input. A folder stands for its files, ' +
  'and a quoted glob is expanded. Files in gzip, zstd, xz or bzip2 need no unpacking.';

export const EXAMPLES: readonly (readonly [purpose: string, command: string])[] = [
  ['Say what broke', 'lq --triage app.log'],
  ['Filter', "lq -q 'level >= error and http.status in (502, 503)' app.log"],
  ['Search all values', 'lq -q timeout --since 1h app.log app.log.1.gz'],
  ['Extract', 'lq -l error -p /http/path -p /trace_id app.log'],
  ['Count', 'lq -l error --count-by service app.log'],
  ['Ask in SQL', "lq --sql 'select service, p99(latency) from logs group by 1' app.log"],
  ['Tell errors from the rest', 'lq -l error --contrast app.log'],
  ['Compare', 'lq --split 14:05 --count-by service app.log'],
  ['Ask again faster', 'lq --index logs/'],
  ['Follow', 'lq -F -l warn api.log worker.log'],
  ['Read containers', 'lq -F --compose -l warn'],
  ['Browse', 'lq -i app.log'],
];

export const FILTER_NOTES: readonly (readonly [string, string])[] = [
  ['and  or  not  ( )', 'logic'],
  ['=  !=  <  <=  >  >=', 'compare numbers, durations, levels, times or text'],
  ['~=  like  ~~=', 'a part, a * and ? wildcard, a regex'],
  ['in (a, b)  in @file', 'sets; also in cidr(10.0.0.0/8)'],
  ['exists(f)  f? = x', 'presence; f? also accepts a record without f'],
  ['timeout  "disk full"', 'text in any value, in any case'],
];

export const ABOUT_CONFIG =
  'Each long flag is also a key in config.toml, .yaml or .json in ~/.config/lq, ' +
  'and a variable such as LQ_TIME_FORMAT. ' +
  'Flags beat variables, which beat the config. Each switch has a --no- form.';

export const ABOUT_STATUS =
  '0: it ran. 1: nothing matched, with --exit-status. 2: an error. 130: interrupted.';

/** `-x, --expansion[=MODE]`. */
export function synopsisOf({ name, short, value, bare }: Flag): string {
  const spellings = [short && `-${short}`, name && `--${name}`].filter(Boolean).join(', ');
  if (value === undefined) return spellings;
  return bare === undefined ? `${spellings} ${value}` : `${spellings}[=${value}]`;
}

export function explanationOf({ help, choices, repeats }: Flag): string {
  const text = choices ? `${help}: ${choices.join(', ')}` : help;
  return repeats ? `${text} (repeats)` : text;
}
