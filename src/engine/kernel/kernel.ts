// Loads the WebAssembly kernel, and gives typed access to its functions and its memory.
import { readFileSync } from 'node:fs';
import { builtFile } from '../vendor.js';
import type { ColumnCalls } from './column-calls.js';
import * as m from './memory-map.js';
import { giveUpMemory, PAGE_SIZE, spareMemory } from './spare-memories.js';
import { ENTRIES } from './workspace-map.js';

/** The functions of `wasm/index.ts`. All offsets are into the kernel's memory. */
export interface KernelCalls extends ColumnCalls {
  scanJson(start: number, root: number): number;
  scanLogfmt(start: number): number;
  unescapePayload(start: number, to: number): number;
  nodeFor(parent: number, key: number, length: number): number;
  resetNodes(): void;
  intern(start: number, length: number): number;
  countLines(start: number, end: number): number;
  findCandidate(start: number, end: number, needle: number, length: number): number;
  rowContains(start: number, end: number, needle: number, length: number): number;
  contains(start: number, end: number, needle: number, length: number): number;
  isPrintable(start: number, end: number): number;
  renderFields(tape: number, out: number, expands: number): number;
  renderRole(node: number, out: number, expands: number): number;
  compactJson(start: number, end: number, out: number): number;
}

/** The functions of `wasm/text/index.ts`. */
export interface TextCalls {
  setUpText(tellsFormats: number, groups: number): void;
  beginLines(endsAtCut: number): void;
  scanText(start: number, end: number): number;
  innerRecordStart(reading: number): number;
  readRoles(reading: number): void;
  readAllFields(reading: number): number;
  findField(reading: number, query: number, wantsAll: number): number;
  runPattern(program: number, start: number, end: number): number;
  scanCells(start: number, end: number, separator: number, dialect: number, count: number): number;
  readMessageCell(cell: number): number;
  prefilterLevels(unwanted: number): void;
  prefilterNumbers(
    query: number,
    least: number,
    most: number,
    program: number,
    captureIndex: number,
  ): void;
  scanWanted(start: number, end: number): number;
  skipRows(
    start: number,
    end: number,
    separator: number,
    dialect: number,
    count: number,
    level: number,
    message: number,
    unwanted: number,
  ): number;
}

/** The slices that Buffer has but does not declare. They skip the argument checks of `toString`. */
export interface SliceableBuffer extends Buffer {
  utf8Slice(start: number, end: number): string;
  latin1Slice(start: number, end: number): string;
  utf8Write(text: string, offset: number): number;
}

let compiled: WebAssembly.Module | undefined;

/** Compiled once, and handed to the workers. */
export function kernelModule(): WebAssembly.Module {
  compiled ??= new WebAssembly.Module(readFileSync(builtFile('kernel.wasm')));
  return compiled;
}

let compiledForText: WebAssembly.Module | undefined;

/** One instance of the kernel. Its memory never grows, so the views stay valid. */
export class Kernel {
  readonly calls: KernelCalls;
  readonly bytes: SliceableBuffer;
  readonly words: Int32Array;
  /** The offset of the memory that `workspace-map.ts` describes. */
  readonly workspace: number;
  onNode: (node: number) => void = () => {};
  private readonly memory: WebAssembly.Memory;
  private readonly imports: WebAssembly.Imports;
  private needlesEnd = m.NEEDLES;

  constructor(module: WebAssembly.Module, inputSize: number, workspaceSize = 0) {
    const pages = Math.ceil((m.INPUT + inputSize + 2 * m.SLACK) / PAGE_SIZE);
    const allPages = pages + Math.ceil(workspaceSize / PAGE_SIZE);
    const spare = spareMemory(allPages);
    const memory = spare ?? new WebAssembly.Memory({ initial: allPages });
    this.memory = memory;
    this.workspace = pages * PAGE_SIZE;
    this.imports = { env: { memory }, nodes: { nodeAdded: (node: number) => this.onNode(node) } };
    this.calls = {
      ...new WebAssembly.Instance(module, this.imports).exports,
    } as unknown as KernelCalls;
    this.bytes = Buffer.from(memory.buffer) as SliceableBuffer;
    this.words = new Int32Array(memory.buffer);
    if (spare) this.clear(workspaceSize);
    if (workspaceSize > 0) this.calls.useWorkspace(this.workspace);
  }

  /** Lets another kernel have its memory. Neither it nor its views may be used afterwards. */
  release(): void {
    giveUpMemory(this.memory);
  }

  /** Loads the part for text. V8 shares the code of equal modules between threads. */
  loadTextCalls(): TextCalls {
    compiledForText ??= new WebAssembly.Module(readFileSync(builtFile('text-kernel.wasm')));
    return {
      ...new WebAssembly.Instance(compiledForText, this.imports).exports,
    } as unknown as TextCalls;
  }

  /** The second result of the last call. */
  get extra(): number {
    return this.words[m.EXTRA >> 2];
  }

  /** Stores text for the kernel to use. Undefined if it is empty or there is no room. */
  store(text: string): { readonly start: number; readonly length: number } | undefined {
    const length = Buffer.byteLength(text);
    if (length === 0 || length > m.SLACK) return undefined;
    const start = this.reserve(length);
    return start === undefined ? undefined : { start, length: this.bytes.write(text, start) };
  }

  /** The offset of so many zero bytes, or undefined if there is no room. */
  reserve(size: number): number | undefined {
    if (this.needlesEnd + size + m.SLACK > m.DICTIONARY) return undefined;
    this.needlesEnd += size;
    return this.needlesEnd - size;
  }

  /** All that is read before it has been written. */
  private clear(workspaceSize: number): void {
    const { bytes, workspace } = this;
    bytes.fill(0, 0, m.DICTIONARY_TEXT).fill(0, m.PAYLOAD, m.OUTPUT);
    bytes.fill(0, workspace, workspace + Math.min(workspaceSize, ENTRIES));
  }
}
