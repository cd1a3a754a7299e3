// Seeded logs in columns, written in the many ways that spreadsheets and servers write them.
import { randomOf } from './messy-log.js';

const SCRAPS = [
  'a',
  'word',
  'é',
  '日本',
  ' ',
  ',',
  ';',
  '\t',
  '|',
  '"',
  '""',
  '\n',
  '\r\n',
  '\n\n',
  '",',
  ',"',
  '"\n"',
  '#',
  '\\',
];
const DAMAGE = [
  '"',
  '""',
  '",',
  ',"',
  '\n',
  '\n"',
  '"\n',
  ',',
  ';',
  '\t',
  '\n,,,\n',
  '\n\n',
  ' "',
  '" ',
];

/** `rows` are what `-O jsonl` must give for `text`. */
export function sheetOf(seed, count) {
  const random = randomOf(seed);
  const separator = random.pick([',', ';', '\t', '|']);
  const between = separator !== '\t' && random.chance(0.2) ? `${separator} ` : separator;
  const lineEnd = random.pick(['\n', '\r\n']);
  const quotesAll = random.chance(0.2);
  const oddness = random.pick([0, 0.02, 0.5]);
  const written = (cell) =>
    quotesAll || /[",;|\t\r\n]|^ | $/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
  const lineOf = (cells) => cells.map(written).join(between) + lineEnd;
  const cell = () =>
    random.chance(oddness)
      ? Array.from({ length: random.below(6) }, () => random.pick(SCRAPS)).join('')
      : 'plain';
  const names = ['time', 'n', 'host', 'note'];
  let text = (random.chance(0.2) ? '\ufeff' : '') + lineOf(names);
  const rows = [];
  for (let n = 0; n < count; n++) {
    const values = ['2026-03-04T10:00:00Z', n, cell(), cell()];
    rows.push(
      Object.fromEntries(
        names.map((name, index) => [name, values[index]]).filter(([, value]) => value !== ''),
      ),
    );
    text += lineOf(values.map(String));
    if (random.chance(0.03))
      text += random.pick([lineEnd, lineOf(['', '', '', '']), lineOf(names)]);
  }
  return { text, rows };
}

/** Stray quotes, separators and line ends, anywhere below the header. */
export function damaged(seed, text) {
  const random = randomOf(seed);
  let result = text;
  const bodyStart = text.indexOf('\n') + 1;
  for (let left = 1 + random.below(30); left > 0; left--) {
    const at = bodyStart + random.below(result.length - bodyStart);
    result = result.slice(0, at) + random.pick(DAMAGE) + result.slice(at + random.below(3));
  }
  return result;
}

/** A W3C log whose `#Fields` change now and then. */
export function w3cLogOf(seed, count) {
  const random = randomOf(seed);
  const lines = ['#Version: 1.0'];
  const rows = [];
  let names;
  for (let n = 0; n < count; n++) {
    if (!names || random.chance(0.05)) {
      names = ['c-ip', 'cs-uri-stem', 'sc-status'].filter(() => random.chance(0.7));
      names.splice(random.below(names.length + 1), 0, 'n');
      lines.push('#Date: 2026-03-04 10:00:00', `#Fields: ${names.join(' ')}`);
    }
    const values = names.map((name) =>
      name === 'n' ? n : random.pick(['-', `/${name}#Fields:`, name]),
    );
    rows.push(
      Object.fromEntries(
        names.map((name, index) => [name, values[index]]).filter(([, value]) => value !== '-'),
      ),
    );
    lines.push(values.join(' '));
  }
  return { text: `${lines.join('\r\n')}\r\n`, rows };
}
