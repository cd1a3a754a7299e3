// Keeps the tools of `--mcp` to the paths that the server was given. Every path is judged by where
// it really leads, and one that is outside gets the same answer whether or not it exists.
import { existsSync, realpathSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join, sep } from 'node:path';
import { expandInputs } from '../../engine/input/expand.js';
import { fileSource, type Source } from '../../engine/input/source.js';
import { attempt } from '../../engine/value/attempt.js';
import { LqError } from '../../grammar/errors.js';

type Warn = (message: string) => void;

/** The native one follows a link before the `..` behind it, as opening the file would. */
const realPathOf = (path: string): string | undefined => attempt(() => realpathSync.native(path));

const isWithin = (path: string, root: string): boolean =>
  path === root || path.startsWith(root.endsWith(sep) ? root : root + sep);

export class Confinement {
  /** Real paths. They are found for each call, since a glob or a link may have moved on. */
  private readonly roots: string[];

  constructor(private readonly given: readonly string[]) {
    const filesOfGlob = (glob: string): string[] =>
      expandInputs([glob], () => {}).map(({ name }) => name);
    this.roots = given
      .flatMap((path) => (existsSync(path) ? [path] : filesOfGlob(path)))
      .flatMap((path) => realPathOf(path) ?? []);
  }

  /** The logs that were given, but for those in a folder's subfolders. */
  allSources(warn: Warn): Source[] {
    return this.given.flatMap((path) => this.sourcesAt(path, warn));
  }

  /** None if there are none inside. The path may be relative to a folder that was given, too. */
  sourcesNamed(path: string, warn: Warn): Source[] {
    const folders = isAbsolute(path) ? [] : this.given;
    for (const candidate of [path, ...folders.map((folder) => join(folder, path))]) {
      const sources = this.sourcesAt(candidate, warn);
      if (sources.length > 0) return sources;
    }
    return [];
  }

  /** For `in @path`. */
  readonly locateSetFile = (path: string): string => {
    const real = this.realFileAt(path);
    if (real === undefined) throw this.refusal(`@${path}`);
    return real;
  };

  refusal(path: string): LqError {
    const served = this.given.length ? `, which are ${this.given.join(', ')}` : '';
    return new LqError(`${path} is not among the logs that this server may read${served}`);
  }

  private sourcesAt(path: string, warn: Warn): Source[] {
    const isVisible = (found: string): boolean => {
      const real = realPathOf(found);
      if (real === undefined) return false;
      if (this.holds(real)) return true;
      if (this.holds(realPathOf(dirname(found)) ?? '') && !found.endsWith('..')) {
        warn(`${found} is a link that leads out of this server's paths, and is not read`);
        return false;
      }
      // A glob has to pass through the folders above what was given.
      return this.roots.some((root) => isWithin(root, real));
    };
    return expandInputs([path], warn, isVisible).flatMap(({ path: found }) => {
      const real = found === undefined ? undefined : this.realFileAt(found);
      return real === undefined ? [] : [{ ...fileSource(real), name: found as string }];
    });
  }

  /** Only a regular file: a pipe or a device could hold the server up, or be its own input. */
  private realFileAt(path: string): string | undefined {
    const real = realPathOf(path);
    return real !== undefined && this.holds(real) && statSync(real).isFile() ? real : undefined;
  }

  private holds(real: string): boolean {
    return this.roots.some((root) => isWithin(real, root));
  }
}
