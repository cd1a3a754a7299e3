// For what may fail with no harm, such as a look at a file that may be gone.

/** Undefined if the action throws. */
export function attempt<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
