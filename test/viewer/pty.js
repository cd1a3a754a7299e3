import { spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { Emulator } from './emulator.js';

export const quoted = (word) => `'${word.replaceAll("'", "'\\''")}'`;

/** The built lq, with no config, as a shell would run it. */
export const LQ = `${quoted(process.execPath)} ${quoted(fileURLToPath(new URL('../../dist/lq.cjs', import.meta.url)))} --config -`;

/** Runs a shell command on a real pseudo-terminal, which the system's `script` provides. */
export class Pty extends Emulator {
  constructor(command, { columns = 100, rows = 24, cwd } = {}) {
    super(columns, rows);
    const sized = `stty cols ${columns} rows ${rows}; ${command}`;
    const args =
      process.platform === 'linux'
        ? ['-qec', sized, '/dev/null']
        : ['-q', '/dev/null', 'sh', '-c', sized];
    const env = {
      PATH: process.env.PATH,
      TMPDIR: process.env.TMPDIR,
      SHELL: '/bin/sh',
      TERM: 'xterm-256color',
      LANG: 'C.UTF-8',
    };
    this.child = spawn('script', args, { cwd, env, stdio: ['pipe', 'pipe', 'inherit'] });
    this.child.stdout.on('data', (bytes) => this.xterm.write(bytes));
    this.child.stdin.on('error', () => {});
    this.ended = new Promise((resolve, reject) =>
      this.child.on('close', resolve).on('error', reject),
    );
  }

  send(keys) {
    this.child.stdin.write(keys);
  }

  /** Hangs the terminal up. */
  async close() {
    this.child.kill('SIGKILL');
    await this.ended;
  }
}
