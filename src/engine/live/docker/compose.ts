// Tells which Compose project a folder belongs to. A file that cannot be read names no project.
import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { attempt } from '../../value/attempt.js';
import { vendor } from '../../vendor.js';
import type { Container } from './api.js';

export const PROJECT_LABEL = 'com.docker.compose.project';
const FOLDER_LABEL = 'com.docker.compose.project.working_dir';
const FILE_NAMES = ['compose.yaml', 'compose.yml', 'docker-compose.yaml', 'docker-compose.yml'];

export interface ComposeProject {
  readonly name: string;
  has(container: Container): boolean;
}

/** Compose looks in the folders above too. */
function composeFileAbove(folder: string): string | undefined {
  const file = FILE_NAMES.map((name) => join(folder, name)).find((path) => existsSync(path));
  return file ?? (dirname(folder) === folder ? undefined : composeFileAbove(dirname(folder)));
}

function nameInDotEnv(folder: string): string | undefined {
  const text = attempt(() => readFileSync(join(folder, '.env'), 'utf8')) ?? '';
  return /^\s*(?:export\s+)?COMPOSE_PROJECT_NAME\s*=\s*["']?([\w-]+)/m.exec(text)?.[1];
}

function nameInFile(path: string): string | undefined {
  const name = attempt(
    () => vendor.yaml().parse(readFileSync(path, 'utf8'), { logLevel: 'error' }).name,
  );
  return typeof name === 'string' && !name.includes('$') ? name : undefined;
}

const nameOfFolder = (folder: string): string =>
  basename(folder)
    .toLowerCase()
    .replace(/[^a-z\d_-]/g, '')
    .replace(/^[_-]+/, '');

export const projectNamed = (name: string): ComposeProject => ({
  name,
  has: ({ labels }) => labels[PROJECT_LABEL] === name,
});

/**
 * The name may have come from `-p`, which leaves no trace in the folder. So the containers that
 * were started from there count first, and a name that lq works out only if there are none.
 */
export function projectOfFolder(
  workingFolder: string,
  env: NodeJS.ProcessEnv,
  containers: readonly Container[],
): ComposeProject {
  if (env.COMPOSE_PROJECT_NAME) return projectNamed(env.COMPOSE_PROJECT_NAME);
  const file = composeFileAbove(workingFolder);
  const folder = file ? dirname(file) : workingFolder;
  const isFromHere = ({ labels }: Container): boolean => {
    const from = labels[FOLDER_LABEL];
    return from !== undefined && (attempt(() => realpathSync(from)) ?? from) === folder;
  };
  const started = containers.find(isFromHere);
  if (started) return { name: started.labels[PROJECT_LABEL], has: isFromHere };
  const name = nameInDotEnv(folder) ?? (file && nameInFile(file)) ?? nameOfFolder(folder);
  return { name, has: (container) => isFromHere(container) || projectNamed(name).has(container) };
}
