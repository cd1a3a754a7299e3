// The matcher's tables and their codes. An address is the index of a 32-bit word; an offset is that
// of a byte of text.

/** No offset, address or level. */
export const NONE = -1;

// Where each program starts.
export const LINE_PROGRAM = 0;
export const FRONT_PROGRAM = 1;
/** Both of the above as one, which spares the kernel a pass. */
export const FRONT_OR_LINE_PROGRAM = 2;
export const AFTER_TIME_PROGRAM = 3;
export const AFTER_LEVEL_PROGRAM = 4;
export const TRACE_PROGRAM = 5;
export const ENTRY_PROGRAM = 6;
export const MESSAGE_PROGRAM = 7;
export const REQUEST_PROGRAM = 8;
/** Those layouts of LINE_PROGRAM that have a time. */
export const TIMED_LINE_PROGRAM = 9;
export const PROGRAM_COUNT = 10;

/**
 * A set of bytes is two tables of 16 bytes: a byte is outside it if the entries of its two halves
 * share a bit. No set holds a line end.
 */
export const SET_SIZE = 8;
export const DIGITS = 16;
export const LETTERS = DIGITS + SET_SIZE;
export const CAPITALS = LETTERS + SET_SIZE;
export const SMALL_LETTERS = CAPITALS + SET_SIZE;
export const NOT_CAPITALS = SMALL_LETTERS + SET_SIZE;
export const BLANKS = NOT_CAPITALS + SET_SIZE;
export const NOT_BLANKS = BLANKS + SET_SIZE;
/** What parts the tokens of a head: blanks and bars. */
export const GAPS = NOT_BLANKS + SET_SIZE;
export const NOT_GAPS = GAPS + SET_SIZE;
/** Letters of any script, and the apostrophe. */
export const PROSE = NOT_GAPS + SET_SIZE;
export const ALPHANUMERICS = PROSE + SET_SIZE;
/** Those of a host's or a program's name. */
export const NAME_BYTES = ALPHANUMERICS + SET_SIZE;
export const ZONE_BYTES = NAME_BYTES + SET_SIZE;
export const ADDRESS_BYTES = ZONE_BYTES + SET_SIZE;
/** Those of the suffixes that Kubernetes makes up, which have no vowels. */
export const GENERATED_BYTES = ADDRESS_BYTES + SET_SIZE;
export const KEY_BYTES = GENERATED_BYTES + SET_SIZE;
export const LABEL_BYTES = KEY_BYTES + SET_SIZE;
/** All but `=` and `:`. */
export const NOT_PAIR_MARKS = LABEL_BYTES + SET_SIZE;
/** All but blanks, commas and semicolons. */
export const VALUE_BYTES = NOT_PAIR_MARKS + SET_SIZE;
export const LINE_BYTES = VALUE_BYTES + SET_SIZE;
export const NOT_DOTS = LINE_BYTES + SET_SIZE;
/** All but blanks and `=`. */
export const BEFORE_EQUALS = NOT_DOTS + SET_SIZE;
/** All but what may open a value that holds blanks. */
export const NOT_ENCLOSING = BEFORE_EQUALS + SET_SIZE;
/** All but the quote and the backslash. */
export const QUOTED_BYTES = NOT_ENCLOSING + SET_SIZE;

/** A hash table of words in lower case. A slot holds the length, the meanings, and the letters. */
export const VOCABULARY = 256;
export const VOCABULARY_SLOTS = 1024;
export const SLOT_SIZE = 6;
export const MAX_WORD_LENGTH = 16;

// What a word may mean. The lowest three bits are its level plus one.
export const LEVEL_BITS = 7;
/** A level in a field, but an ordinary word at the head of a line. */
export const EVERYDAY_LEVEL = 1 << 3;
/** A level that counts in any case right after a time. */
export const COMMON_LEVEL = 1 << 4;
/** A level that counts in capitals behind a head of any make, between separators. */
export const FENCED_LEVEL = 1 << 5;
export const SENTENCE_WORD = 1 << 6;
export const MONTH = 1 << 7;
export const WEEKDAY = 1 << 8;
export const ZONE = 1 << 9;
export const ZONE_REGION = 1 << 10;
/** A key that may hold a level or a message, and so make pairs a record of their own. */
export const ROLE_KEY = 1 << 11;
export const EXCEPTION_SUFFIX = 1 << 12;
export const LOG_FILE_WORD = 1 << 13;
export const HTTP_METHOD = 1 << 14;
/** A level that is one lower when it is written as Serilog does. */
export const SERILOG_LEVEL = 1 << 15;
/** A word in small letters that a layout starts with. */
export const LAYOUT_WORD = 1 << 17;
/** A word that a line of an SQL statement starts with. */
export const SQL_WORD = 1 << 18;
export const UNIT = 1 << 19;
/** A word that the address of a client follows. */
export const CLIENT_WORD = 1 << 20;
/** As in `Pacific Standard Time`. */
export const ZONE_SEASON = 1 << 21;
/** A zone such as `CAT` or `BOT`, which is more often a word. */
export const WORDY_ZONE = 1 << 16;

/** The instructions of the built-in layouts, then those of `--parse`. */
export const CODE = VOCABULARY + VOCABULARY_SLOTS * SLOT_SIZE;
export const CODE_END = 96 * 1024;

// An instruction reads one piece, and then a literal of up to four bytes.
export const OPERATION = 0;
export const FIELD = 1;
export const VALUE_TYPE = 2;
export const OPERAND = 3;
export const LEAST = 4;
export const MOST = 5;
export const CHECK = 6;
export const LITERAL = 7;
export const LITERAL_MASK = 8;
export const LITERAL_LENGTH = 9;
export const NEXT = 10;
export const INSTRUCTION_SIZE = 11;

/** From LEAST to MOST bytes of the set OPERAND. */
export const RUN = 0;
/**
 * OPERAND is a table with a mask of the options for each ASCII byte. The addresses of the MOST
 * options follow the instruction.
 */
export const CHOOSE = 1;
export const NOTHING = 2;
export const READ_TIME = 3;
/** The time just read is of a kind in the mask OPERAND. */
export const TIME_IS = 4;
export const READ_LEVEL = 5;
/** Up to the LEAST bytes at OPERAND, which it passes too. */
export const UNTIL = 6;
export const QUOTED = 7;
/** As QUOTED, with CSV's doubled quotes. */
export const CELL = 8;
/** Opens a capture, which runs to the end of the text unless CLOSE ends it. */
export const OPEN = 9;
export const CLOSE = 10;
export const REST = 11;
export const LINE_END = 12;
export const NEXT_LINE = 13;
/** Gives the field the constant OPERAND. */
export const SET_CONSTANT = 14;
export const PRIORITY = 15;
/** An address and a port. OPERAND is the port's field. */
export const ENDPOINT = 16;
/** RFC 5424's structured data. */
export const ELEMENTS = 17;
/** OPERAND is the layout's traits. */
export const ACCEPT = 18;
/** No layout fits: the options that are left are not tried. */
export const REFUSE = 19;

export const CHOICE_BYTES = 128;

// Checks on what a piece has read.
export const ANY = 0;
export const IS_CLASS = 1;
export const IS_NO_LEVEL = 2;
export const IS_HOST = 3;
export const IS_SOURCE = 4;
export const IS_REPLICA = 5;
export const IS_POD = 6;
export const IS_CONTAINER = 7;
export const IS_LOG_FILE = 8;
export const IS_STREAM = 9;
export const IS_EXCEPTION = 10;
export const IS_ADDRESS = 11;
export const IS_METHOD = 12;
export const IS_CALL = 13;
export const IS_PLACE = 14;
export const IS_DIGITS = 15;
export const IS_NO_AGENT = 16;
export const IS_NAME = 17;
export const IS_LINE_NUMBER = 18;
export const IS_CAPITALISED = 19;
export const IS_BEFORE_TEXT = 20;

// Kinds of time, as bits.
export const CLOCK_ONLY = 1;
/** A month and a day in digits. */
export const YEARLESS = 2;
/** `Mar  4 10:00:00`. */
export const SYSLOG_TIME = 4;
/** A month's name first, and a year. */
export const WRITTEN_TIME = 8;
export const DATED = 16;
/** RFC 3339, with `Z`, an offset or no zone. */
export const ISO_TIME = 32;
export const ZONED = 64;
export const WITH_OFFSET = 128;
export const NINE_DIGITS = 256;
export const SIX_DIGITS = 1024;
/** It stands in the middle of a sentence, and may be that of something else. */
export const MENTIONED = 2048;
/** What follows it names a zone in a way that is not read. */
export const UNREAD_ZONE = 4096;
/** Reading it may take a guess that the user should hear of. */
export const DOUBTFUL = 512;
export const WITH_YEAR = WRITTEN_TIME | DATED | ISO_TIME;

// The fields that mean something to the matcher. The first five are the roles.
export const TIME = 0;
export const LEVEL = 1;
export const MESSAGE = 2;
export const LOGGER = 3;
export const CALLER = 4;
/** Text of the head that is in no field. It opens the message. */
export const LEAD = 5;
/** Where to look for pairs, if not in the message. */
export const PAIRS = 6;
/** Where another line starts. */
export const INNER = 7;
export const SPECIAL_FIELDS = 8;
export const PREFIX = 8;
export const CLIENT = 9;
export const CLIENT_PORT = 10;
export const FACILITY = 11;
export const STACK = 12;
export const STREAM = 13;
export const MAX_FIELDS = 256;

// How captured bytes become a value. The kernel's own types have the numbers below these.
export const TEXT = 9;
/** A number, a boolean or null if it is spelled as one. */
export const BARE = 10;
export const ESCAPED = 11;
export const DOUBLED_QUOTES = 12;
/** The capture's start is the number of a constant: a level's name, then a facility's. */
export const CONSTANT = 13;
/** Lines, which may end in carriage returns. */
export const LINES = 14;
/** klog's indented lines. */
export const BLOCK = 15;
export const JSON_VALUE = 16;
export const STRUCTURED_DATA = 17;
export const LEVEL_CONSTANTS = 6;

// What is known of a line, as bits.
/** It has a head, or is something else that starts a record. */
export const OPENS = 1;
export const TIMED = 1 << 1;
export const INDENTED = 1 << 2;
/** Its layout has told the message apart from the rest, which is then not searched for a record. */
export const FIXED_MESSAGE = 1 << 3;
/** A source's name or a runtime's stamp stands in front of the line. */
export const FRONT = 1 << 4;
export const PARTIAL = 1 << 5;
/** It is JSON or logfmt. */
export const STRUCTURED = 1 << 6;
/** Lines with no head belong to it, though it has no time. */
export const ABSORBS = 1 << 7;
/** They do not, though it has one. */
export const STANDS_ALONE = 1 << 8;
export const AWAITS_LINE = 1 << 9;
/** A layout of several lines may fit its entry. */
export const SPANS_LINES = 1 << 10;
/** The lines that its layout reads are not in the stack. */
export const TAKES_LINES = 1 << 11;
export const CRASH = 1 << 12;
/** Node's crash, which shows the source before the exception. */
export const SHOWS_SOURCE = 1 << 13;
export const FRAME = 1 << 14;
export const EXCEPTION = 1 << 15;
export const TRACEBACK = 1 << 16;
export const CHAIN = 1 << 17;
export const STARTS_GO_TRACE = 1 << 18;
export const IN_GO_TRACE = 1 << 19;
export const CLOSING_BRACE = 1 << 20;
/** Its roles are those of a line behind another's head. */
export const FROM_INNER = 1 << 21;
/** A layout of several lines has read its entry. */
export const WHOLE_ENTRY = 1 << 22;
/** A time is all that its head has, so it may be a sentence that starts with a date. */
export const ONLY_TIME = 1 << 23;
/** It has RFC 5424's structured data, whose ids are fields. */
export const HAS_ELEMENTS = 1 << 24;
/** Rails gives a request's result in a later line, which belongs to no other kind of entry. */
export const STARTS_REQUEST = 1 << 25;
export const ENDS_REQUEST = 1 << 26;
/** It opens a record only if no entry above waits for it. */
export const MAY_JOIN = EXCEPTION | TRACEBACK;

// A reading is what was found in one line.
export const LINE_START = 0;
/**
 * The offset after the text that was read: the line, or the entry once a layout of several lines
 * has fitted.
 */
export const TEXT_END = 1;
export const MATCH_END = 2;
export const TRAITS = 3;
/** The address after its last capture. */
export const CAPTURES_END = 4;
/** For each special field, the address of its capture, or 0. */
export const SPECIALS = 8;
/** Words that the kernel keeps for itself. */
export const SPARE = SPECIALS + SPECIAL_FIELDS;
export const CAPTURES = SPARE + 24;

// A capture.
export const CAPTURED_FIELD = 0;
export const START = 1;
export const END = 2;
export const TYPE = 3;
/** For a level, its number; for a time, its kind. */
export const DETAIL = 4;
export const CAPTURE_SIZE = 5;
/**
 * The most that one pattern may have. A reading has room for those of every pattern that can add to
 * it.
 */
export const MAX_CAPTURES = 64;
export const READING_SIZE = CAPTURES + 8 * MAX_CAPTURES * CAPTURE_SIZE;

/** Room for four readings. */
export const READINGS = CODE_END;
/** The latest pair: its key's offsets, then its value as a capture. */
export const KEY_START = READINGS + 4 * READING_SIZE;
export const KEY_END = KEY_START + 1;
export const PAIR = KEY_END + 1;
/** The choices that can be taken back. */
export const CHOICES = PAIR + CAPTURE_SIZE;
export const MEMORY_SIZE = CHOICES + 1024;
