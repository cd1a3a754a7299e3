// `--py` and `--ruby` in the system's own Python and Ruby.
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { eventually, runLq, startLq } from '../support/running-lq.js';

const env = { PATH: `/usr/bin:${process.env.PATH}` };
const lq = (args, input, cwd) => runLq(args, { env, input, cwd });

const CODES = {
  '--py': {
    doubled: '[x["n"] * 2, x["n"] / 2 > 1]',
    odd: 'x["n"] if x["n"] % 2 else skip',
    callable: 'len',
    lazy: '(y for y in {x["n"]})',
    notFinite: '[float("nan"), "NaN", math.inf]',
    sum: 'sum(r["n"] for r in x)',
    divided: '6 // (x["n"] - 2)',
    prints: 'print("said") or skip',
    pid: 'os.getpid()',
    dies: 'os._exit(7)',
    loops: 'print(os.getpid(), flush=True) or sum(1 for _ in itertools.count())',
  },
  '--ruby': {
    doubled: '[x["n"] * 2, x["n"] / 2.0 > 1]',
    odd: 'x["n"].odd? ? x["n"] : skip',
    callable: '->(r) { r.size }',
    lazy: 'Set[x["n"]].each',
    notFinite: '[Float::NAN, "NaN", Float::INFINITY]',
    sum: 'x.sum { |r| r["n"] }',
    divided: '6 / (x["n"] - 2)',
    prints: 'puts("said") || skip',
    pid: 'Process.pid',
    dies: 'exit!(7)',
    loops: 'puts(Process.pid) || $stdout.flush && loop {}',
  },
};

describe.each(Object.entries(CODES))('%s', (flag, codes) => {
  const out = async (code, input, ...more) => (await lq([flag, code, ...more], input)).out;

  test('records pass as data, and come back the same', async () => {
    const line = JSON.stringify({ msg: '"); exit(1) #{`id`} \\n\n\u2028é😀', a: [null, {}, -0.5] });
    expect(await out('x', `${line}\n`)).toBe(`${line}\n`);
    expect(await out('x["s"]', '{"s":"a\\ud800b"}\n')).toBe('a\ufffdb\n');
    expect(await out(codes.doubled, 'n=9007199254740993\n')).toBe('[18014398509481986,true]\n');
  });

  test('results are as those of -j', async () => {
    const input = 'n=1\nn=2\nn=3\n';
    expect(await out(codes.odd, input, flag, 'x + 1')).toBe('2\n4\n');
    expect(await out(codes.callable, 'a=1 b=2\n')).toBe('2\n');
    expect(await out(codes.lazy, 'n=1\n')).toBe('[1]\n');
    expect(await out(codes.notFinite, 'n=1\n')).toBe('[null,"NaN",null]\n');
    expect(await out(codes.sum, input, '--slurp')).toBe('6\n');
    expect(await out('x', input, '--sql', 'select sum(n) as n', '-O', 'csv')).toBe('n\n6\n');
    expect(await out('x + "!"', 'a b\n', '--input-format', 'text')).toBe('a b!\n');
    expect(await out(codes.prints, 'n=1\n')).toBe('said\n');
  });

  test('one process serves all the records', async () => {
    const pids = (await out(codes.pid, 'n=1\n'.repeat(5000))).trimEnd().split('\n');
    expect([pids.length, new Set(pids).size]).toEqual([5000, 1]);
  });

  test('a fault names the record and the code, after what came before it', async () => {
    expect(await lq([flag, codes.divided], 'n=1\nn=2\nn=3\n')).toEqual({
      status: 2,
      out: '-6\n',
      err: expect.stringMatching(/^lq: <stdin>:2: --\w+ "6 .*": ZeroDivisionError: .*\n$/),
    });
    const invalid = await startLq([flag, 'x['], { env }).ended;
    expect([invalid.status, invalid.err]).toEqual([2, expect.stringContaining('is not valid')]);
    expect((await lq([flag, codes.dies], 'n=1\n')).err).toContain('ended, with status 7');
  });

  test('a live input is answered at once, and the child never outlives lq', async () => {
    const run = startLq([flag, codes.loops], { env });
    run.child.stdin.write('n=1\n');
    const pid = Number(await run.until(() => run.out));
    expect(existsSync(`/proc/${pid}/exe`)).toBe(true);
    run.child.kill('SIGKILL');
    await eventually(() => !existsSync(`/proc/${pid}/exe`));
  });

  test('no code in the working folder runs', async () => {
    const cwd = mkdtempSync(join(tmpdir(), 'lq-code-'));
    onTestFinished(() => rmSync(cwd, { recursive: true }));
    for (const name of ['json.py', 'json.rb']) writeFileSync(join(cwd, name), 'print("ran")');
    expect((await lq([flag, 'x'], 'n=1\n', cwd)).out).toBe('{"n":1}\n');
  });
});
