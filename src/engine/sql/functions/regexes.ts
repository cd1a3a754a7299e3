// SQL's functions on regular expressions, with DuckDB's letters for their options.
import { LqError } from '../../../grammar/errors.js';
import { remembering } from '../../filter/compile.js';
import type { Cell } from '../../value/cell.js';
import { compileRegex, type Regex } from '../../value/regex.js';
import { listOf } from '../../value/value.js';
import type { Setting } from '../setting.js';
import { isKnown, onText, orNull } from './arguments.js';
import { integer, type Scalar, type ScalarTable } from './scalar.js';

interface Manner {
  /** Letters that come before the query's own, which overrule them. */
  readonly defaults?: string;
  readonly takesGlobal?: boolean;
  readonly isWhole?: boolean;
}

/** `\1` to `\9` are the groups that a replacement can name. */
const LAST_NUMBERED_GROUP = 9;

const escaped = (text: string): string => text.replace(/[^\w\x80-\uffff]/g, '\\$&');

function checkOptions(options: string, { takesGlobal }: Manner): void {
  const stray = (takesGlobal ? /[^cilmnpsg\s]/u : /[^cilmnps\s]/u).exec(options);
  if (!stray) return;
  throw new LqError(
    `"${stray[0]}" is no option here: use 'i' to ignore case, 's' to let . match a line break, ` +
      "'l' for literal text, or in regexp_replace 'g' for every match",
  );
}

function regexWith(pattern: string, options: string, manner: Manner): Regex {
  checkOptions(options, manner);
  const letters = (manner.defaults ?? '') + options;
  const ignoresCase = /i[^c]*$/.test(letters);
  const dotTakesBreaks = /s[^mnp]*$/.test(letters);
  const source = letters.includes('l') ? escaped(pattern) : pattern;
  // Some flags are understood only in a group that opens the pattern, so that one stays in front.
  const [opening = '', own = ''] = /^\(\?([imsUux]+)\)/.exec(source) ?? [];
  const flags = (ignoresCase ? 'i' : '') + (dotTakesBreaks ? 's' : '') + own;
  const front = flags ? `(?${flags})` : '';
  const body = source.slice(opening.length);
  const regex = compileRegex(front + body);
  if (!manner.isWhole) return regex;
  const commentEnd = own.includes('x') ? '\n' : '';
  return compileRegex(`${front}\\A(?:${body}${commentEnd})\\z`);
}

type RegexOf = (pattern: Cell, options: Cell | undefined) => Regex | null;

/** Compiles once for each pattern and options. `known` is the regex if both are constants. */
function regexArguments(
  setting: Setting,
  constants: readonly (Cell | undefined)[],
  optionsAt: number,
  manner: Manner = {},
): { regexOf: RegexOf; known?: Regex } {
  const pattern = constants[1];
  const options = optionsAt < constants.length ? constants[optionsAt] : '';
  if (isKnown(options)) checkOptions(setting.text(options), manner);
  if (isKnown(pattern) && isKnown(options)) {
    const known = regexWith(setting.text(pattern), setting.text(options), manner);
    return { regexOf: () => known, known };
  }
  const byOptions = remembering((letters) =>
    remembering((source) => orNull(() => regexWith(source, letters, manner))),
  );
  return {
    regexOf: (source, letters = '') => byOptions(setting.text(letters))(setting.text(source)),
  };
}

function checkGroup(setting: Setting, regex: Regex | undefined, group: Cell | undefined): void {
  if (!regex || !isKnown(group)) return;
  const hasGroup = integer(group) >= 0 && integer(group) <= regex.groupCount;
  if (!hasGroup) throw new LqError(`this regex has no group ${setting.text(group)}`);
}

/**
 * The text before the first match, that match's group, the text up to the next match, and so on.
 * Only `replace` visits every match, so it fences each with a mark that the text lacks.
 */
function piecesOf(regex: Regex, text: string, group: number): string[] {
  let mark = '\ue000\ue001';
  while (text.includes(mark)) mark = `\ue000${Math.random()}\ue001`;
  return regex.replace(text, `${mark}\\${group}${mark}`, true).split(mark);
}

/** An empty match parts two characters, but makes no empty part of its own. */
function splitBy(regex: Regex, text: string): string[] {
  const pieces = piecesOf(regex, text, 0);
  const parts = [pieces[0]];
  for (let at = 1; at < pieces.length; at += 2) {
    const after = pieces[at + 1];
    const touchesCut = parts.at(-1) === '' || after === '';
    if (pieces[at] === '' && touchesCut) parts[parts.length - 1] += after;
    else parts.push(after);
  }
  return parts;
}

function matching(manner: Manner): Scalar {
  return {
    arity: [2, 3],
    prepare(setting, constants) {
      const { regexOf, known } = regexArguments(setting, constants, 2, manner);
      if (known) {
        const test = remembering(known.test);
        return (value) => test(setting.text(value));
      }
      return (value, pattern, options) =>
        regexOf(pattern, options)?.test(setting.text(value)) ?? null;
    },
  };
}

export const REGEX_FUNCTIONS: ScalarTable = {
  'regexp_matches regexp_like regexp_contains': matching({}),
  match: matching({ defaults: 's' }),
  regexp_full_match: matching({ isWhole: true }),
  regexp_extract: {
    arity: [2, 4],
    prepare(setting, constants) {
      const { regexOf, known } = regexArguments(setting, constants, 3);
      checkGroup(setting, known, constants[2]);
      const knownGroups = known && remembering((text) => known.groups(text) ?? null);
      return (value, pattern, group, options) => {
        const groupsIn = knownGroups ?? regexOf(pattern, options)?.groups;
        if (!groupsIn) return null;
        return groupsIn(setting.text(value))?.[integer(group)] ?? '';
      };
    },
  },
  regexp_extract_all: {
    arity: [2, 4],
    prepare(setting, constants) {
      const { regexOf, known } = regexArguments(setting, constants, 3);
      checkGroup(setting, known, constants[2]);
      if (integer(constants[2]) > LAST_NUMBERED_GROUP) {
        throw new LqError('regexp_extract_all takes groups 0 to 9: write the others as (?:...)');
      }
      return (value, pattern, place, options) => {
        const regex = regexOf(pattern, options);
        if (!regex) return null;
        const group = integer(place);
        const hasGroup = group >= 0 && group <= Math.min(regex.groupCount, LAST_NUMBERED_GROUP);
        if (!hasGroup) return null;
        const pieces = piecesOf(regex, setting.text(value), group);
        return listOf(pieces.filter((_, index) => index % 2 === 1));
      };
    },
  },
  regexp_replace: {
    arity: [3, 4],
    prepare(setting, constants) {
      const { regexOf } = regexArguments(setting, constants, 3, { takesGlobal: true });
      return (value, pattern, replacement, options = '') => {
        const regex = regexOf(pattern, options);
        const isGlobal = setting.text(options).includes('g');
        return regex?.replace(setting.text(value), setting.text(replacement), isGlobal) ?? null;
      };
    },
  },
  'regexp_split_to_array string_split_regex str_split_regex regexp_split': {
    arity: [2, 3],
    prepare(setting, constants) {
      const { regexOf } = regexArguments(setting, constants, 2);
      return (value, pattern, options) => {
        const regex = regexOf(pattern, options);
        return regex && listOf(splitBy(regex, setting.text(value)));
      };
    },
  },
  regexp_escape: onText(1, 1, escaped),
};
