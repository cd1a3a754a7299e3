// The kernel's memory map and the shape of its records. The binding imports this file too, so it must stay
// both AssemblyScript and TypeScript: plain integer constants only.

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

/** For each value type: up to 60 bytes that start its style, and their length. What ends it is STYLE_ENDS slots on. */
export const STYLES = 2048;
export const STYLE_SIZE = 64;
export const STYLE_ENDS = 8;

/** Each byte, sixteen times over. */
export const SPLATS = 4096;

// A node is one key under one parent. It is made when first seen, and holds that key's value in the current row.
export const NODE_SIZE = 64;
/** The row that last had this key. No clearing is needed between rows. */
export const STAMP = 0;
/** The value's bytes, without a string's quotes. */
export const START = 4;
export const END = 8;
export const TYPE = 12;
/** The keys that have followed it, and that have been its first child: the guesses for next time. */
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

export const STRING = 1;
export const ESCAPED_STRING = 2;
export const NUMBER = 3;
export const BOOLEAN = 4;
export const NULL = 5;
export const OBJECT = 6;
export const LIST = 7;
/** A bare logfmt value made of a number's characters, which only the plain path's rule can type. */
export const NUMBER_LIKE = 8;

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
export const KEYS = TAPE + MAX_NODES * 4;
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
export const OUTPUT = PAYLOAD + PAYLOAD_SIZE + SLACK;
export const OUTPUT_SIZE = 256 * 1024;
/** Lines to scan. The byte before it is a line feed. */
export const INPUT = OUTPUT + OUTPUT_SIZE + SLACK;
