// SQL's functions on JSON: the objects and arrays of a record, or text that holds JSON.
import { LqError } from '../../../grammar/errors.js';
import type { Cell } from '../../value/cell.js';
import { parseJson } from '../../value/json.js';
import { parseJsonPath } from '../../value/json-path.js';
import { bigIntOf, numericOf, toDouble } from '../../value/number.js';
import {
  addField,
  fieldsOf,
  getField,
  isFields,
  isList,
  listOf,
  textOf,
  toJson,
  type Value,
} from '../../value/value.js';
import type { Setting } from '../setting.js';
import { compiledOrNull, given, valueIn } from './arguments.js';
import { finite, wholeOr } from './arithmetic.js';
import type { Scalar, ScalarTable } from './scalar.js';

/** `found` is undefined where the path leads to nothing. */
type Reading = (found: Value | undefined) => Value;

/** Undefined for text that is not JSON. */
function jsonIn(setting: Setting, cell: Cell): Value | undefined {
  return typeof cell === 'string' ? parseJson(cell) : valueIn(setting, cell);
}

/** A path with a wildcard gives a list, with a reading of each value that it finds. */
function atPath(least: number, read: Reading): Scalar {
  return {
    arity: [least, 2],
    prepare(setting, [, constant]) {
      const pathOf = compiledOrNull(setting, constant, parseJsonPath);
      return (cell, text) => {
        const json = jsonIn(setting, cell);
        if (json === undefined) return null;
        if (text === undefined) return read(json);
        const path = pathOf(text);
        if (!path) return null;
        const found = path.find(json);
        return path.hasWildcard ? listOf(found.map(read)) : read(found[0]);
      };
    },
  };
}

function membersOf(value: Value | undefined): readonly Value[] {
  if (isList(value)) return value.items;
  return isFields(value) ? value.values : [];
}

/** Text is a key. A number is a place in an array or an object, from 1 or from the end. */
function stepInto(value: Value | undefined, step: Value): Value | undefined {
  if (typeof step !== 'number') return getField(value, textOf(step));
  if (step === 0) return undefined;
  return membersOf(value).at(step > 0 ? step - 1 : step);
}

/** ClickHouse's functions take a step in each argument, and have a default for what is absent. */
function bySteps(read: (found: Value | undefined) => Cell): Scalar {
  return {
    arity: [1, Infinity],
    prepare:
      (setting) =>
      (cell, ...rest) => {
        const steps = given(rest).map((step) => valueIn(setting, step));
        return read(steps.reduce(stepInto, jsonIn(setting, cell)));
      },
  };
}

const asText: Reading = (found = null) => (found === null ? null : textOf(found));
const asScalarText: Reading = (found) => (isList(found) || isFields(found) ? null : asText(found));
const keysOf = (found: Value | undefined): Value => listOf(isFields(found) ? [...found.keys] : []);

function arrayLength(found: Value | undefined): Value {
  if (found === undefined) return null;
  return isList(found) ? found.items.length : 0;
}

function typeName(found: Value | undefined): Value {
  if (found === undefined) return null;
  if (found === null) return 'NULL';
  if (typeof found === 'string') return 'VARCHAR';
  if (typeof found === 'boolean') return 'BOOLEAN';
  if (isList(found)) return 'ARRAY';
  if (isFields(found)) return 'OBJECT';
  const whole = bigIntOf(found);
  if (whole === undefined) return 'DOUBLE';
  return whole < 0n ? 'BIGINT' : 'UBIGINT';
}

const wholePart = wholeOr(Math.trunc);

export const JSON_FUNCTIONS: ScalarTable = {
  'json_extract json_extract_path': atPath(2, (found) => found ?? null),
  'json_extract_string json_extract_path_text get_json_object': atPath(2, asText),
  'json_extract_scalar json_value': atPath(1, asScalarText),
  json_exists: atPath(2, (found) => found !== undefined),
  json_type: atPath(1, typeName),
  json_array_length: atPath(1, arrayLength),
  json_keys: atPath(1, (found) => (found === undefined ? null : keysOf(found))),
  'json_valid isvalidjson': {
    arity: [1, 1],
    prepare: (setting) => (cell) => jsonIn(setting, cell) !== undefined,
  },
  'json json_parse parse_json': {
    arity: [1, 1],
    prepare: (setting) => (cell) => jsonIn(setting, cell) ?? null,
  },
  'to_json to_json_string tojsonstring': {
    arity: [1, 1],
    prepare: (setting) => (cell) => toJson(valueIn(setting, cell)),
  },
  json_object: {
    arity: [0, Infinity],
    takesNull: true,
    prepare(setting, constants) {
      if (constants.length % 2 === 1) {
        throw new LqError("json_object takes keys and values in turn, as in json_object('a', 1)");
      }
      return (...cells: Cell[]) => {
        const object = fieldsOf();
        for (let at = 0; at < constants.length; at += 2) {
          if (cells[at] === null) return null;
          addField(object, setting.text(cells[at]), valueIn(setting, cells[at + 1]));
        }
        return object;
      };
    },
  },

  jsonextractstring: bySteps((found) => (typeof found === 'string' ? found : '')),
  jsonextractint: bySteps((found = null) => wholePart(found) ?? 0),
  jsonextractuint: bySteps((found = null) => {
    const isNegative = toDouble(numericOf(found) ?? 0) < 0;
    return isNegative ? 0 : (wholePart(found) ?? 0);
  }),
  jsonextractfloat: bySteps((found = null) => finite(toDouble(numericOf(found) ?? 0))),
  jsonextractbool: bySteps((found) => found === true),
  jsonextractraw: bySteps((found) => (found === undefined ? '' : toJson(found))),
  jsonextractkeys: bySteps(keysOf),
  jsonhas: bySteps((found) => found !== undefined),
  jsonlength: bySteps((found) => membersOf(found).length),
};
