// Loads libraries, and the costlier of Node's own modules, on first use: most runs need none.
import { join } from 'node:path';

/** The folder of the built files, set by the build. */
declare const LQ_DIST: string;

export const builtFile = (name: string): string => join(LQ_DIST, name);

let load: ((name: string) => unknown) | undefined;

/** Each library is a bundle of its own. */
export function lazy<Library>(name: string): () => Library {
  let library: Library | undefined;
  return () => {
    load ??= require(builtFile('load.cjs')) as (name: string) => unknown;
    library ??= load(`vendor-${name}`) as Library;
    return library;
  };
}

export const vendor = {
  alasql: lazy<typeof import('alasql')>('alasql'),
  bzip2: lazy<() => NodeJS.ReadWriteStream>('unbzip2-stream'),
  chrono: lazy<typeof import('chrono-node/en')>('chrono-node'),
  eventStream: lazy<typeof import('eventsource-parser')>('eventsource-parser'),
  iconv: lazy<typeof import('iconv-lite')>('iconv-lite'),
  jq: lazy<typeof import('jq-wasm/inline')>('jq-wasm'),
  jsonc: lazy<typeof import('jsonc-parser')>('jsonc-parser'),
  protobuf: lazy<typeof import('@bufbuild/protobuf/wire')>('protobuf'),
  re2: lazy<typeof import('re2js')>('re2js'),
  split2: lazy<typeof import('split2')>('split2'),
  stringWidth: lazy<typeof import('string-width')>('string-width'),
  table: lazy<typeof import('cli-table3')>('cli-table3'),
  toml: lazy<typeof import('smol-toml')>('smol-toml'),
  xz: lazy<typeof import('xz-decompress')>('xz-decompress'),
  yaml: lazy<typeof import('yaml')>('yaml'),
  zstd: lazy<typeof import('zstddec/stream')>('zstddec'),
};

/** Node's own modules that cost milliseconds to load. */
export const builtin = {
  childProcess: (): typeof import('node:child_process') => require('node:child_process'),
  crypto: (): typeof import('node:crypto') => require('node:crypto'),
  module: (): typeof import('node:module') => require('node:module'),
  net: (): typeof import('node:net') => require('node:net'),
  os: (): typeof import('node:os') => require('node:os'),
  stream: (): typeof import('node:stream') => require('node:stream'),
  tls: (): typeof import('node:tls') => require('node:tls'),
  tty: (): typeof import('node:tty') => require('node:tty'),
  v8: (): typeof import('node:v8') => require('node:v8'),
  workers: (): typeof import('node:worker_threads') => require('node:worker_threads'),
  zlib: (): typeof import('node:zlib') => require('node:zlib'),
};
