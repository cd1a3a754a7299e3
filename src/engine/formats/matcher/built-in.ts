// Runs a built-in program. The kernel is built with its twin, which `program/kernel-source.ts`
// writes.
import { word } from './memory';
import { run } from './steps/run';

/** `name` is one of the programs in `codes.ts`. */
export function runBuiltIn(name: i32, reading: i32, start: i32): boolean {
  return run(word(name), reading, start);
}
