// Reads and writes the file of one index. It appears under its name only once it is whole.
import {
  closeSync,
  fstatSync,
  openSync,
  renameSync,
  rmSync,
  type Stats,
  writeFileSync,
} from 'node:fs';
import { readAt } from '../input/source.js';
import { digestOf } from './digests.js';
import { indexPathOf, tempPathOf } from './folder.js';
import type { Block, Manifest } from './format.js';

/** The manifest's size and its digest, as doubles. */
const TRAILER_SIZE = 16;
/** Anyone who could write to an index could make it tell lies. */
const WRITABLE_BY_OTHERS = 0o022;

export interface IndexFile {
  readonly fd: number;
  readonly manifest: Manifest;
  /** Of the manifest, and so of all that the index holds. */
  readonly digest: number;
}

/** Why an index that is there cannot be trusted. */
type Distrust = 'it is damaged' | 'another user may write to it';

function isOwn({ uid, mode }: Stats): boolean {
  const user = process.getuid?.();
  return user === undefined || (uid === user && !(mode & WRITABLE_BY_OTHERS));
}

function readManifest(fd: number, fileSize: number): Omit<IndexFile, 'fd'> | undefined {
  if (fileSize < TRAILER_SIZE) return undefined;
  const end = fileSize - TRAILER_SIZE;
  const trailer = readAt(fd, Buffer.alloc(TRAILER_SIZE), end);
  if (trailer.length < TRAILER_SIZE) return undefined;
  const size = trailer.readDoubleLE(0);
  const digest = trailer.readDoubleLE(8);
  if (!Number.isInteger(size) || size <= 0 || size > end) return undefined;
  const bytes = readAt(fd, Buffer.allocUnsafe(size), end - size);
  return digestOf(bytes) === digest
    ? { manifest: JSON.parse(bytes.toString()), digest }
    : undefined;
}

/** Undefined if there is none. */
export function openIndexFile(stem: string): IndexFile | Distrust | undefined {
  let fd: number | undefined;
  let distrust: Distrust = 'it is damaged';
  try {
    fd = openSync(indexPathOf(stem), 'r');
    const stats = fstatSync(fd);
    const read = isOwn(stats) && readManifest(fd, stats.size);
    if (read) return { fd, ...read };
    if (read === false) distrust = 'another user may write to it';
  } catch {
    // Whatever keeps it from being read, the log can be read in its place.
  }
  if (fd === undefined) return undefined;
  closeSync(fd);
  return distrust;
}

/** Its methods throw the system's errors. It must be finished or abandoned. */
export class IndexWriter {
  size = 0;
  private readonly path: string;
  private fd: number | undefined;

  constructor(private readonly stem: string) {
    this.path = tempPathOf(stem);
    this.fd = openSync(this.path, 'wx', 0o600);
  }

  addBlock(bytes: Uint8Array): Pick<Block, 'offset' | 'size' | 'digest'> {
    const offset = this.size;
    this.write(bytes);
    return { offset, size: bytes.length, digest: digestOf(bytes) };
  }

  /** Gives the index's digest. */
  addManifest(manifest: Manifest): number {
    const bytes = Buffer.from(JSON.stringify(manifest));
    const digest = digestOf(bytes);
    const trailer = Buffer.alloc(TRAILER_SIZE);
    trailer.writeDoubleLE(bytes.length, 0);
    trailer.writeDoubleLE(digest, 8);
    this.write(Buffer.concat([bytes, trailer]));
    return digest;
  }

  /** Takes the place of any index that there was. One who has that open reads on in it. */
  finish(): void {
    this.close();
    renameSync(this.path, indexPathOf(this.stem));
  }

  /** It does nothing once the index is finished. */
  abandon(): void {
    rmSync(this.path, { force: true });
    this.close();
  }

  private close(): void {
    const { fd } = this;
    this.fd = undefined;
    if (fd !== undefined) closeSync(fd);
  }

  private write(bytes: Uint8Array): void {
    writeFileSync(this.fd as number, bytes);
    this.size += bytes.length;
  }
}
