// Writes the text of docs/flags.md from the table of flags.
import { FLAG_GROUPS } from '../flags.js';
import { ABOUT_CONFIG, ABOUT_INPUTS, explanationOf, synopsisOf, USAGE } from './about.js';

const markdown = (text: string): string => text.replace(/[|*[\]~]/g, '\\$&');

export function flagReference(): string {
  const groups = Object.entries(FLAG_GROUPS).map(([group, flags]) =>
    [
      `## ${group}`,
      '',
      '| Flag | Meaning |',
      '|---|---|',
      ...flags.map((flag) => `| \`${synopsisOf(flag)}\` | ${markdown(explanationOf(flag))} |`),
    ].join('\n'),
  );
  const opening = [
    '<!-- biome-ignore-all format: made from src/cli/flags.ts by `npm run docs` -->',
    '# Flags',
    `\`${USAGE}\``,
    markdown(ABOUT_INPUTS),
    markdown(ABOUT_CONFIG),
    'A size is like `4096`, `500KB` (1,000s) or `64MiB` (1,024s). ' +
      'A value in brackets goes after `=`.',
  ];
  return `${[...opening, ...groups].join('\n\n')}\n`;
}
