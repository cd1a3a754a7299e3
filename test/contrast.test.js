// --contrast on generated logs in which the cause of the failures is known.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';

const LQ = fileURLToPath(new URL('../dist/lq.cjs', import.meta.url));

/** Numbers from 0 up to 1 (mulberry32). */
function seeded(seed) {
  let state = seed;
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

/** `failureRate` gives the chance that a request fails. */
function generate(failureRate, { seed = 1, count = 30_000 } = {}) {
  const random = seeded(seed);
  const below = (limit) => Math.floor(random() * limit);
  const lines = Array.from({ length: count }, (_, index) => {
    const service = ['cart', 'auth', 'search', 'mail'][below(4)];
    const request = {
      ts: 1_772_618_400 + index,
      service,
      pod: `${service}-${below(8)}`,
      version: `2.${below(5)}.0`,
      region: random() < 0.7 ? 'us' : 'eu',
      customer: { id: `c${random() < 0.004 ? 1234 : below(5000)}` },
      trace_id: below(2 ** 32).toString(16),
      took: below(100_000) / 100,
      ...(random() < 0.9 && { token: 'present' }),
    };
    const failed = random() < failureRate(request);
    return JSON.stringify({
      ...request,
      level: failed ? 'error' : 'info',
      msg: failed ? 'request failed' : 'request served',
    });
  });
  return lines.join('\n');
}

function contrast(input, flags = ['-l', 'error']) {
  const args = [LQ, '--config', '-', '--contrast', '-O', 'json', ...flags];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { input, encoding: 'utf8' });
  expect(status, stderr).toBe(0);
  const rows = JSON.parse(stdout);
  return { rows, found: rows.map(({ field, value }) => `${field}=${value}`), stderr };
}

const onePod = ({ pod }) => (pod === 'cart-3' ? 0.6 : 0.002);

test('one pod comes before the service that it belongs to, with the true shares', () => {
  const input = generate(onePod, { count: 10_000 });
  const records = input.split('\n').map((line) => JSON.parse(line));
  const share = (level) => {
    const side = records.filter((record) => record.level === level);
    return (100 * side.filter(({ pod }) => pod === 'cart-3').length) / side.length;
  };
  const { rows, found } = contrast(input);
  expect(found).toEqual(['pod=cart-3', 'service=cart']);
  expect(rows[0].matched_pct).toBeCloseTo(share('error'), 0);
  expect(rows[0].others_pct).toBeCloseTo(share('info'), 0);
});

test.each([
  ['one version', ({ version }) => (version === '2.3.0' ? 0.08 : 0.005), 'version=2.3.0'],
  [
    'one customer among thousands',
    ({ customer }) => (customer.id === 'c1234' ? 0.9 : 0.005),
    'customer.id=c1234',
  ],
  ['a field that is missing', ({ token }) => (token ? 0.005 : 0.2), 'token=(absent)'],
])('%s is all that stands out', (_, failureRate, cause) => {
  expect(contrast(generate(failureRate)).found).toEqual([cause]);
});

test('a cause behind a third of the failures comes first', () => {
  const { rows, found } = contrast(generate(({ pod }) => (pod === 'auth-5' ? 0.31 : 0.02)));
  expect(found[0]).toBe('pod=auth-5');
  expect(Math.abs(rows[0].matched_pct - 33)).toBeLessThan(5);
});

test.each([
  [0.001, 10_000],
  [0.02, 30_000],
  [0.5, 5000],
  [0.1, 100],
])('nothing stands out when a share of %f of %i requests fails by chance', (rate, count) => {
  const { found, stderr } = contrast(generate(() => rate, { seed: 7, count }));
  expect(found).toEqual([]);
  expect(stderr).toContain('nothing stands out');
});

test('a field that the filter names is left out', () => {
  const { found } = contrast(generate(onePod, { count: 10_000 }), [
    '-q',
    'level = error and service = cart',
  ]);
  expect(found).toEqual(['pod=cart-3']);
});

test('the others are those in the time range', () => {
  // Every request is in the new region from the start of the range on, so the region explains
  // nothing there.
  const input = generate(() => 0.05)
    .split('\n')
    .map((line, index) =>
      index < 15_000 ? line : line.replace(/"region":"\w+"/, '"region":"new"'),
    );
  expect(
    contrast(input.join('\n'), ['-l', 'error', '--since', String(1_772_618_400 + 15_000)]).found,
  ).toEqual([]);
});

test('threads and block sizes change nothing', () => {
  const input = generate(onePod, { count: 10_000 });
  expect(contrast(input, ['-l', 'error', '-C', '3', '--buffer-size', '16KiB'])).toEqual(
    contrast(input, ['-l', 'error', '-C', '1']),
  );
});

const linesOf = (count, recordAt) =>
  Array.from({ length: count }, (_, index) => JSON.stringify(recordAt(index))).join('\n');
const levelIf = (fails) => (fails ? 'error' : 'info');

test.each([4096, 1234.5, -250, 65_537])('a threshold of %d is found to the digit', (threshold) => {
  const input = linesOf(3000, (index) => {
    const size = threshold + (index - 2000) / 2;
    return { size, level: levelIf(size >= threshold) };
  });
  expect(contrast(input).stderr).toContain(`size is ${threshold} or more in 100% of the matches`);
});

test('of a path, the one prefix or route that says most is named', () => {
  const pathsOf = (index) => [
    `/api/export/${index}`,
    `/api/users/${index}/cart`,
    `/api/users/${index}/bill`,
  ];
  const failingAt = (place) =>
    linesOf(3000, (index) => ({
      path: pathsOf(index)[index % 3],
      level: levelIf(index % 3 === place),
    }));
  expect(contrast(failingAt(0)).found).toEqual(['path=/api/export/*']);
  expect(contrast(failingAt(1)).found).toEqual(['path=/api/users/*/cart']);
});

test('an element of an array is found, and a key of its objects', () => {
  const input = linesOf(3000, (index) => ({
    tags: [`t${index % 7}`, index % 10 === 0 ? 'beta' : `u${index % 11}`],
    items: [{ sku: `s${index % 13}` }, { sku: index % 10 === 0 ? 'x9' : 's1' }],
    level: levelIf(index % 10 === 0),
  }));
  expect(contrast(input).found).toEqual(['items[].sku=x9', 'tags[]=beta']);
});

test('with --related, the other records of the failed requests count as matches', () => {
  const input = linesOf(4000, (index) => {
    const request = index >> 1;
    return index % 2
      ? { job: `j${request}`, level: levelIf(request % 20 === 0) }
      : { job: `j${request}`, plan: `p${request % 20}` };
  });
  expect(contrast(input, ['-l', 'error', '--related', 'job']).found).toEqual(['plan=p0']);
});
