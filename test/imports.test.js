// The shape of the source: who may import whom. Imports of types count too.
import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';

const SOURCE = new URL('../src/', import.meta.url);
const LAYERS = ['grammar', 'engine', 'cli'];

const files = readdirSync(SOURCE, { recursive: true })
  .map((path) => path.replaceAll('\\', '/'))
  .filter((path) => /\.c?ts$/.test(path));
const imports = files.flatMap((file) =>
  [
    ...readFileSync(new URL(file, SOURCE), 'utf8').matchAll(
      /(?:\bfrom |^import |\bimport\(|\brequire\()'([^']+)'/gm,
    ),
  ].map(([, name]) =>
    name.startsWith('.')
      ? { file, target: posix.join(posix.dirname(file), name) }
      : { file, library: name },
  ),
);
const internal = imports.filter(({ target }) => target);
const layerOf = (path) => LAYERS.indexOf(path.split('/')[0]);

test('imports point from cli to engine to grammar', () => {
  expect(new Set(internal.map(({ file }) => file.split('/')[0]))).toEqual(new Set(LAYERS));
  expect(internal.filter(({ file, target }) => layerOf(target) > layerOf(file))).toEqual([]);
});

const withoutExtension = (path) => path.replace(/\.c?[jt]s$/, '');

/** The cycles of imports between the parts that `partOf` puts each path in. */
function cyclesAmong(partOf) {
  const edges = new Map();
  for (const { file, target } of internal) {
    const from = partOf(file);
    if (from !== partOf(target)) edges.set(from, new Set(edges.get(from)).add(partOf(target)));
  }
  const cycles = [];
  const done = new Set();
  const visit = (part, trail) => {
    if (trail.includes(part)) cycles.push([...trail.slice(trail.indexOf(part)), part].join(' -> '));
    else if (!done.has(part)) {
      for (const next of edges.get(part) ?? []) visit(next, [...trail, part]);
      done.add(part);
    }
  };
  for (const part of edges.keys()) visit(part, []);
  return cycles;
}

test('no folders import each other in a cycle', () => {
  // A file right inside a layer, such as engine/index.ts, stands for itself.
  const cycles = cyclesAmong((path) => withoutExtension(path).split('/').slice(0, 2).join('/'));
  expect(cycles).toEqual([]);
});

test('no files import each other in a cycle', () => {
  expect(cyclesAmong(withoutExtension)).toEqual([]);
});

test('no name of a type or a class is exported by two files', () => {
  const declaration = /^export (?:abstract )?(?:type|interface|class) (\w+)/gm;
  const names = files.flatMap((file) => {
    const text = readFileSync(new URL(file, SOURCE), 'utf8');
    return [...text.matchAll(declaration)].map(([, name]) => name);
  });
  expect(names).toContain('Plan');
  expect(names.filter((name, index) => names.indexOf(name) !== index)).toEqual([]);
});

test('only the table of passes knows the kinds of pass', () => {
  const isPass = ({ target }) => /^engine\/(?:scan\/scan|live\/follow)\.js$/.test(target);
  expect(new Set(internal.filter(isPass).map(({ file }) => file))).toEqual(
    new Set(['engine/run/passes.ts']),
  );
});

test('only the grammar knows Chevrotain', () => {
  const users = imports
    .filter(({ library }) => library === 'chevrotain')
    .map(({ file }) => file.split('/')[0]);
  expect(new Set(users)).toEqual(new Set(['grammar']));
});
