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
/** How many values its dictionary has, and their bytes in all. */
export const ENTRY_COUNT = 0;
export const TEXT_SIZE = 4;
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
/** Where `gatherColumns` is to put the code of each row, and the entries of its dictionary. */
export const CODES_AT = 16;
export const TYPES_AT = 20;
export const LENGTHS_AT = 24;
export const TEXTS_AT = 28;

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
/** For each column and row: where the value starts and ends, and its type, or 0 if it is absent. */
export const SPANS = ROW_SHAPES + 4 * MAX_BATCH_ROWS;
export const SPAN_SIZE = 12;
export const COLUMN_SPANS_SIZE = MAX_BATCH_ROWS * SPAN_SIZE;
export const CODES = SPANS + MAX_BATCH_COLUMNS * COLUMN_SPANS_SIZE;
/** In a batch, a longer value is `UNCODED`. */
export const MAX_CODED_LENGTH = 256;

/** Those of the values that are about to be looked up: of a column's rows, or of a row's nodes. */
export const HASHES = CODES + MAX_BATCH_COLUMNS * MAX_BATCH_ROWS * 4;
/** Short values that were looked up lately: each in 16 bytes with its length, its tag, its code. */
export const RECENT_VALUES = HASHES + 32 * 1024;
export const RECENT_VALUE_BITS = 10;
export const RECENT_VALUE_SIZE = 32;
export const ENTRY_TABLE = RECENT_VALUES + (RECENT_VALUE_SIZE << RECENT_VALUE_BITS);
export const FIRST_TABLE_SLOTS = 4096;
export const MAX_TABLE_SLOTS = 1024 * 1024;
export const ENTRIES = ENTRY_TABLE + 4 * MAX_TABLE_SLOTS;
export const ENTRIES_SIZE = 24 * 1024 * 1024;
export const ENTRY_HASH = 0;
export const ENTRY_LENGTH = 4;
/** Its column, times 16, plus its type. */
export const ENTRY_TAG = 8;
export const ENTRY_CODE = 12;
export const ENTRY_TEXT = 16;
/**
 * A slot of the table is an entry's offset from ENTRIES, in words, plus one, below its hash's top.
 */
export const SLOT_OFFSET_BITS = 23;

/** For the arrays of a batch. */
export const ARENA = ENTRIES + ENTRIES_SIZE + 128;
export const ARENA_SIZE = 8 * 1024 * 1024;
/** The size of the workspace for batches. The rest is for building the index. */
export const BATCH_WORKSPACE = ARENA + ARENA_SIZE;

/** Of the characters that words are made of, and one for any other. */
export const LETTER_COUNT = 40;
/** A byte for each run of three letters: 1 if it has been seen. */
export const TRIGRAMS = BATCH_WORKSPACE;
export const TRIGRAMS_SIZE = LETTER_COUNT * LETTER_COUNT * LETTER_COUNT;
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
export const MAX_BLOCK_ROWS = 512 * 1024;
/** Where the binding puts a value, and where values wait to have their words noted. */
export const VALUE = CELLS + 8 * MAX_CELLS;
export const MAX_VALUE_SIZE = 4 * 1024 * 1024;
export const WORD = VALUE + MAX_VALUE_SIZE + 128;
/** For the arrays of a block while it is encoded. */
export const BLOCK_ARENA = WORD + 2 * MAX_VALUE_SIZE;
export const BLOCK_ARENA_SIZE = 160 * 1024 * 1024;
export const INDEX_WORKSPACE = BLOCK_ARENA + BLOCK_ARENA_SIZE;

// The rest are records that the binding puts wherever it has room.

/** How many earlier texts `stripPrefixes` has to choose from. A power of two. */
export const MODELS = 64;

// A step of `reshuffle`.
export const STEP_FROM = 0;
export const STEP_TO = 4;
export const STEP_PICKS = 8;
export const STEP_ADDED = 24;
export const STEP_SIZE = 40;

// The form by which `printRows` prints. A text is its offset, and then its length.
/** 1 if a string stands in quotes. */
export const FORM_QUOTES = 0;
/** 1 if a row is printed though it has none of the values. */
export const FORM_PRINTS_EMPTY = 4;
export const FORM_ABSENT = 8;
export const FORM_END = 16;
export const FORM_OUTPUT_END = 24;
export const FORM_PRINTED = 28;
export const FORM_CELL_COUNT = 32;
/**
 * For each byte: whether a string that holds it, or that starts with it, takes more than copying.
 */
export const FORM_SPECIALS = 36;
export const SPECIAL_ANYWHERE = 1;
export const SPECIAL_FIRST = 2;
export const FORM_CELLS = FORM_SPECIALS + 256;
export const CELL_SPANS = 0;
export const CELL_LABEL = 4;
export const CELL_SIZE = 12;
