// The files of this folder are both TypeScript and AssemblyScript, so that text has one definition
// on both paths. They use only 32-bit integers, booleans and functions, and reach bytes and tables
// through `memory.ts` alone.

type i32 = number;
