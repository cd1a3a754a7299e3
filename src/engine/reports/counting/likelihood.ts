// The G statistic, by which the reports tell a difference from chance.

const timesLog = (count: number): number => (count > 0 ? count * Math.log(count) : 0);

/** Of something that `a` of one set's `ofA` records have, and `b` of another's `ofB`. */
export function likelihoodRatio(a: number, ofA: number, b: number, ofB: number): number {
  const cells = timesLog(a) + timesLog(ofA - a) + timesLog(b) + timesLog(ofB - b);
  const lessRows = cells - timesLog(ofA) - timesLog(ofB);
  const lessColumns = lessRows - timesLog(a + b) - timesLog(ofA + ofB - a - b);
  return 2 * (lessColumns + timesLog(ofA + ofB));
}
