// The shape of the source: who may import whom. Imports of types count too.
import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';

const SOURCE = new URL('../src/', import.meta.url);
const LAYERS = ['grammar', 'engine', 'cli'];

const imports = readdirSync(SOURCE, { recursive: true })
  .map((path) => path.replaceAll('\\', '/'))
  .filter((path) => /\.c?ts$/.test(path))
  .flatMap((file) =>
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

test('no folders import each other in a cycle', () => {
  // A file right inside a layer, such as engine/index.ts, stands for itself.
  const partOf = (path) =>
    path
      .replace(/\.c?[jt]s$/, '')
      .split('/')
      .slice(0, 2)
      .join('/');
  const edges = new Map();
  for (const { file, target } of internal)
    if (partOf(file) !== partOf(target))
      edges.set(partOf(file), new Set(edges.get(partOf(file))).add(partOf(target)));
  const [cycles, done] = [[], new Set()];
  const visit = (part, trail) => {
    if (trail.includes(part)) cycles.push([...trail.slice(trail.indexOf(part)), part].join(' -> '));
    else if (!done.has(part)) {
      for (const next of edges.get(part) ?? []) visit(next, [...trail, part]);
      done.add(part);
    }
  };
  for (const part of edges.keys()) visit(part, []);
  expect(cycles).toEqual([]);
});

test('only the grammar knows Chevrotain', () => {
  const users = imports
    .filter(({ library }) => library === 'chevrotain')
    .map(({ file }) => file.split('/')[0]);
  expect(new Set(users)).toEqual(new Set(['grammar']));
});
