// What an index holds. Its file is the blocks, then the manifest, then a trailer that finds the
// manifest. Whatever points to some bytes has their digest, so all that is read has been checked.
// Only the build of lq that wrote an index reads it, so the format may change freely.
import type { Columns } from '../framing/columns.js';
import type { InputSyntax } from '../input/decode.js';
import type { Notice } from '../pass/notice.js';
import type { Instant } from '../time/instant.js';

/** Some bytes of a block. `inflatedSize` is 0 unless they are deflated. */
export type StoredPart = readonly [
  offset: number,
  size: number,
  digest: number,
  inflatedSize: number,
];

/** A column's codes, and the values that they stand for. */
export type ColumnParts = readonly [codes: StoredPart, dictionary: StoredPart];

/** What the records of a block have under one key. */
export const HAS_VALUES = 1;
export const HAS_OBJECTS = 2;
/** Nothing is known of it, nor of what is below it. */
export const IS_CLOSED = 4;

/**
 * `parent` is the place of an earlier key in the directory, or -1. It has no `parts` if its values
 * took too much room, or if one column cannot hold them.
 */
export type StoredKey = readonly [parent: number, key: string, traits: number, parts?: ColumnParts];

/** A role's values are those of some columns. `choices` has each row's, counted from 1; or 0. */
export interface RoleParts {
  readonly choices: StoredPart;
  readonly columns: readonly ColumnParts[];
}

/** Where a block's columns are. One that is missing was not stored. */
export interface Directory {
  /** Undefined if the records had too many to list. */
  readonly keys: readonly StoredKey[] | undefined;
  readonly message?: RoleParts;
  readonly logger?: RoleParts;
  readonly caller?: RoleParts;
  readonly levels?: StoredPart;
  readonly times?: StoredPart;
  readonly places?: StoredPart;
}

/** What is known of a block's records before any of it is read. */
export interface Summary {
  readonly records: number;
  readonly textRecords: number;
  /** How many records have each level, and last how many have none. */
  readonly levels: readonly number[];
  readonly untimed: number;
  readonly earliest?: Instant;
  readonly latest?: Instant;
  readonly hasAsides: boolean;
  readonly directory?: StoredPart;
  readonly words?: StoredPart;
}

/** The records that came out of one unit of the log. */
export interface Block {
  /** Offsets in the decoded log, and whether each is a cut. */
  readonly start: number;
  readonly end: number;
  readonly opens: boolean;
  readonly closes: boolean;
  /** The lines before its latest cut. Its other line numbers count from there. */
  readonly linesBefore: number;
  readonly lastLine: number;
  /** As a tally counts them. */
  readonly linesRead: number;
  readonly notices: readonly Notice[];
  /** For a log in columns: which of the manifest's `headers` is in force at its start. */
  readonly header?: number;
  /** Where it is in the index's file. Its parts count from `offset`. */
  readonly offset: number;
  readonly size: number;
  readonly digest: number;
  /** Undefined if it did not fit the builder, so that its records must always be read. */
  readonly summary?: Summary;
}

/** The modification times, in epoch seconds, under which a log's times mean what they did. */
export type TimeSpan = readonly [from: number, before: number];

export interface Manifest {
  /** The build of lq and the reading options, as `folder.ts` words them. */
  readonly edition: string;
  /** Where the log was, so that its index can be dropped once it has gone. */
  readonly path: string;
  /** Of the file as it is on disk. There is a digest for each segment of it. */
  readonly size: number;
  readonly digests: readonly number[];
  /** Whether it is unpacked or transcoded, so that it can be read only from its start. */
  readonly isStream: boolean;
  readonly syntax: InputSyntax;
  readonly headers: readonly Columns[];
  /** Set if some time had no year or no date. */
  readonly modified?: TimeSpan;
  /** For each pattern of `--parse`: whether it fitted a record. */
  readonly fitted: readonly boolean[];
  readonly blocks: readonly Block[];
}

/** A block as a unit carries it, to any thread. */
export interface StoredUnit {
  /** Of the index's file. */
  readonly fd: number;
  readonly block: Block;
  readonly fitted: readonly boolean[];
}

/** The index of a log takes no more than this share of the log's decoded size. */
export const MAX_SHARE = 0.2;
/** In bytes of the log. */
export const BLOCK_SIZE = 4 * 2 ** 20;
