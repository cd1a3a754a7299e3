// Fits the parts of a block into its share of the index, and lays them out.
import { builtin } from '../vendor.js';
import { digestOf } from './digests.js';
import type { StoredPart } from './format.js';

/** A part on its way to a block. Columns whose bytes are the same share one. */
export interface Draft {
  bytes: Buffer;
  inflatedSize: number;
  /** Whether deflating it may gain something, and has not been tried. */
  mayShrink: boolean;
  /** How many columns that are kept need it. */
  users: number;
  placed?: StoredPart;
}

/** Parts that are kept or dropped together. */
export interface Offer {
  readonly drafts: readonly Draft[];
  /** Those that are precious are dropped only when no other is left. */
  readonly isPrecious: boolean;
  isKept: boolean;
}

/** About what a directory takes to point to one part. */
const POINTER_SIZE = 40;
/** A smaller part is not worth a call to zlib. */
const LEAST_TO_DEFLATE = 128;

const sizeOf = ({ drafts }: Offer): number =>
  drafts.reduce((sum, { bytes }) => sum + bytes.length, 0);

export class BlockLayout {
  private readonly drafts: Draft[] = [];
  private readonly offers: Offer[] = [];
  private readonly placed: Buffer[] = [];
  private size = 0;

  /** `isDense`: deflating the bytes would gain little. */
  add(parts: readonly { bytes: Buffer; isDense: boolean }[], isPrecious = false): Offer {
    const drafts = parts.map(({ bytes, isDense }) => this.draftOf(bytes, isDense));
    const offer = { drafts, isPrecious, isKept: true };
    this.offers.push(offer);
    return offer;
  }

  /**
   * Deflates the largest parts, and then drops the largest columns, until the rest take no more
   * than `budget` bytes. Where there is room nothing is deflated, since that costs each query time.
   */
  fit(budget: number): void {
    let excess = this.drafts.reduce((sum, { bytes }) => sum + bytes.length, -budget);
    for (const { drafts } of this.offers) excess += POINTER_SIZE * drafts.length;
    for (const draft of this.drafts.toSorted((a, b) => b.bytes.length - a.bytes.length)) {
      if (excess > 0 && draft.mayShrink) excess -= deflate(draft);
    }
    const byDispensability = (a: Offer, b: Offer): number =>
      Number(a.isPrecious) - Number(b.isPrecious) || sizeOf(b) - sizeOf(a);
    for (const offer of this.offers.toSorted(byDispensability)) {
      if (excess <= 0) return;
      offer.isKept = false;
      for (const draft of offer.drafts) {
        draft.users--;
        excess -= POINTER_SIZE + (draft.users === 0 ? draft.bytes.length : 0);
      }
    }
  }

  /** Undefined if it was dropped. */
  place(offer: Offer | undefined): StoredPart[] | undefined {
    if (!offer?.isKept) return undefined;
    return offer.drafts.map((draft) => {
      draft.placed ??= this.append(draft.bytes, draft.inflatedSize);
      return draft.placed;
    });
  }

  append(bytes: Buffer, inflatedSize = 0): StoredPart {
    this.placed.push(bytes);
    this.size += bytes.length;
    return [this.size - bytes.length, bytes.length, digestOf(bytes), inflatedSize];
  }

  /** In a buffer of their own, which can be moved to another thread. */
  bytes(): Uint8Array {
    const all = Buffer.allocUnsafeSlow(this.size);
    let at = 0;
    for (const part of this.placed) at += part.copy(all, at);
    return all;
  }

  private draftOf(bytes: Buffer, isDense: boolean): Draft {
    const mayShrink = !isDense && bytes.length >= LEAST_TO_DEFLATE;
    let draft = this.drafts.find(
      (one) => one.bytes.length === bytes.length && one.bytes.equals(bytes),
    );
    if (!draft) {
      draft = { bytes, inflatedSize: 0, mayShrink, users: 0 };
      this.drafts.push(draft);
    }
    draft.users++;
    return draft;
  }
}

/** Gives the bytes that it has saved. */
function deflate(draft: Draft): number {
  const { bytes } = draft;
  const deflated = builtin.zlib().deflateRawSync(bytes, { level: 1, chunkSize: bytes.length });
  if (deflated.length >= bytes.length) return 0;
  draft.bytes = deflated;
  draft.inflatedSize = bytes.length;
  return bytes.length - deflated.length;
}
