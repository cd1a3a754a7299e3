// Texts that are all alike but for some hex digits, as ids and times are. The rest is stored once,
// as a template, and each digit takes half a byte.
import type { Arenas } from '../kernel/arena.js';
import * as w from '../kernel/workspace-map.js';

/** In a template, the place of a digit. UTF-8 never has this byte. */
const DIGIT = 0xff;
const LANE = 16;
/** As a byte to pick, it gives 0. */
const NOTHING = 0x80;

const digitsIn = (template: Buffer): number =>
  template.reduce((count, byte) => count + Number(byte === DIGIT), 0);

/** The steps by which `reshuffle` takes the digits out of a text, or else puts them back. */
function stepsOf(template: Buffer, takesOut: boolean, { brief }: Arenas): Buffer {
  const steps = brief.bytes(Math.ceil(template.length / LANE) * w.STEP_SIZE).fill(0);
  let digitsBefore = 0;
  for (let start = 0; start < template.length; start += LANE) {
    const step = (start / LANE) * w.STEP_SIZE;
    steps.writeInt32LE(start, step + (takesOut ? w.STEP_FROM : w.STEP_TO));
    steps.writeInt32LE(digitsBefore, step + (takesOut ? w.STEP_TO : w.STEP_FROM));
    steps.fill(NOTHING, step + w.STEP_PICKS, step + w.STEP_PICKS + LANE);
    let digits = 0;
    for (const [place, byte] of template.subarray(start, start + LANE).entries()) {
      if (byte === DIGIT && takesOut) steps[step + w.STEP_PICKS + digits++] = place;
      else if (byte === DIGIT) steps[step + w.STEP_PICKS + place] = digits++;
      else if (!takesOut) steps[step + w.STEP_ADDED + place] = byte;
    }
    digitsBefore += digits;
  }
  return steps;
}

function reshuffle(from: Buffer, to: Buffer, count: number, steps: Buffer, arenas: Arenas): void {
  arenas.kernel.calls.reshuffle(
    from.byteOffset,
    from.length / count,
    to.byteOffset,
    to.length / count,
    count,
    steps.byteOffset,
    steps.byteOffset + steps.length,
  );
}

/** `texts` are `count` of one length. Gives their template and their digits, if they have one. */
export function byTemplate(texts: Buffer, count: number, arenas: Arenas): Buffer[] | undefined {
  const { kernel, lasting, brief } = arenas;
  const template = lasting.bytes(texts.length / count);
  const { byteOffset: start, length } = texts;
  if (!kernel.calls.findTemplate(start, start + length, template.length, template.byteOffset)) {
    return undefined;
  }
  return arenas.briefly(() => {
    const digits = brief.bytes(count * digitsIn(template));
    reshuffle(texts, digits, count, stepsOf(template, true, arenas), arenas);
    const packed = lasting.bytes(Math.ceil(digits.length / 2));
    kernel.calls.packDigits(digits.byteOffset, digits.length, packed.byteOffset);
    return [template, packed];
  });
}

export function fromTemplate(
  template: Buffer,
  packed: Buffer,
  count: number,
  arenas: Arenas,
): Buffer {
  const texts = arenas.lasting.bytes(count * template.length);
  arenas.briefly(() => {
    const digits = arenas.brief.bytes(count * digitsIn(template));
    arenas.kernel.calls.unpackDigits(packed.byteOffset, digits.length, digits.byteOffset);
    reshuffle(digits, texts, count, stepsOf(template, false, arenas), arenas);
  });
  return texts;
}
