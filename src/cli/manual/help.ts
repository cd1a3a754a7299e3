// Lays out the short and the long help for the terminal's width.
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

const TERM_WIDTH = 32;

function wrapped(text: string, width: number): string[] {
  return text.match(new RegExp(`\\S.{0,${width - 1}}(?= |$)|\\S+`, 'g')) ?? [];
}

export function helpText(long: boolean, columns = 80): string {
  const width = Math.max(60, Math.min(columns - 1, 120));
  const definition = (term: string, text: string): string[] => {
    const lines = wrapped(text, width - TERM_WIDTH).map((line) => ' '.repeat(TERM_WIDTH) + line);
    const fitsBeside = term.length < TERM_WIDTH - 3;
    if (!fitsBeside) return [`  ${term}`, ...lines];
    return [`  ${term}`.padEnd(TERM_WIDTH) + lines[0].trimStart(), ...lines.slice(1)];
  };
  const examples = EXAMPLES.flatMap(([purpose, command]) =>
    width >= 96 ? [`  ${purpose.padEnd(19)}${command}`] : [`  # ${purpose}`, `  ${command}`],
  );
  const flags = Object.entries(FLAG_GROUPS).map(([group, members]) => [
    `${group}:`,
    ...members.flatMap((flag) =>
      definition((flag.short ? '' : '    ') + synopsisOf(flag), explanationOf(flag)),
    ),
  ]);
  const details = [
    ['Filters:', ...FILTER_NOTES.flatMap(([term, text]) => definition(term, text))],
    ...flags,
    wrapped(ABOUT_CONFIG, width),
    wrapped(`Exit status: ${ABOUT_STATUS}`, width),
  ];
  const sections = [
    [`lq: ${TAGLINE}`],
    ['Examples:', ...examples],
    [`Usage: ${USAGE}`, ...wrapped(ABOUT_INPUTS, width)],
    ...(long ? details : [['lq --help lists every flag.']]),
  ];
  return `${sections.map((lines) => lines.join('\n')).join('\n\n')}\n`;
}
