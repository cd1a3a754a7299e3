// A layout is a pattern and an example.
//
//   text            stands for itself; a backslash goes before `<`, `{`, `|` and `}` where they
//                   would mean more
//   <name>          captures a word; `<_>` passes over one. A dash is a missing value.
//   <name:type>     captures a piece of that type: see `program/piece-types.ts`
//   <time> <level>  capture those roles; `<?kind>` says what kind the time must be, and
//                   `<level=error>` sets the level
//   <+> <*> <$>     blanks; blanks or none; the end of the line
//   {a|b|}          the first option that lets the rest fit; this one may be left out
//   <rest>          the message, which is searched for pairs, a request and an object
//   <line>          as <rest>, but it is first read as a line of its own
//   <pairs>         the pairs from here on are fields, in a layout that captures its message some
//                   other way
//   <refuse>        the line is for the general rules, and no more layouts are tried
//
// A layout that captures no message has its line as the message.

export interface Layout {
  readonly name: string;
  readonly pattern: string;
  /** A whole line or entry that is read by this layout. */
  readonly example: string;
  /** Some of the fields that the example gives. A test reads every example. */
  readonly gives: Readonly<Record<string, string | number | undefined>>;
  /** Traits of `matcher/codes.ts`, which bear on what belongs to its entry. */
  readonly traits?: number;
}

/** Lets a pattern have backslashes of its own. */
export const pattern = String.raw;

/** Pieces that come in this order, of which a line may lack the last ones. */
export const trailing = (...pieces: readonly string[]): string =>
  pieces.reduceRight((rest, piece) => `{${piece}${rest}|}`, '');

/** A piece that may come up to `count` times. */
export const upTo = (count: number, piece: string): string =>
  trailing(...Array.from({ length: count }, () => piece));

/** Whatever is left of a line is kept as the field `extra`, and its pairs become fields. */
export const EXTRA = '{<$>|<*>{<$>|<pairs><extra:rest>}}';

/** The quoted request of an access log, which is its message too. */
export const REQUEST =
  '"{<message:begin><method:method> <path:target>{ <protocol:string>|}<message:end>"|<message:quoted>"}';
