// Which files this and other processes have open. Only Linux tells, and only of the same user's.
// Processes and their files come and go while they are looked at, so any look may fail.
import { type BigIntStats, readdirSync, readFileSync, readlinkSync, statSync } from 'node:fs';
import { attempt } from '../value/attempt.js';

/** What tells a file from all others that exist at the same time, whatever its names. */
export const identityOf = ({ dev, ino }: BigIntStats): string => `${dev} ${ino}`;

/** Undefined for all but a regular file. */
export function identityAt(path: string): string | undefined {
  const stats = attempt(() => statSync(path, { bigint: true, throwIfNoEntry: false }));
  return stats?.isFile() ? identityOf(stats) : undefined;
}

const targetOf = (pid: string, fd: string | number): string | undefined =>
  attempt(() => readlinkSync(`/proc/${pid}/fd/${fd}`));

export const pathOfDescriptor = (fd: number): string | undefined => targetOf('self', fd);

const processes = (): string[] =>
  (attempt(() => readdirSync('/proc')) ?? []).filter((name) => /^\d+$/.test(name));

const descriptorsOf = (pid: string): string[] =>
  attempt(() => readdirSync(`/proc/${pid}/fd`)) ?? [];

function isForWriting(pid: string, fd: string): boolean {
  const info = attempt(() => readFileSync(`/proc/${pid}/fdinfo/${fd}`, 'latin1')) ?? '';
  // The flags are in octal, and their two lowest bits are 0 for reading only.
  return /^flags:\s*\d*[1256]$/m.test(info);
}

/** Whether some process is known to have this file open for writing. */
export function hasWriter(identity: string): boolean {
  return processes().some((pid) =>
    descriptorsOf(pid).some(
      (fd) => identityAt(`/proc/${pid}/fd/${fd}`) === identity && isForWriting(pid, fd),
    ),
  );
}

/** Of most programs, only standard output is sure to hold what they read. */
function outputsOf(pid: string): string[] {
  const isTee = attempt(() => readFileSync(`/proc/${pid}/comm`, 'latin1')) === 'tee\n';
  if (!isTee) return ['1'];
  return descriptorsOf(pid).filter((fd) => fd !== '2' && isForWriting(pid, fd));
}

/** The identities of the files in which this process's pipe ends, as through `| grep x | tee f`. */
export function filesDownstream(fd: number): string[] {
  const first = pathOfDescriptor(fd);
  if (first === undefined) return [];
  const readers = processes().map((pid) => ({ pid, input: targetOf(pid, 0) }));
  const pipes = new Set([first]);
  const files: string[] = [];
  for (const pipe of pipes) {
    for (const { pid } of readers.filter(({ input }) => input === pipe)) {
      for (const output of outputsOf(pid)) {
        const target = targetOf(pid, output);
        const identity = identityAt(`/proc/${pid}/fd/${output}`);
        if (identity !== undefined) files.push(identity);
        else if (target?.startsWith('pipe:')) pipes.add(target);
      }
    }
  }
  return files;
}

/** The identities of the files of `--save`, which following must never take for inputs. */
export const SAVED_BY_THIS_PROCESS = new Set<string>();
