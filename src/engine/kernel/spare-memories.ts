// Memories that no kernel uses any more. V8 counts a new one in full, however little of it is ever
// touched, so a program that ran one short scan after another would do little but collect garbage.

/** They are held weakly, so that one is not kept for a scan that never comes. */
let spares: WeakRef<WebAssembly.Memory>[] = [];
const MAX_SPARES = 4;

export const PAGE_SIZE = 65_536;

/** Nothing may look at the memory afterwards. */
export function giveUpMemory(memory: WebAssembly.Memory): void {
  spares = [new WeakRef(memory), ...spares].slice(0, MAX_SPARES);
}

/** One of just so many pages, which holds whatever it was left with. */
export function spareMemory(pages: number): WebAssembly.Memory | undefined {
  const fitting = spares.find((spare) => spare.deref()?.buffer.byteLength === pages * PAGE_SIZE);
  spares = spares.filter((spare) => spare !== fitting);
  return fitting?.deref();
}
