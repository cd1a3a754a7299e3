// Which containers `--docker` and `--compose` stand for.
import { didYouMean } from '../../../grammar/errors.js';
import { globPattern } from '../../input/expand.js';
import type { Container, ListedContainer } from './api.js';
import { type ComposeProject, PROJECT_LABEL } from './compose.js';
import { SERVICE_LABEL } from './entries.js';

const ONE_OFF_LABEL = 'com.docker.compose.oneoff';
/** As `docker ps` shows an id, or longer. */
const ID = /^[\da-f]{12,64}$/;
const MAX_NAMED = 8;

function listOfNames(names: readonly string[]): string {
  const sorted = [...new Set(names)].sort();
  const more = sorted.length > MAX_NAMED ? `, and ${sorted.length - MAX_NAMED} more` : '';
  return sorted.slice(0, MAX_NAMED).join(', ') + more;
}

export class ContainerSelector {
  /** With no `patterns`, any name will do. Within a project they match services too. */
  constructor(
    private readonly patterns: readonly string[],
    private readonly project: ComposeProject | undefined,
  ) {}

  matches(container: Container): boolean {
    const { patterns } = this;
    if (this.project && !this.project.has(container)) return false;
    return patterns.length === 0 || patterns.some((pattern) => this.fits(pattern, container));
  }

  /** A stopped one is read if it was named exactly, or is a service: that it is down is the news. */
  isRead(container: ListedContainer): boolean {
    if (!this.matches(container)) return false;
    const isService = this.project !== undefined && container.labels[ONE_OFF_LABEL] !== 'True';
    const isNamed = this.patterns.some((pattern) => namesExactly(pattern, container));
    return container.isRunning || isService || isNamed;
  }

  /** What was asked for and is not there, each with its mend. */
  complaints(all: readonly ListedContainer[]): string[] {
    const { project, patterns } = this;
    const read = all.filter((container) => this.isRead(container));
    if (project && !all.some(project.has)) {
      const others = all.flatMap(({ labels }) => labels[PROJECT_LABEL] ?? []);
      const mend = others.length
        ? `name one of ${listOfNames(others)} with --compose=PROJECT`
        : 'start it with docker compose up';
      return [`the Compose project "${project.name}" has no containers: ${mend}`];
    }
    const within = all.filter((container) => project?.has(container) ?? true);
    if (patterns.length === 0) {
      return read.length ? [] : [`no container is running: ${mendAmong(within, within)}`];
    }
    return patterns
      .filter((pattern) => !read.some((container) => this.fits(pattern, container)))
      .map((pattern) => {
        const stopped = within.filter((container) => this.fits(pattern, container));
        const guess = didYouMean(pattern, namesOf(within));
        const mend = (stopped.length === 0 && guess) || mendAmong(stopped, within);
        return `no running container matches "${pattern}": ${mend}`;
      });
  }

  private fits(pattern: string, container: Container): boolean {
    const service = this.project && container.labels[SERVICE_LABEL];
    const glob = globPattern(pattern);
    const fitsService = service !== undefined && glob.test(service);
    return glob.test(container.name) || fitsService || namesExactly(pattern, container);
  }
}

const namesOf = (containers: readonly Container[]): string[] => containers.map(({ name }) => name);

const namesExactly = (pattern: string, { id, name }: Container): boolean =>
  pattern === name || (ID.test(pattern) && id.startsWith(pattern));

function mendAmong(stopped: readonly Container[], all: readonly ListedContainer[]): string {
  if (stopped.length) {
    return `to read a stopped one, name it exactly with --docker=NAME: ${listOfNames(namesOf(stopped))}`;
  }
  const running = namesOf(all.filter(({ isRunning }) => isRunning));
  return running.length ? `those that run are ${listOfNames(running)}` : 'see docker ps -a';
}
