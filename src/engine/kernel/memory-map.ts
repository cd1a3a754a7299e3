// The kernel's memory map and the shape of its records. The binding imports this file too, so it
// must stay both AssemblyScript and TypeScript: plain integer constants only.
import * as c from '../formats/matcher/codes';

/** What the last call found, as 32-bit words. */
export const STATE = 1024;
export const ROW = STATE;
export const TAPE_END = STATE + 4;
/** 64 bits: which of the marked nodes the row has. */
export const MARKS = STATE + 8;
export const FLAGS = STATE + 16;
/** A call's second result. */
export const EXTRA = STATE + 20;

/** The row has white space between its tokens. */
export const SPACED = 1;
export const HAS_ESCAPE = 2;
/** It has `\u` or `\/`, which compact JSON spells another way. */
export const HAS_ODD_ESCAPE = 4;
/** The node table is full and must be reset. */
export const CROWDED = 8;

/** Two runs of up to 32 bytes that the matcher has read, each with its length and a note. */
export const MEMOS = STATE + 128;
export const MEMO_SIZE = 48;

/**
 * For each value type: up to 60 bytes that start its style, and their length. What ends it is
 * STYLE_ENDS slots on.
 */
export const STYLES = 2048;
export const STYLE_SIZE = 64;
export const STYLE_ENDS = 8;

/** Sixteen bytes of ones, and sixteen of zeros. */
export const MASKS = STATE + 256;
/** Each byte, sixteen times over. */
export const SPLATS = 4096;

// A node is one key under one parent. It is made when first seen, and holds that key's value in the
// current row.
export const NODE_SIZE = 64;
/** The row that last had this key. No clearing is needed between rows. */
export const STAMP = 0;
/** The value's bytes, without a string's quotes. */
export const START = 4;
export const END = 8;
export const TYPE = 12;
/**
 * The keys that have followed it, and that have been its first child: the guesses for next time.
 */
export const NEXT = 16;
export const FIRST = 20;
export const KEY = 24;
export const KEY_LENGTH = 28;
/** 64 bits, set by the binding and gathered in MARKS. */
export const MARK = 32;
export const PARENT = 40;
/** Set by the binding on keys that may hold the message, which may wrap another record. */
export const GUARD = 44;
/** What `renderFields` writes before the value; 0 if the binding must be asked. */
export const LABEL = 48;
export const LABEL_LENGTH = 52;
/** The row in which `renderFields` leaves this key out. */
export const OMIT = 56;
/** The column that `storeRow` gives its values to; 0 if the binding must be asked. */
export const BLOCK_COLUMN = 60;

export const STRING = 1;
export const ESCAPED_STRING = 2;
export const NUMBER = 3;
export const BOOLEAN = 4;
export const NULL = 5;
export const OBJECT = 6;
export const LIST = 7;
/** A bare logfmt value made of a number's characters, which only the plain path's rule can type. */
export const NUMBER_LIKE = 8;
/** Only in the index: a number that keeps its spelling, whatever that is. */
export const NUMERAL = 9;

export const MAX_NODES = 4096;
export const NODES = 8192;
export const JSON_ROOT = NODES;
export const LOGFMT_ROOT = NODES + NODE_SIZE;
/** For the keys that follow the payload in a Docker line. */
export const ENVELOPE_ROOT = NODES + 2 * NODE_SIZE;
export const NODE_TABLE = NODES + MAX_NODES * NODE_SIZE;
export const NODE_TABLE_SIZE = MAX_NODES * 2 * 4;
/** The current row's nodes, in source order. */
export const TAPE = NODE_TABLE + NODE_TABLE_SIZE;
/**
 * For each node, at this distance from it: up to 16 bytes that start its key and end it, and then a
 * mask of those.
 */
export const KEY_HEAD = TAPE + MAX_NODES * 4 - NODES;
export const KEYS = NODES + KEY_HEAD + MAX_NODES * NODE_SIZE;
export const LABELS = KEYS + 256 * 1024;
export const NEEDLES = LABELS + 256 * 1024;

export const DICTIONARY = NEEDLES + 64 * 1024;
export const DICTIONARY_SLOTS = 65536;
export const DICTIONARY_TEXT = DICTIONARY + DICTIONARY_SLOTS * 16;
export const MAX_INTERNED_LENGTH = 96;

/** The payload of a Docker line, unescaped. */
export const PAYLOAD = DICTIONARY_TEXT + (DICTIONARY_SLOTS / 2) * MAX_INTERNED_LENGTH;
export const PAYLOAD_SIZE = 64 * 1024;
/** Loads and stores of 16 bytes may run this far past a region's end. */
export const SLACK = 128;

/** The matcher's tables and readings. Its addresses count words from here. */
export const MATCHER = PAYLOAD + PAYLOAD_SIZE + SLACK;
/** For each of three readings, its line without escapes or colour codes, where it had some. */
export const COPIES = MATCHER + 4 * c.MEMORY_SIZE;
export const COPY_SIZE = PAYLOAD_SIZE + SLACK;
/**
 * The pairs of the current entry, as the matcher's words: a key's offsets, its mark, then the value
 * as a capture.
 */
export const PAIRS = (COPIES + 3 * COPY_SIZE - MATCHER) / 4;
export const PAIR_SIZE = 3 + c.CAPTURE_SIZE;
export const MAX_PAIRS = 256;
/** The cells of the current row, each as a capture. */
export const CELLS = PAIRS + MAX_PAIRS * PAIR_SIZE;
export const MAX_CELLS = 1024;
/**
 * As in the framer: a source's entry ends when this many lines of others have passed. A power of
 * two.
 */
export const STREAM_PATIENCE = 64;
/** Two rings of words for the lines ahead: where each starts, and its mark. */
export const AHEAD_STARTS = CELLS + (MAX_CELLS + 16) * c.CAPTURE_SIZE;
export const AHEAD_MARKS = AHEAD_STARTS + STREAM_PATIENCE;

// What the kernel keeps in a reading's spare words.
/** The offset of its line's line feed in the input. */
export const LINE_FEED = c.SPARE;
export const LINE_FLAGS = c.SPARE + 1;
/** The start of the line with its front. */
export const SHOWN_START = c.SPARE + 2;
/** The end of what was read of the first line, even once a layout of several lines has read on. */
export const FIRST_LINE_END = c.SPARE + 3;
/**
 * What stood around the line, as captures, which start at 0 if it had none; then the lines below
 * it.
 */
export const OUTER_PREFIX = c.SPARE + 4;
export const OUTER_STREAM = OUTER_PREFIX + c.CAPTURE_SIZE;
export const OUTER_TIME = OUTER_STREAM + c.CAPTURE_SIZE;
export const STACK_LINES = OUTER_TIME + c.CAPTURE_SIZE;

// The flags of a line.
export const BLANK = 1;
/** Only the plain path can tell what it is. */
export const UNSURE = 2;
/** It has a front, or is in a Docker envelope. */
export const WRAPPED = 4;
export const IN_DOCKER = 8;
/** What was read is a copy, and not the bytes of the input. */
export const COPIED = 16;
/** It may end in a JSON object, which has more fields. */
export const MAY_END_IN_OBJECT = 32;
/** It may end in JSON or logfmt that is the record itself. */
export const MAY_NEST = 64;
export const HAS_STACK = 128;
/** Its pairs have been listed, and the captures of its body added. */
export const PAIRS_LISTED = 256;
export const BODY_READ = 512;

/**
 * After `scanText`: the reading, the offset of the entry's last line feed, and how many lines were
 * passed.
 */
export const TEXT_READING = STATE + 24;
export const ENTRY_END = STATE + 28;
export const LINES_PASSED = STATE + 32;
/** Whether it gave up only because the lines ended. */
export const RAN_OUT = STATE + 44;
/**
 * After a call that passes over entries whose level is not wanted: how many those were, and their
 * lines.
 */
export const ENTRIES_SKIPPED = STATE + 36;
export const LINES_SKIPPED = STATE + 40;
/** For text: how many of them were passed over for having no level. */
export const UNLEVELLED_SKIPPED = STATE + 48;

// A query for a field of text, in bytes: how each of the matcher's fields fits it, then its name.
export const FITS = 0;
export const QUERY_FLAGS = c.MAX_FIELDS;
export const NAME_LENGTH = QUERY_FLAGS + 1;
/** The name's first run of letters and digits, which the line must hold if it has such a pair. */
export const RUN_LENGTH = NAME_LENGTH + 1;
export const NAME = RUN_LENGTH + 1;
export const MAX_NAME_LENGTH = 120;
export const RUN = NAME + MAX_NAME_LENGTH;
export const QUERY_SIZE = RUN + MAX_NAME_LENGTH;
export const LOOSE_FIT = 1;
export const EXACT_FIT = 2;
/** Only the exact spelling fits. */
export const IS_POINTER = 1;
export const FITS_SOME_FIELD = 2;
/** A field fits it that is spelled another way. */
export const FITS_LOOSELY = 8;
/** It leads into an object, so no pair fits it. */
export const IS_NESTED = 4;
/** It starts with its run, and only a key of its own length can lead to it. */
export const IS_WHOLE_KEY = 16;
/** What `findField` gives if only the plain path can tell. */
export const ASK_PLAIN = -1;

// How the cells of a row are written.
export const MAY_BE_QUOTED = 1;
export const MAY_SPAN_LINES = 2;
export const PADDED = 4;

export const OUTPUT = MATCHER + 4 * (AHEAD_MARKS + STREAM_PATIENCE);
export const OUTPUT_SIZE = 256 * 1024;
/** Lines to scan. The byte before it is a line feed. */
export const INPUT = OUTPUT + OUTPUT_SIZE + SLACK;
