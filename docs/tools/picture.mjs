// Draws terminal output as SVG, in dark or light colours as the reader's system prefers.
import xterm from '@xterm/headless';

const [CELL_WIDTH, CELL_HEIGHT, MARGIN] = [8.4, 18, 14];
const PALETTES = {
  dark: {
    paper: '#14171c',
    ink: '#d7dae0',
    hues: ['#4b5263', '#f4707a', '#8fd16f', '#e8c46a', '#61afef', '#d08ae6', '#56bfcc', '#d7dae0'],
  },
  light: {
    paper: '#f8f9fa',
    ink: '#24292f',
    hues: ['#24292f', '#cf222e', '#1a7f37', '#a86a00', '#0969da', '#8250df', '#13798a', '#8c959f'],
  },
};

const rulesOf = ({ paper, ink, hues }) =>
  `.paper{fill:${paper}}.ink{fill:${ink}}${hues.map((hue, index) => `.c${index}{fill:${hue}}`).join('')}`;
const xml = (text) => text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
const short = (number) => Number(number.toFixed(2));

/**
 * The attribute for a colour of the 256, or an RGB one. Only the first sixteen follow the reader's
 * system.
 */
function fillOf(colour, isRgb, fallback) {
  if (colour < 0) return `class="${fallback}"`;
  if (isRgb) return `fill="#${colour.toString(16).padStart(6, '0')}"`;
  if (colour < 16) return `class="c${colour % 8}"`;
  const cube = [36, 6, 1].map(
    (step) => [0, 95, 135, 175, 215, 255][Math.floor((colour - 16) / step) % 6],
  );
  return `fill="rgb(${colour < 232 ? cube : Array(3).fill(10 * colour - 2312)})"`;
}

function styleOf(cell) {
  const fills = [
    fillOf(cell.getFgColor(), cell.isFgRGB(), 'ink'),
    fillOf(cell.getBgColor(), cell.isBgRGB(), 'paper'),
  ];
  const [front, back] = cell.isInverse() ? fills.reverse() : fills;
  return {
    front:
      front + (cell.isBold() ? ' font-weight="bold"' : '') + (cell.isDim() ? ' opacity=".6"' : ''),
    back,
  };
}

/**
 * Rectangles, as left, top, width and height in parts of a cell. Fonts would leave gaps between
 * lines and between blocks.
 */
const [LEFT, RIGHT, UP, DOWN] = [
  [0, 0.47, 0.56, 0.055],
  [0.44, 0.47, 0.56, 0.055],
  [0.44, 0, 0.119, 0.53],
  [0.44, 0.47, 0.119, 0.53],
];
const [ACROSS, UPRIGHT] = [
  [0, 0.47, 1, 0.055],
  [0.44, 0, 0.119, 1],
];
const SHAPES = {
  ...{ '─': [ACROSS], '│': [UPRIGHT], '┼': [ACROSS, UPRIGHT] },
  ...{ '┌': [RIGHT, DOWN], '┐': [LEFT, DOWN], '└': [RIGHT, UP], '┘': [LEFT, UP] },
  ...{ '├': [UPRIGHT, RIGHT], '┤': [UPRIGHT, LEFT], '┬': [ACROSS, DOWN], '┴': [ACROSS, UP] },
  ...Object.fromEntries(
    [...'▁▂▃▄▅▆▇'].map((block, index) => [block, [[0, 0.1 * (8 - index), 1, 0.1 * (index + 1)]]]),
  ),
  ...Object.fromEntries(
    [...'▏▎▍▌▋▊▉█'].map((block, index) => [block, [[0, 0.1, (index + 1) / 8, 0.8]]]),
  ),
};

/**
 * Neighbouring cells that can be drawn as one: a word, a shape, or a row of the same full-width
 * shape.
 */
function runsOf(line) {
  const runs = [];
  for (let column = 0; column < line.length; column++) {
    const cell = line.getCell(column);
    const [text, style, last] = [cell.getChars() || ' ', styleOf(cell), runs.at(-1)];
    const kind = text === ' ' || SHAPES[text] ? text : 'word';
    const joins =
      last?.kind === kind &&
      last.front === style.front &&
      last.back === style.back &&
      /word|[ ─█]/.test(kind);
    if (joins) Object.assign(last, { text: last.text + text, cells: last.cells + 1 });
    else runs.push({ kind, text, column, cells: 1, ...style });
  }
  return runs;
}

function draw({ kind, text, column, cells, front, back }, row) {
  const x = (offset) => short(MARGIN + (column + offset) * CELL_WIDTH);
  const y = (offset) => short(MARGIN + (row + offset) * CELL_HEIGHT);
  const rectangle = ([left, top, width, height], fill) =>
    `<rect x="${x(left)}" y="${y(top)}" width="${short(width * cells * CELL_WIDTH)}" height="${short(height * CELL_HEIGHT)}" ${fill}/>`;
  const behind = back === 'class="paper"' ? '' : rectangle([0, 0, 1, 1], back);
  if (kind !== 'word')
    return behind + (SHAPES[kind] ?? []).map((shape) => rectangle(shape, front)).join('');
  return `${behind}<text x="${x(0)}" y="${y(0.75)}" textLength="${short(cells * CELL_WIDTH)}" ${front}>${xml(text)}</text>`;
}

/** `screen` is text with SGR codes. */
export async function pictureOf(screen) {
  const lines = screen.trimEnd().split(/\r?\n/);
  const columns = Math.max(...lines.map((line) => [...line.replace(/\x1b\[[\d;]*m/g, '')].length));
  const terminal = new xterm.Terminal({
    cols: columns,
    rows: lines.length,
    allowProposedApi: true,
  });
  await new Promise((resolve) => terminal.write(lines.join('\r\n'), resolve));
  const rows = lines.map((_, row) =>
    runsOf(terminal.buffer.active.getLine(row)).map((run) => draw(run, row)),
  );
  const [width, height] = [
    short(columns * CELL_WIDTH + 2 * MARGIN),
    lines.length * CELL_HEIGHT + 2 * MARGIN,
  ];
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" shape-rendering="crispEdges" font-size="14" font-family="Menlo, Consolas, DejaVu Sans Mono, monospace">
<style>${rulesOf(PALETTES.dark)}
@media (prefers-color-scheme: light){${rulesOf(PALETTES.light)}}</style>
<rect width="${width}" height="${height}" class="paper"/>
${rows.map((row) => row.join('')).join('\n')}
</svg>
`;
}
