// Sums of doubles with no rounding error. Being exact, they are the same in whatever order the
// terms were added.

/** A sum as parts that do not overlap, smallest first (Shewchuk's expansions). */
export type ExactSum = number[];

/** What was lost when `a + b` was rounded to `sum` (Knuth's two-sum). */
export function roundingError(a: number, b: number, sum: number): number {
  const fromB = sum - a;
  return a - (sum - fromB) + (b - fromB);
}

export function addExactly(parts: ExactSum, term: number): void {
  let carry = term;
  let kept = 0;
  for (let i = 0; i < parts.length; i++) {
    const part = parts[i];
    const sum = carry + part;
    const error = roundingError(carry, part, sum);
    // After an overflow the error is NaN; the sum then stays as one part that is not finite.
    if (error) parts[kept++] = error;
    carry = sum;
  }
  parts[kept++] = carry;
  while (parts.length > kept) parts.pop();
}

/** Splits a double into two halves of 26 bits, whose products are exact. */
const SPLITTER = 2 ** 27 + 1;

export function addProductExactly(parts: ExactSum, a: number, b: number): void {
  const product = a * b;
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  addExactly(parts, product);
  addExactly(parts, aLow * bLow - (product - aHigh * bHigh - aLow * bHigh - aHigh * bLow));
}

/** The nearest double. */
export function roundedSum(parts: ExactSum): number {
  let index = parts.length - 1;
  let total = parts[index] ?? 0;
  let error = 0;
  while (index > 0 && error === 0) {
    const part = parts[--index];
    const sum = total + part;
    error = part - (sum - total);
    total = sum;
  }
  // A tie that was rounded to even is no tie if the smaller parts lean the same way.
  const leans = index > 0 && Math.sign(error) === Math.sign(parts[index - 1]);
  const isTie = total + 2 * error - total === 2 * error;
  return leans && isTie ? total + 2 * error : total;
}
