// Charts a symptom over the whole time of the log.
import type { Chart } from '../../../output/story/story.js';
import { bucketStart } from '../../../time/bucket.js';
import { printDuration } from '../../../time/duration.js';
import { ROUND_WIDTHS } from '../../../time/widths.js';
import { quantileOf } from '../scene/measures.js';
import { spreadOf } from '../search/growth.js';
import { membersOf, recordsOf, wordsOf } from '../search/slices.js';
import type { Statement, SymptomStatement } from './account.js';
import { measureName, measureText, quantileName, SHARE_NOUNS } from './readings.js';
import { numberText, type Teller } from './teller.js';

interface ChartBucket {
  readonly start: number;
  readonly isBaseline: boolean;
  readonly rows: number[];
}

const MAX_BUCKETS = 68;

/** Those of a baseline come first, and those of the inputs right after. */
function bucketsOf({ scene: { sample }, zone }: Teller): { buckets: ChartBucket[]; width: number } {
  const { millis, length, baselineLength } = sample;
  const sides = [
    [0, baselineLength],
    [baselineLength, length],
  ].filter(([from, to]) => from < to);
  const span = sides.reduce((sum, [from, to]) => sum + millis[to - 1] - millis[from], 0);
  const width = ROUND_WIDTHS.find((one) => span / one <= MAX_BUCKETS - 2 * sides.length) ?? span;
  const buckets = sides.flatMap(([from, to]) => {
    const first = bucketStart(Math.floor(millis[from]), width, zone);
    const placeOf = (row: number): number => Math.floor((millis[row] - first) / width);
    const own = Array.from(
      { length: placeOf(to - 1) + 1 },
      (_, at): ChartBucket => ({
        start: first + at * width,
        isBaseline: from < baselineLength,
        rows: [],
      }),
    );
    for (let row = from; row < to; row++) own[placeOf(row)].rows.push(row);
    return own;
  });
  return { buckets, width };
}

/** What a chart shows of a bucket's rows, and its words for that. */
interface Gauge {
  readonly subject: string;
  valueOf(rows: readonly number[]): number;
  textOf(value: number): string;
}

function gaugeOf({ scene }: Teller, { finding: { signal, growth } }: SymptomStatement): Gauge {
  const { measure, values, messageKind } = signal;
  if (measure && growth) {
    return {
      subject: `${quantileName(growth.share)} of ${measureName(measure)}`,
      valueOf: (rows) => quantileOf(spreadOf(scene, measure, rows), growth.share) ?? Number.NaN,
      textOf: (value) => measureText(measure, value),
    };
  }
  const template = messageKind === undefined ? undefined : scene.kinds.byCode[messageKind].template;
  return {
    subject: template
      ? `"${template.length > 40 ? `${template.slice(0, 37)}...` : template}"`
      : (SHARE_NOUNS[signal.kind] ?? 'records'),
    valueOf: (rows) =>
      recordsOf(
        scene,
        rows.filter((row) => values[row] === 1),
      ),
    textOf: (value) => numberText(Math.round(value)),
  };
}

export function chartOf(
  teller: Teller,
  symptom: SymptomStatement,
  events: readonly Statement[],
): Chart {
  const { scene } = teller;
  const { isTimed } = scene.sample;
  const { finding, isOfAll, start, end } = symptom;
  const { buckets, width } = bucketsOf(teller);
  const gauge = gaugeOf(teller, symptom);
  const shown = membersOf(scene, isOfAll ? [] : finding.slice);
  // A cause that is new is charted after the records that it is compared with.
  for (const row of finding.calmRows) shown[row] = 1;
  const values = buckets.map(({ rows }) => gauge.valueOf(rows.filter((row) => shown[row])));
  const bucketAt = (millis: number): number =>
    Math.max(
      buckets.findIndex(({ isBaseline }) => !isBaseline),
      buckets.findLastIndex((bucket) => !bucket.isBaseline && bucket.start <= millis),
    );
  const [first, last] = [buckets[0], buckets[buckets.length - 1]];
  const where = isOfAll ? '' : ` where ${wordsOf(finding.slice)}`.replace(/^ where in /, ' in ');
  const per = isTimed ? printDuration(width) : `${numberText(width)} records`;
  const when = (millis: number): string =>
    isTimed ? teller.date(millis) : `record ${numberText(millis)}`;
  return {
    label: `${gauge.subject} per ${per}${where}`,
    values,
    tips: buckets.map((bucket, at) => `${when(bucket.start)}: ${gauge.textOf(values[at] || 0)}`),
    peak: gauge.textOf(Math.max(...values.map((value) => value || 0))),
    during: [bucketAt(start), end === undefined ? buckets.length : bucketAt(end) + 1],
    marks: events.map((event) => {
      const at = bucketAt(event.start);
      return at + (event.start - buckets[at].start) / width;
    }),
    ends: first.isBaseline
      ? ['baseline', 'inputs']
      : [when(first.start), teller.clock(last.start + width)],
  };
}
