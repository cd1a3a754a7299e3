// Each of logrotate's modes, acted out on a file, a glob and a folder that has been rotated before.
// `npm run test:logrotate` does the same with the program itself.
import { describe, expect, test } from 'vitest';
import { folder, follow, lines, range } from './support/follower.js';

const LOG = 'app.log';
const MAX_COUNT = 9;

const counted = (count) => `${LOG}.${count}`;
const extended = (count) => `app.${count}.log`;
const inOld = (count) => `old/${counted(count)}`;
const beside = (count) => `../archive/${counted(count)}`;

/** Frees the name with the count 1. */
function shift(logs, nameOf) {
  for (const count of range(1, MAX_COUNT).reverse()) {
    for (const suffix of ['', '.gz']) {
      const name = nameOf(count) + suffix;
      if (logs.has(name)) logs.move(name, nameOf(count + 1) + suffix);
    }
  }
  return nameOf(1);
}

const STEPS = {
  create(logs, to) {
    logs.move(LOG, to);
    logs.write(LOG, '');
  },
  nocreate: (logs, to) => logs.move(LOG, to),
  copy: (logs, to) => logs.copy(LOG, to),
  copytruncate(logs, to) {
    logs.copy(LOG, to);
    logs.write(LOG, '');
  },
  renamecopy(logs, to) {
    logs.move(LOG, `${LOG}.tmp`);
    logs.copy(`${LOG}.tmp`, to);
    logs.remove(`${LOG}.tmp`);
  },
};

function mode(step, { nameOf = counted, packs, dated = false } = {}) {
  return (logs, turn) => {
    const to = dated ? `${LOG}-2026030${turn}` : shift(logs, nameOf);
    if (packs === 'later' && logs.has(nameOf(2))) logs.pack(nameOf(2));
    STEPS[step](logs, to);
    if (packs === 'now') logs.pack(to);
  };
}

const MODES = {
  ...Object.fromEntries(Object.keys(STEPS).map((step) => [step, mode(step)])),
  compress: mode('create', { packs: 'now' }),
  delaycompress: mode('create', { packs: 'later' }),
  'copy, compress': mode('copy', { packs: 'now' }),
  'copytruncate, compress': mode('copytruncate', { packs: 'now' }),
  'copytruncate, delaycompress': mode('copytruncate', { packs: 'later' }),
  'dateext, compress': mode('nocreate', { dated: true, packs: 'now' }),
  'dateext, copytruncate': mode('copytruncate', { dated: true }),
  olddir: mode('create', { nameOf: inOld }),
  'olddir, copytruncate, compress': mode('copytruncate', { nameOf: beside, packs: 'now' }),
  'extension, delaycompress': mode('create', { nameOf: extended, packs: 'later' }),
};

describe.each([
  ['a file', LOG],
  ['a glob', 'app*'],
  ['a folder', ''],
])('following %s', (_, target) => {
  test.each(Object.keys(MODES))('%s', async (name) => {
    const logs = folder();
    let turn = 0;
    let written = 0;
    const writeAndRotate = () => {
      logs.append(LOG, lines(++written, ++written));
      MODES[name](logs, ++turn);
    };
    writeAndRotate();
    writeAndRotate();
    logs.append(LOG, lines(++written));
    const run = await follow(logs, target, '--since', '2026-01-01');
    // Once with lines that lq has read, once with none, and then three times between two looks.
    for (const times of [1, 1, 3]) {
      for (let time = 0; time < times; time++) writeAndRotate();
      await run.look();
    }
    logs.append(LOG, lines(++written));
    const seesPast = name.match(/^copy\b/) || (target !== LOG && !name.startsWith('olddir'));
    expect(await run.end()).toEqual(range(seesPast ? 1 : 5, written));
    expect(run.warnings.filter((warning) => !warning.includes('waiting'))).toEqual([]);
  });
});
