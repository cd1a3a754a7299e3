// The map of the kernel's workspace, which only a scan that makes columns has. Offsets count from
// its start. As in `memory-map.ts`, there are only plain integer constants.

// A column's dictionary numbers its distinct values. All columns share one table and one store.
export const ABSENT = 0;
/** The value has no place in the dictionary, and must be read from its row. */
export const UNCODED = 1;
export const FIRST_CODE = 2;

export const MAX_COLUMNS = 1024;
export const COLUMNS = 0;
export const COLUMN_SIZE = 64;
/** How many values its dictionary has, and the address of the latest. */
export const ENTRY_COUNT = 0;
export const LAST_ENTRY = 4;
// In a batch, a column is read from one of a few nodes, or from the node that fills a role.
/** An index into a shape's roles, or `NO_ROLE`. */
export const ROLE = 8;
export const NO_ROLE = -1;
export const NODE_COUNT = 12;
/** Negated where the path goes into the node if that is an array. */
export const COLUMN_NODES = 16;
export const MAX_COLUMN_NODES = 12;
// In a block of the index, a column takes every value of one key.
/** One more than the row of its latest cell. */
export const LAST_ROW = 8;
export const COLUMN_FLAGS = 12;
export const HAS_OBJECT = 1;
export const HAS_REPEAT = 2;

/** A node that no row has. */
export const NO_NODE = COLUMNS + MAX_COLUMNS * COLUMN_SIZE;

// A shape tells which nodes fill the roles in rows that have one set of marks.
export const SHAPES = NO_NODE + 64;
export const MAX_SHAPES = 256;
export const SHAPE_SIZE = 32;
export const SHAPE_MARKS = 0;
export const SHAPE_STATE = 8;
export const REGULAR = 1;
/** Its rows are left to be read one at a time. */
export const IRREGULAR = 2;
/** The nodes of the time, the level, and then the roles that are text. */
export const SHAPE_ROLES = 12;
export const FIRST_TEXT_ROLE = 2;

export const MAX_BATCH_ROWS = 2048;
export const MAX_BATCH_COLUMNS = 32;
/** For each row, and for the line after the last. */
export const LINE_STARTS = SHAPES + MAX_SHAPES * SHAPE_SIZE;
export const ROW_SHAPES = LINE_STARTS + 4 * MAX_BATCH_ROWS + 64;
/** The rows that a call is to work on. */
export const LISTED_ROWS = ROW_SHAPES + 4 * MAX_BATCH_ROWS;
/** For each column and row: where the value starts and ends, and its type, or 0 if it is absent. */
export const SPANS = LISTED_ROWS + 4 * MAX_BATCH_ROWS;
export const SPAN_SIZE = 12;
export const COLUMN_SPANS_SIZE = MAX_BATCH_ROWS * SPAN_SIZE;
export const CODES = SPANS + MAX_BATCH_COLUMNS * COLUMN_SPANS_SIZE;
/** In a batch, a longer value is `UNCODED`. */
export const MAX_CODED_LENGTH = 256;

export const ENTRY_TABLE = CODES + MAX_BATCH_COLUMNS * MAX_BATCH_ROWS * 4;
export const FIRST_TABLE_SLOTS = 4096;
export const MAX_TABLE_SLOTS = 1024 * 1024;
export const ENTRIES = ENTRY_TABLE + 4 * MAX_TABLE_SLOTS;
export const ENTRIES_SIZE = 24 * 1024 * 1024;
export const ENTRY_HASH = 0;
export const ENTRY_LENGTH = 4;
/** Its column, times 16, plus its type. */
export const ENTRY_TAG = 8;
export const ENTRY_CODE = 12;
/** The entry before it in its column. */
export const EARLIER_ENTRY = 16;
export const ENTRY_TEXT = 20;

/** The size of the workspace for batches. The rest is for building the index. */
export const BATCH_WORKSPACE = ENTRIES + ENTRIES_SIZE + 128;

/** For each byte: its place among the characters of words, from 1; or 0. */
export const LETTERS = BATCH_WORKSPACE;
/** A bit for each run of three letters. */
export const TRIGRAMS = LETTERS + 256;
export const TRIGRAMS_SIZE = (64 * 64 * 64) / 8;
/** The hashes that were listed last, by their low bits, so that few are listed twice. */
export const RECENT_HASHES = TRIGRAMS + TRIGRAMS_SIZE;
export const RECENT_SLOTS = 32768;
export const WORD_HASHES = RECENT_HASHES + 4 * RECENT_SLOTS;
export const MAX_WORD_HASHES = 2 * 1024 * 1024;
/** A word of this many letters is listed whole, and a piece of a longer one has as many. */
export const PIECE_LENGTH = 8;
/** Text of this many letters holds a whole piece of the word that it is in, wherever it starts. */
export const LONG_WORD = 2 * PIECE_LENGTH - 1;

/** Each is a row times `MAX_COLUMNS` plus a column, and then a code. */
export const CELLS = WORD_HASHES + 4 * MAX_WORD_HASHES;
export const MAX_CELLS = 2 * 1024 * 1024;
export const MAX_BLOCK_ROWS = 1024 * 1024;
/** Where the binding puts a value, and where the letters of a word are gathered. */
export const VALUE = CELLS + 8 * MAX_CELLS;
export const MAX_VALUE_SIZE = 4 * 1024 * 1024;
export const WORD = VALUE + MAX_VALUE_SIZE + 128;
/** One column's dictionary: for each entry its length times 16 plus its type, and then the texts. */
export const GATHERED = WORD + MAX_VALUE_SIZE + 128;
export const INDEX_WORKSPACE = GATHERED + ENTRIES_SIZE + 128;
