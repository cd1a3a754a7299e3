// Tells the kernel which nodes fill the roles, for each set of marks that its rows have.
import { isCopiedText, type KernelRow } from '../cursor/kernel-row.js';
import * as m from '../kernel/memory-map.js';
import type { NodeCandidates } from '../kernel/nodes.js';
import * as w from '../kernel/workspace-map.js';
import { ROLES, type Role } from '../record/record.js';

/** The codes of a level's spellings that are remembered, for each shape. */
export const LEVEL_CODES = 256;
export const NOT_LEARNT = -1;

export class Shapes {
  /** By shape. */
  readonly candidates: (NodeCandidates | null)[] = [];
  /** For each shape and code of its first candidate's value: the code of the level. */
  readonly levels = new Int8Array(w.MAX_SHAPES * LEVEL_CODES).fill(NOT_LEARNT);
  private count = 0;

  /** `roles` are those that some column reads. */
  constructor(
    private readonly row: KernelRow,
    private readonly roles: readonly Role[],
  ) {}

  /** Fills in the shape at this address for the row that the kernel read last. */
  learn(address: number): void {
    // The kernel's search for a shape ends only at a free one.
    if (this.count === w.MAX_SHAPES / 2) {
      this.forget();
      return;
    }
    const { words, workspace } = this.row.kernel;
    const [low, high] = words.subarray(m.MARKS >> 2, (m.MARKS >> 2) + 2);
    const candidates = this.row.nodes.candidatesOf(low, high);
    const isRegular = candidates && this.roles.every((role) => isRegularRole(candidates, role));
    words.set([low, high], (address + w.SHAPE_MARKS) >> 2);
    words[(address + w.SHAPE_STATE) >> 2] = isRegular ? w.REGULAR : w.IRREGULAR;
    const nodes = ROLES.map((role) => 4 * (candidates?.[role][0]?.node ?? 0));
    words.set(
      nodes.map((node) => node || workspace + w.NO_NODE),
      (address + w.SHAPE_ROLES) >> 2,
    );
    this.candidates[(address - workspace - w.SHAPES) / w.SHAPE_SIZE] = candidates;
    this.count++;
  }

  forget(): void {
    const { bytes, workspace } = this.row.kernel;
    bytes.fill(0, workspace + w.SHAPES, workspace + w.SHAPES + w.MAX_SHAPES * w.SHAPE_SIZE);
    this.levels.fill(NOT_LEARNT);
    this.count = 0;
  }
}

function isRegularRole(candidates: NodeCandidates, role: Role): boolean {
  if (role === 'time' || role === 'level') return true;
  return candidates[role].length === 0 || isCopiedText(candidates[role][0]);
}
