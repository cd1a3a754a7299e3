// What a log in columns declares about its rows.
import type { Dialect } from './cells.js';

/** Plain data, so that it crosses to worker threads. */
export interface Header extends Dialect {
  /** None is blank, and no two are the same. */
  readonly names: readonly string[];
  /** The cells that stand for no value, beside the empty one. */
  readonly absent: readonly string[];
  /** The column of the time, where the format says which it is. */
  readonly timeName?: string;
  /** Whether a line that starts with `#` is a directive, which may declare another header. */
  readonly hasDirectives: boolean;
  /**
   * The text of the header's own row and of those above it. Where files were joined they come
   * again, and are no records.
   */
  readonly ownRows: readonly string[];
}

/** The name of a column that has none. */
export const nameByPlace = (index: number): string => `column${index + 1}`;

/** A repeated name gets a number: `host`, `host_2`. */
export function namesOf(cells: readonly string[]): string[] {
  const given = cells.map((cell, index) => cell.trim() || nameByPlace(index));
  const reserved = new Set(given);
  const counts = new Map<string, number>();
  return given.map((name) => {
    let count = (counts.get(name) ?? 0) + 1;
    while (count > 1 && reserved.has(`${name}_${count}`)) count++;
    counts.set(name, count);
    return count === 1 ? name : `${name}_${count}`;
  });
}

const W3C_FIELDS = /^#Fields:[ \t]*(?=\S)/i;
const ZEEK_FIELDS = '#fields\t';

/**
 * The header that a directive declares: `#Fields:` of the W3C's extended format, or Zeek's
 * `#fields`.
 */
export function declaredHeader(line: string): Header | undefined {
  if (line.startsWith(ZEEK_FIELDS)) {
    const names = namesOf(line.slice(ZEEK_FIELDS.length).split('\t'));
    return {
      padded: false,
      hasDirectives: true,
      separator: '\t',
      quoting: 'none',
      names,
      absent: ['-', '(empty)'],
      ownRows: [],
    };
  }
  const directive = W3C_FIELDS.exec(line);
  if (!directive) return undefined;
  const list = line.slice(directive[0].length).trimEnd();
  const hasCommas = list.includes(',');
  const names = namesOf(list.split(hasCommas ? ',' : /[ \t]+/));
  return {
    padded: false,
    hasDirectives: true,
    separator: hasCommas ? ',' : ' ',
    quoting: 'one-line',
    names,
    absent: ['-'],
    // Some of Exchange's logs have the bare list too, as their first line.
    ownRows: [list],
  };
}

/**
 * Fields that only a flow log has. Those of a custom format come in any order, and AWS adds new
 * ones.
 */
const FLOW_LOG_NAME =
  /^(?:(?:pkt-)?(?:src|dst)addr|(?:src|dst)port|(?:account|interface|vpc|subnet|instance|az|tgw|tgw-attachment)-id|log-status|tcp-flags|flow-direction|traffic-path)$/;

/**
 * The header of a VPC or transit gateway flow log, if the line is one. `next` is the line below it.
 */
export function flowLogHeader(line: string, next: string | undefined): Header | undefined {
  const words = line.trimEnd().split(' ');
  const isOwnName = (word: string): boolean => FLOW_LOG_NAME.test(word);
  const isCommonName = (word: string): boolean =>
    /^(?:version|protocol|packets|bytes|start|end|action|type|region)$/.test(word);
  const known = words.filter((word) => isOwnName(word) || isCommonName(word));
  const isMostlyKnown = known.length >= 2 && words.some(isOwnName);
  const areNames = words.every(
    (word) => /^[a-z][a-z\d-]*$/.test(word) && (known.includes(word) || word.includes('-')),
  );
  const fitsNext = next === undefined || next.trimEnd().split(' ').length >= words.length;
  if (!isMostlyKnown || !areNames || !fitsNext) return undefined;
  return {
    separator: ' ',
    quoting: 'none',
    padded: false,
    names: namesOf(words),
    timeName: 'start',
    absent: ['-'],
    hasDirectives: false,
    ownRows: [line],
  };
}
