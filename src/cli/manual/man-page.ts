// Writes the man page, in roff, from the table of flags.
import { FLAG_GROUPS } from '../flags.js';
import {
  ABOUT_CONFIG,
  ABOUT_INPUTS,
  ABOUT_STATUS,
  EXAMPLES,
  explanationOf,
  FILTER_NOTES,
  synopsisOf,
  TAGLINE,
  USAGE,
} from './about.js';

const ROFF_ESCAPES: Readonly<Record<string, string>> = {
  '\\': '\\e',
  '-': '\\-',
  "'": '\\(aq',
  '"': '\\(dq',
  '~': '\\(ti',
};

const roff = (text: string): string =>
  text.replace(/[\\\-'"~]/g, (character) => ROFF_ESCAPES[character]).replace(/^\./, '\\&.');

const definition = (term: string, text: string): string =>
  `.TP\n\\fB${roff(term)}\\fR\n${roff(text)}`;

export function manPage(version: string): string {
  const lines = [
    `.TH LQ 1 "" "lq ${version}" "User Commands"`,
    '.SH NAME',
    `lq \\- ${roff(TAGLINE)}`,
    '.SH SYNOPSIS',
    roff(USAGE),
    '.SH DESCRIPTION',
    roff(ABOUT_INPUTS),
    '.SH EXAMPLES',
    ...EXAMPLES.map(([purpose, command]) => `.TP\n${purpose}:\n.nf\n${roff(command)}\n.fi`),
    '.SH FILTERS',
    ...FILTER_NOTES.map(([term, text]) => definition(term, text)),
    '.SH OPTIONS',
    ...Object.entries(FLAG_GROUPS).flatMap(([group, flags]) => [
      `.SS ${group}`,
      ...flags.map((flag) => definition(synopsisOf(flag), explanationOf(flag))),
    ]),
    '.SH CONFIGURATION',
    roff(ABOUT_CONFIG),
    '.SH "EXIT STATUS"',
    roff(ABOUT_STATUS),
  ];
  return `${lines.join('\n')}\n`;
}
