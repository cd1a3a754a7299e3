import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { fileWith, KEYS, recordLines } from './harness.js';
import { LQ, Pty, quoted } from './pty.js';

function shell(command) {
  const pty = new Pty(command);
  onTestFinished(() => pty.close());
  return pty;
}

/** Runs a command, then tells its status and whether the terminal's settings are as they were. */
const checked = (command) =>
  `before=$(stty -g); ${command}; echo "status $?"; [ "$before" = "$(stty -g)" ] && echo restored`;

function expectNormalModes({ xterm }) {
  expect(xterm.buffer.active.type).toBe('normal');
  expect(xterm.modes).toMatchObject({
    mouseTrackingMode: 'none',
    wraparoundMode: true,
    bracketedPasteMode: false,
  });
}

test('without a terminal, -i is refused', () => {
  const { status, stderr } = spawnSync('sh', ['-c', `${LQ} -i ${quoted(fileWith(''))}`], {
    encoding: 'utf8',
  });
  expect([status, stderr]).toEqual([
    2,
    'lq: -i needs a terminal, and standard output is not one: leave -i out to print the records\n',
  ]);
});

test('with a pipe as input, keys come from the terminal; quitting restores it and prints the command', async () => {
  const pty = shell(checked(`cat ${quoted(fileWith(recordLines(1, 20)))} | ${LQ} -i`));
  await pty.until('20/20');
  pty.send('/level = error\rq');
  await pty.until("-q 'level = error'\nstatus 0\nrestored");
  expectNormalModes(pty);
});

test.each([
  ['a signal', 'SIGTERM', /status 143\nrestored/],
  ['a crash', 'SIGURG', /Error: planted.*status 2\nrestored/s],
])('%s restores the terminal', async (_, signal, ending) => {
  const plant =
    "require('fs').writeFileSync(__filename + '.pid', String(process.pid)); process.on('SIGURG', () => { throw new Error('planted'); });";
  const preload = fileWith(plant, 'preload.cjs');
  const pty = shell(
    checked(
      `NODE_OPTIONS=${quoted(`-r "${preload}"`)} ${LQ} -i ${quoted(fileWith(recordLines(1, 20)))}`,
    ),
  );
  await pty.until('20/20');
  process.kill(Number(readFileSync(`${preload}.pid`, 'utf8')), signal);
  await pty.until(ending);
  expectNormalModes(pty);
});

test('Ctrl-Z gives the shell its terminal, and fg brings the viewer back', async () => {
  const pty = shell(
    `set -m; ${checked(`${LQ} -i ${quoted(fileWith(recordLines(1, 20)))}`)}; read line; fg`,
  );
  await pty.until('20/20');
  pty.send(KEYS.ctrlZ);
  await pty.until('restored');
  expectNormalModes(pty);
  pty.send('\n');
  await pty.until('20/20');
  pty.send('k');
  await pty.until('paused');
});
