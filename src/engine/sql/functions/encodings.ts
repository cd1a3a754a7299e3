// SQL's functions on text in a standard form: hashes, hex, base64, URLs and addresses.
import { LqError } from '../../../grammar/errors.js';
import { isInRanges, parseRange } from '../../value/address.js';
import type { Cell } from '../../value/cell.js';
import { bigIntOf } from '../../value/number.js';
import { builtin } from '../../vendor.js';
import { numberIn } from '../compare.js';
import { compiledOrNull, onText } from './arguments.js';
import type { Scalar, ScalarTable } from './scalar.js';

const BASE64 = /^[A-Za-z\d+/_-]*={0,2}$/;
const URL_PARTS = /^(?:([A-Za-z][A-Za-z\d+.-]*):)?(?:\/\/([^/?#]*))?([^?#]*)\??([^#]*)#?(.*)$/s;

interface Url {
  readonly scheme: string;
  readonly host: string;
  readonly port: string;
  readonly path: string;
  readonly query: string;
  readonly fragment: string;
}

function hashing(algorithm: string): Scalar {
  return {
    arity: [1, 1],
    prepare({ text }) {
      const { createHash } = builtin.crypto();
      return (value) => createHash(algorithm).update(text(value)).digest('hex');
    },
  };
}

/** Null for bytes that are not UTF-8, since no cell holds bytes. */
function textIn(bytes: Buffer): string | null {
  const text = bytes.toString();
  const wasMended = text.includes('\ufffd') && !Buffer.from(text).equals(bytes);
  return wasMended ? null : text;
}

/** A negative integer is in two's complement, in 64 bits. */
function integerHex(whole: bigint | undefined): Cell {
  if (whole === undefined || whole < -(2n ** 63n)) return null;
  const unsigned = whole < 0n ? BigInt.asUintN(64, whole) : whole;
  return unsigned.toString(16).toUpperCase();
}

function fromHex(digits: string): Cell {
  if (/[^\da-f]/i.test(digits)) return null;
  const pairs = digits.length % 2 === 0 ? digits : `0${digits}`;
  return textIn(Buffer.from(pairs, 'hex'));
}

function fromBase64(text: string): Cell {
  const isValid = BASE64.test(text) && text.replace(/=+$/, '').length % 4 !== 1;
  return isValid ? textIn(Buffer.from(text, 'base64')) : null;
}

function percentEncoded(text: string): string {
  return text.replace(/[^\w.~-]+/g, (run) =>
    Buffer.from(run).toString('hex').toUpperCase().replace(/../g, '%$&'),
  );
}

/** A per cent sign that starts no escape stands for itself. */
function percentDecoded(text: string): string | null {
  try {
    return text.replace(/(?:%[\da-f]{2})+/gi, (run) => decodeURIComponent(run));
  } catch {
    // The escapes spell bytes that are not UTF-8.
    return null;
  }
}

/** Any text parts this way, so a request's bare `/path?query` does too. Nothing is normalised. */
function urlOf(text: string): Url {
  const [, scheme = '', authority = '', path = '', query = '', fragment = ''] =
    URL_PARTS.exec(text) ?? [];
  const place = authority.slice(authority.lastIndexOf('@') + 1);
  const [suffix = '', port = ''] = /:(\d*)$/.exec(place) ?? [];
  const host = place.slice(0, place.length - suffix.length);
  return { scheme, host, port, path, query, fragment };
}

const urlPart = (pick: (url: Url) => Cell): Scalar => onText(1, 1, (text) => pick(urlOf(text)));

function parameterOf(text: string, name: string): Cell {
  const pairs = urlOf(text).query.split('&');
  const pair = pairs.find((each) => each === name || each.startsWith(`${name}=`));
  if (pair === undefined) return null;
  return percentDecoded(pair.slice(name.length + 1).replaceAll('+', ' '));
}

function addressRange(text: string): NonNullable<ReturnType<typeof parseRange>> {
  const range = parseRange(text);
  if (range) return range;
  throw new LqError(`"${text}" is not an address range: write one like '10.0.0.0/8'`);
}

export const ENCODING_FUNCTIONS: ScalarTable = {
  md5: hashing('md5'),
  sha1: hashing('sha1'),
  sha256: hashing('sha256'),
  'hex to_hex': {
    arity: [1, 1],
    prepare:
      ({ text }) =>
      (value) => {
        const number = typeof value === 'string' ? undefined : numberIn(value);
        if (number !== undefined) return integerHex(bigIntOf(number));
        return Buffer.from(text(value)).toString('hex').toUpperCase();
      },
  },
  'unhex from_hex': onText(1, 1, fromHex),
  'to_base64 base64 base64encode': onText(1, 1, (text) => Buffer.from(text).toString('base64')),
  'from_base64 base64decode': onText(1, 1, fromBase64),

  'url_encode encodeurlcomponent': onText(1, 1, percentEncoded),
  'url_decode decodeurlcomponent': onText(1, 1, percentDecoded),
  url_extract_protocol: urlPart(({ scheme }) => scheme),
  url_extract_host: urlPart(({ host }) => host),
  url_extract_port: urlPart(({ port }) => (/^\d{1,5}$/.test(port) ? Number(port) : null)),
  url_extract_path: urlPart(({ path }) => percentDecoded(path)),
  url_extract_query: urlPart(({ query }) => percentDecoded(query)),
  url_extract_fragment: urlPart(({ fragment }) => percentDecoded(fragment)),
  url_extract_parameter: onText(2, 2, parameterOf),

  'in_cidr isipaddressinrange': {
    arity: [2, 2],
    prepare(setting, [, constant]) {
      const rangeOf = compiledOrNull(setting, constant, addressRange);
      return (address, text) => {
        const range = rangeOf(text);
        if (!range) return null;
        return isInRanges(setting.text(address), [range]) ?? false;
      };
    },
  },
};
