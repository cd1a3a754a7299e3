// The clock for timeouts and timings.

/**
 * Since the process started. The first use of `performance.now` would load several of Node's
 * modules.
 */
export const elapsedMillis = (): number => process.uptime() * 1000;
