// Where the output goes: standard output, a file or a pager.
import type { ChildProcess } from 'node:child_process';
import {
  closeSync,
  constants,
  existsSync,
  fstatSync,
  ftruncateSync,
  openSync,
  type Stats,
  statSync,
} from 'node:fs';
import { delimiter, join } from 'node:path';
import { reasonOf } from '../engine/input/source.js';
import { builtin } from '../engine/vendor.js';
import { LqError } from '../grammar/errors.js';
import { meansReaderLeft, writeInBackground } from './pipe-output.js';
import { type Messages, STDIN, STDOUT, writeAll } from './terminal.js';

export interface Destination {
  /** False once the reader has gone. */
  write(bytes: Uint8Array): boolean | Promise<boolean>;
  /** Waits for a pager to be quit. */
  close(outcome: { readonly failed: boolean }): void | Promise<void>;
}

/** False for a reader that has gone. Any other failure is thrown. */
function afterFailure(error: unknown, name: string): false {
  if (meansReaderLeft(error)) return false;
  throw new LqError(`cannot write to ${name}: ${reasonOf(error)}`);
}

function writeTo(fd: number, name: string, bytes: Uint8Array): boolean {
  try {
    writeAll(fd, bytes);
    return true;
  } catch (error) {
    return afterFailure(error, name);
  }
}

/** Standard output, where it is a pipe and the input is live. */
export function liveOutput(messages: Messages): Destination {
  return {
    async write(bytes) {
      try {
        await messages.after(writeInBackground(STDOUT, bytes));
        return true;
      } catch (error) {
        return afterFailure(error, 'standard output');
      }
    },
    close: () => {},
  };
}

export const standardOutput: Destination = {
  write: (bytes) => writeTo(STDOUT, 'standard output', bytes),
  close: () => {},
};

/** `inputs` are the paths that the run reads; `-` is standard input. */
export function fileOutput(path: string, inputs: readonly string[]): Destination {
  const identity = (read: () => Stats): string | undefined => {
    try {
      const stats = read();
      return stats.isFile() ? `${stats.dev} ${stats.ino}` : undefined;
    } catch {
      return undefined;
    }
  };
  const own = identity(() => statSync(path));
  const clash =
    own &&
    inputs.find(
      (input) => identity(() => (input === '-' ? fstatSync(STDIN) : statSync(input))) === own,
    );
  if (clash) {
    const input = clash === '-' ? 'on standard input' : clash;
    throw new LqError(`-o ${path} would overwrite the input ${input}: write to another file`);
  }
  try {
    // What the file holds stays until there is something to put in its place, or the run has ended
    // well with nothing.
    const fd = openSync(path, constants.O_WRONLY | constants.O_CREAT);
    let holdsOld = own !== undefined;
    const empty = (): void => {
      if (holdsOld) ftruncateSync(fd);
      holdsOld = false;
    };
    return {
      write(bytes) {
        empty();
        return writeTo(fd, path, bytes);
      },
      close({ failed }) {
        if (!failed) empty();
        closeSync(fd);
      },
    };
  } catch (error) {
    throw new LqError(`cannot write to ${path}: ${reasonOf(error)}`);
  }
}

/** Undefined if there is none, or the user has set it to nothing. */
export function pagerCommand(
  configured: string | undefined,
  env: NodeJS.ProcessEnv,
): string | undefined {
  const chosen = env.LQ_PAGER ?? configured ?? env.PAGER;
  if (chosen !== undefined) return chosen.trim() || undefined;
  const folders = (env.PATH ?? '').split(delimiter);
  const hasLess = folders.some((folder) => existsSync(join(folder, 'less')));
  return hasLess ? 'less' : undefined;
}

const COMMAND_NOT_FOUND = 127;

function startPager(command: string, env: NodeJS.ProcessEnv): ChildProcess {
  // R passes colour through; F and X leave a short result on the screen.
  const LESS = env.LESS === undefined ? 'FRX' : `${env.LESS} -R`;
  // The trap keeps Ctrl-C from ending the shell.
  const script = process.platform === 'win32' ? command : `trap : INT; ${command}`;
  return builtin.childProcess().spawn(script, {
    shell: true,
    env: { ...env, LESS },
    stdio: ['pipe', 'inherit', 'inherit'],
  });
}

/** The pager starts with the first output, so that a progress bar has the screen until then. */
export function pagerOutput(
  command: string,
  env: NodeJS.ProcessEnv,
  onStart: () => void,
): Destination {
  let pager: ChildProcess | undefined;
  let status: Promise<number | null> | undefined;
  return {
    write(bytes) {
      if (!pager) {
        onStart();
        pager = startPager(command, env);
        pager.stdin?.on('error', () => {});
        status = new Promise((resolve) =>
          pager?.on('exit', resolve).on('error', () => resolve(COMMAND_NOT_FOUND)),
        );
      }
      return new Promise((resolve) => pager?.stdin?.write(bytes, (error) => resolve(!error)));
    },
    async close() {
      pager?.stdin?.end();
      if ((await status) === COMMAND_NOT_FOUND) {
        throw new LqError(
          `cannot run the pager "${command}": set LQ_PAGER to another, or give -P for none`,
        );
      }
    },
  };
}
