// SQL's scalar functions, under all their names.

import { TIME_FUNCTIONS } from '../times/functions.js';
import { ENCODING_FUNCTIONS } from './encodings.js';
import { GENERIC_FUNCTIONS } from './generic.js';
import { JSON_FUNCTIONS } from './json.js';
import { LIST_FUNCTIONS } from './lists.js';
import { NUMBER_FUNCTIONS } from './numbers.js';
import { TEMPLATE_FUNCTIONS } from './printf.js';
import { REGEX_FUNCTIONS } from './regexes.js';
import type { Scalar } from './scalar.js';
import { TEXT_FUNCTIONS } from './text.js';

let byName: ReadonlyMap<string, Scalar> | undefined;

/**
 * The functions that a query may call. `coalesce` is compiled apart, since it need not read all its
 * arguments. The table is made on first use, since most runs have no query.
 */
export function scalarFunctions(): ReadonlyMap<string, Scalar> {
  byName ??= new Map(
    Object.entries<Scalar>({
      ...TEXT_FUNCTIONS,
      ...REGEX_FUNCTIONS,
      ...TEMPLATE_FUNCTIONS,
      ...ENCODING_FUNCTIONS,
      ...NUMBER_FUNCTIONS,
      ...LIST_FUNCTIONS,
      ...JSON_FUNCTIONS,
      ...GENERIC_FUNCTIONS,
      ...TIME_FUNCTIONS,
    }).flatMap(([names, scalar]) => names.split(' ').map((name) => [name, scalar] as const)),
  );
  return byName;
}
