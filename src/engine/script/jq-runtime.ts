// jq's own WebAssembly build, of which each thread that needs it has one.
import { vendor } from '../vendor.js';

export interface JqExit {
  /** It lasts until the next call. */
  readonly stdout: Uint8Array;
  readonly stderr: string;
  readonly exitCode: number;
}

/** jq-wasm's handle, as `build-patches.mjs` leaves it. */
interface Runtime {
  raw(input: Uint8Array, source: string, flags: string[]): JqExit;
}

/**
 * Undefined until it is loaded, and again once it has aborted, since its memory is then unsound.
 */
let runtime: Runtime | undefined;

export async function loadJq(): Promise<void> {
  runtime ??= (await vendor.jq().loadJq()) as unknown as Runtime;
}

/** Undefined if the runtime has aborted, in this call or in one since `loadJq`. */
export function callJq(
  input: Uint8Array,
  source: string,
  flags: readonly string[],
): JqExit | undefined {
  // The runtime would tell of an abort on the console, in words of its own.
  const { error } = console;
  console.error = () => {};
  try {
    return runtime?.raw(input, source, ['-c', ...flags]);
  } catch {
    runtime = undefined;
    return undefined;
  } finally {
    console.error = error;
  }
}
