// How following tells a new log from a known one, in the cases where that is hard.
import { closeSync, openSync, writeSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { folder, follow, lines, range } from './support/follower.js';

async function following(target, files, ...flags) {
  const logs = folder();
  for (const [name, content] of Object.entries(files)) logs.write(name, content);
  return { logs, run: await follow(logs, target, ...flags) };
}

function writerOf(path, flags = 'a') {
  const fd = openSync(path, flags);
  onTestFinished(() => closeSync(fd));
  return (text) => writeSync(fd, text);
}

/** More than lq unpacks of an archive at first. */
const MANY = 5000;

test('a writer goes on with the renamed file after the new one has begun', async () => {
  const { logs, run } = await following('app.log', { 'app.log': lines(1) });
  const write = writerOf(logs.path('app.log'));
  logs.move('app.log', 'elsewhere');
  write(lines(2));
  logs.write('app.log', lines(3));
  await run.until('n=3');
  write(lines(4));
  await run.until('n=4');
  logs.remove('elsewhere');
  write(lines(5));
  expect(await run.end()).toEqual([1, 2, 3, 4, 5]);
});

test('late rows of a renamed file keep their header', async () => {
  const flags = ['-q', 'b = 6 or a = 7 or bell > 0'];
  const { logs, run } = await following('a.csv', { 'a.csv': 'a,b\n1,2\n3,4\n' }, ...flags);
  logs.move('a.csv', 'a.csv.1');
  logs.write('a.csv', 'a,b\n7,8\n');
  await run.until('7,8');
  logs.append('a.csv.1', '5,6\n');
  await run.end();
  expect(run.text).toBe('a,b\n7,8\n5,6\n');
});

test('a truncated file that has grown past its old size is read from its start', async () => {
  const same = 'x'.repeat(5000);
  const { logs, run } = await following('app.log', { 'app.log': `n=1 ${same}\n` });
  logs.write('app.log', `n=2 ${same}\nn=3\n`);
  expect(await run.end()).toEqual([1, 2, 3]);
  expect(run.warnings).toEqual([expect.stringContaining('app.log was truncated, and no copy')]);
});

test('the zeros that a writer leaves after a truncation are passed over', async () => {
  const { logs, run } = await following('', { 'app.log': '' });
  const write = writerOf(logs.path('app.log'), 'w');
  for (const n of [1, 2, 3]) {
    write(lines(n));
    logs.copy('app.log', `app.log.${4 - n}`);
    logs.write('app.log', '');
    if (n === 1) await run.look();
  }
  write(lines(4));
  await run.end();
  expect(run.text).toBe(lines(1, 2, 3, 4));
});

test('files that come and go under one name are each read', async () => {
  const { logs, run } = await following('', { 'app.log': lines(1) });
  for (const n of [2, 3, 4]) {
    logs.remove('app.log');
    logs.write('app.log', lines(n));
    await run.until(`n=${n}`);
  }
  expect(await run.end()).toEqual([1, 2, 3, 4]);
});

test.each([
  ['a short banner', lines(0)],
  ['a long banner', lines(...Array(MANY).fill(0))],
])('two files with %s are both read whole', async (_, banner) => {
  const { logs, run } = await following('', { 'a.log': banner + lines(1) }, '--tail', '0');
  logs.write('a.log.1', banner);
  await run.look();
  logs.append('a.log.1', lines(2));
  await run.end();
  expect(run.text).toBe(banner + lines(2));
});

test('a rotated log that begins again with the very same lines is new', async () => {
  const { logs, run } = await following('', { 'app.log': lines(1) });
  logs.move('app.log', 'app.log.1');
  logs.write('app.log', lines(1));
  await run.look();
  logs.copy('app.log', 'app.log.2');
  logs.write('app.log', lines(1, 2));
  await run.look();
  logs.move('app.log', 'app.log.3');
  logs.pack('app.log.3');
  logs.write('app.log', lines(1, 2, 3));
  expect(await run.end()).toEqual([1, 1, 2, 1, 2, 3]);
});

test('a file that is replaced by a longer copy of itself goes on', async () => {
  const { logs, run } = await following('app.log', { 'app.log': lines(1, 2) });
  logs.write('../next', lines(1, 2, 3));
  logs.move('../next', 'app.log');
  expect(await run.end()).toEqual([1, 2, 3]);
});

test('a copy under any name is not read, and lq says so', async () => {
  const { logs, run } = await following('', { 'app.log': lines(1) });
  logs.copy('app.log', 'notes.txt');
  await run.until('notes.txt so far repeats app.log');
  expect(await run.end()).toEqual([1]);
});

test('an old archive that is unpacked or copied is not read again', async () => {
  const old = lines(...range(1, MANY));
  const { logs, run } = await following('', { 'app.log.2.gz': gzipSync(old) }, '--tail', '1');
  logs.copy('app.log.2.gz', 'again.gz');
  logs.write('app.log.2', old);
  expect(await run.end()).toEqual([MANY]);
});

test.each([1, 12, 5000])(
  'the rest of a log comes from an archive first seen at %i bytes',
  async (cut) => {
    const { logs, run } = await following('app.log', { 'app.log': lines(1) });
    const packed = gzipSync(lines(...range(1, MANY)));
    logs.write('app.log.1.gz', packed.subarray(0, cut));
    logs.write('app.log', lines(MANY + 1));
    await run.look();
    logs.append('app.log.1.gz', packed.subarray(cut));
    await run.until(`n=${MANY + 1}`);
    expect(await run.end()).toEqual(range(1, MANY + 1));
    expect(run.warnings).toEqual([]);
  },
);

test('a new archive of unknown lines is read, as it is written and as it is added to', async () => {
  const { logs, run } = await following('', { 'old.gz': gzipSync(lines(1)) });
  const packed = gzipSync(lines(...range(2, MANY)));
  logs.write('new.gz', packed.subarray(0, 5000));
  await run.until('n=2\n');
  logs.append('new.gz', packed.subarray(5000));
  await run.until(`n=${MANY}\n`);
  logs.append('new.gz', gzipSync(lines(MANY + 1)));
  await run.until(`n=${MANY + 1}\n`);
  logs.append('old.gz', gzipSync(lines(MANY + 2)));
  expect(await run.end()).toEqual(range(1, MANY + 2));
});

test('a new archive that lq cannot read is named', async () => {
  const { logs, run } = await following('', { 'app.log': lines(1) });
  logs.write('app.log.1.lz4', Buffer.from('04224d186440a7', 'hex'));
  await run.until('app.log.1.lz4: it is lz4 data');
  expect(await run.end()).toEqual([1]);
});

test('a line that is unfinished at a truncation is finished from the copy', async () => {
  const { logs, run } = await following('app.log', { 'app.log': 'n=1\nn=2' });
  logs.append('app.log', '2\n');
  logs.copy('app.log', 'app.log.1');
  logs.write('app.log', 'n=3\n');
  expect(await run.end()).toEqual([1, 22, 3]);
});

test('an unfinished line that nobody can finish comes before the next file', async () => {
  const { logs, run } = await following('app.log', { 'app.log': 'n=1\nn=2' });
  logs.move('app.log', 'app.log.1');
  logs.write('app.log', 'n=3\n');
  await run.until('n=3');
  expect(await run.end()).toEqual([1, 2, 3]);
});

test.runIf(process.platform === 'linux')('an unfinished line waits for its writer', async () => {
  const { logs, run } = await following('app.log', { 'app.log': 'n=1\nn=2' });
  const write = writerOf(logs.path('app.log'));
  logs.move('app.log', 'app.log.1');
  logs.write('app.log', 'n=3\n');
  await run.until('n=3');
  write('2\n');
  expect(await run.end()).toEqual([1, 3, 22]);
});

test.each([
  ['a count', (count) => `app.log.${count}`],
  ['a count before the extension', (count) => `app-${count}.log`],
])('a logger that rolls into new names with %s is read in order', async (_, nameOf) => {
  const { logs, run } = await following('', { 'app.log': lines(1) });
  logs.append('app.log', lines(2));
  for (const count of range(1, 11)) logs.write(nameOf(count), lines(count + 2));
  await run.look();
  logs.append(nameOf(11), lines(14));
  expect(await run.end()).toEqual(range(1, 14));
});

test("another instance's log is not taken for a rotation", async () => {
  const { logs, run } = await following('app.log', { 'app.log': '' });
  logs.write('app-2.log', lines(9));
  logs.write('app.log', lines(1));
  await run.look();
  logs.write('app.log.1', lines(8));
  expect(await run.end()).toEqual([1]);
});

test.each(['current', ''])('a link that is pointed elsewhere and back, in "%s"', async (target) => {
  const logs = folder();
  logs.write('a.log', lines(1));
  logs.link('current', 'a.log');
  const run = await follow(logs, target);
  logs.append('a.log', lines(2));
  await run.until('n=2');
  logs.write('b.log', lines(3));
  logs.link('current', 'b.log');
  await run.until('n=3');
  logs.link('current', 'a.log');
  logs.append('a.log', lines(4));
  expect(await run.end()).toEqual([1, 2, 3, 4]);
});

test("the rotations of a link's target are looked for beside the target", async () => {
  const logs = folder();
  logs.write('../pods/0.log', lines(1));
  logs.link('app.log', '../pods/0.log');
  const run = await follow(logs, 'app.log');
  for (const n of [2, 3]) {
    logs.move('../pods/0.log', `../pods/0.log.20260304-10000${n}`);
    logs.write('../pods/0.log', lines(n));
  }
  expect(await run.end()).toEqual([1, 2, 3]);
});

test('files that are named are each read, however alike', async () => {
  const { logs, run } = await following(['a.log', 'b.log'], { 'a.log': lines(1), 'b.log': '' });
  logs.write('b.log', lines(1));
  expect(await run.end()).toEqual([1, 1]);
});
