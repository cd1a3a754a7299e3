// Takes the viewer's real screen, for the picture in the manual.
import { fileURLToPath } from 'node:url';
import { LQ, Pty } from '../../test/viewer/pty.js';

function colourCodes(isRgb, isPalette, colour, base) {
  if (isRgb) return [`${base + 8};2;${colour >> 16};${(colour >> 8) & 255};${colour & 255}`];
  if (!isPalette) return [];
  if (colour < 8) return [base + colour];
  return [colour < 16 ? base + 52 + colour : `${base + 8};5;${colour}`];
}

function styleOf(cell) {
  const modes = [
    cell.isBold() && 1,
    cell.isDim() && 2,
    cell.isItalic() && 3,
    cell.isUnderline() && 4,
    cell.isInverse() && 7,
  ];
  return [
    ...modes.filter(Boolean),
    ...colourCodes(cell.isFgRGB(), cell.isFgPalette(), cell.getFgColor(), 30),
    ...colourCodes(cell.isBgRGB(), cell.isBgPalette(), cell.getBgColor(), 40),
  ].join(';');
}

function styledLine(line) {
  const runs = [];
  for (let column = 0; column < line.length; column++) {
    const cell = line.getCell(column);
    if (runs.at(-1)?.style !== styleOf(cell)) runs.push({ style: styleOf(cell), text: '' });
    runs.at(-1).text += cell.getChars() || ' '.repeat(cell.getWidth());
  }
  return runs
    .map(({ style, text }) => (style ? `\x1b[${style}m${text}\x1b[0m` : text))
    .join('')
    .trimEnd();
}

/**
 * The list of the sample log with a filter set, as lines of text with SGR colour codes. It runs the
 * built lq.
 */
export async function viewerScreen({ columns = 110, rows = 20 } = {}) {
  const cwd = fileURLToPath(new URL('../samples', import.meta.url));
  const pty = new Pty(`exec ${LQ} -i -q 'level >= warn or message contains retry' shop.log`, {
    columns,
    rows,
    cwd,
  });
  try {
    await pty.until(/^[1-9][\d,]*\/[\d,]+ .*retry +following\n.*quit$/m);
    return `${pty.lines.map((_, row) => styledLine(pty.xterm.buffer.active.getLine(row))).join('\n')}\n`;
  } finally {
    await pty.close();
  }
}
