// Finds and runs the examples: each `$ command` in a console block of the README or of a page in
// docs/.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Paths from the root. */
export const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs')).flatMap((name) =>
    name.endsWith('.md') ? [`docs/${name}`] : [],
  ),
];

const BLOCK = /^```console\n(.*?)^```$/gms;
/** A command goes on over lines that end in a backslash, and over the lines of a quoted text. */
const EXAMPLE = /^\$ ((?:'[^']*'|"[^"]*"|\\.|[^'"\\\n])*)\n(.*?)(?=^\$ |(?!.))/gms;

/** `at` is the offset of the output in the page. */
export function examplesIn(page) {
  return [...page.matchAll(BLOCK)].flatMap((block) =>
    [...block[0].slice(0, -3).matchAll(EXAMPLE)].map(
      ({ 0: whole, 1: command, 2: output, index }) => ({
        command,
        output,
        at: block.index + index + whole.length - output.length,
      }),
    ),
  );
}

const PRELUDE = `
  node() { "$NODE" "$@"; }
  lq() { node --require "$ROOT/docs/tools/as-terminal.cjs" "$ROOT/dist/lq.cjs" "$@"; }
  exec >>"$SCREEN" 2>&1`;

/** What a command prints on both streams, run in docs/samples with none of the user's settings. */
export async function run(command, { colour = false } = {}) {
  const home = mkdtempSync(join(tmpdir(), 'lq-docs-'));
  const SCREEN = join(home, 'screen');
  const env = {
    PATH: process.env.PATH,
    HOME: home,
    NODE: process.execPath,
    ROOT,
    SCREEN,
    LQ_PAGER: '',
    NO_COLOR: colour ? '' : '1',
  };
  try {
    await once(
      spawn('sh', ['-c', `${PRELUDE}\n${command}`], {
        cwd: join(ROOT, 'docs/samples'),
        env,
        stdio: 'ignore',
      }),
      'exit',
    );
    return readFileSync(SCREEN, 'utf8');
  } finally {
    rmSync(home, { recursive: true });
  }
}
