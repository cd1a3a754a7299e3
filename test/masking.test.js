import { expect, test } from 'vitest';
import { masked } from '../src/cli/ask/mask.ts';

// They are put together here, so that no scanner takes this file for a leak.
const RANDOM = ['q7Zp', '2LxK', '9vBn', '4TfW', '8cRd', '1HsJ'].join('');

test.each([
  ['password=%', 'hunter'],
  ['db.passwd: %, retrying', 'p@ss;word'],
  ['{"accessToken": "%"}', 'two words'],
  ['{\\"client_secret\\":\\"%\\"}', 'opensesame'],
  ["{'api_key': '%'}", 'opensesame'],
  ['where api_key = "%"', 'opensesame'],
  ['where auth.token in ("a", "%")', 'opensesame'],
  ['GET /a?x=1&apikey=%&y=2', 'opensesame'],
  ['AWS_SECRET_ACCESS_KEY=%', 'wJal/K7MD'],
  ['Authorization: Basic %', 'dXNlcjpwdw=='],
  ['sent Bearer % upstream', 'abc.def-ghi'],
  ['Cookie: a=1; b=%', 'opensesame'],
  ['postgres://app:%@db:5432/shop', 'p@ss/word'],
  ['redis://:%@cache', 'opensesame'],
  ['mysql --password % failed', 'opensesame'],
  ['the password is % now', 'hunter2'],
  ["create user a identified by '%'", 'opensesame'],
  ['got %', ['eyJhbGciOiJ', 'eyJzdWIiOiIx', 'c2ln'].join('.')],
  ['key %', `AKIA${'IOSFODNN7EXAMPLE'}`],
  ['using %', `sk-${'proj-abcdefghijkl'}`],
  ['using %', `ghp_${'abcdefghijklmnop'}`],
  ['using %', RANDOM],
  ['using %', '0123456789abcdef'.repeat(3)],
  [`-----BEGIN RSA ${'PRIVATE'} KEY-----\n%\nAbc`, 'MIIEow'],
  ['dial root:%@tcp(db:3306)/app', 'open$esame'],
  ['curl -u admin:% https://x.example', 'opensesame'],
  ['mysql -uroot -p% shop', 'opensesame'],
  ['<Password>%</Password>', 'open sesame'],
  ['GET /?next=a%3Ftoken%3D%', 'opensesame'],
  ['GET /cb?code=%&state=1', 'opensesame'],
  ['password: %', 'hunter'],
  ['pin=%', '1234'],
  ['card % declined', '4111 1111 1111 1111'],
])('it masks the secret in %s', (text, secret) => {
  const safe = masked(text.replace(/%(?!3)/, () => secret));
  expect(safe).toContain('[masked]');
  for (const part of secret.split(/\W+/).filter(({ length }) => length > 2)) {
    expect(safe).not.toContain(part);
  }
});

test.each([
  'Failed password for root from 192.0.2.7 port 22',
  'failed to refresh token: dial tcp; auth: connection refused',
  'secret "db-creds" not found',
  'max_tokens=4096 token_count=12',
  'token expired after 3600 s',
  'basic checks passed: 14, bypass=true, author=kim',
  'at org.apache.hadoop.mapreduce.v2.app.rm.RMContainerAllocator.heartbeat(RMContainerAllocator.java:12)',
  'GET /api/v2/orders/12345/items?page=2 from https://shop.example:8443/cart',
  'pod checkout-6d9f7c5b8-x2x9q, request req-123e4567-e89b-12d3-a456-426614174000',
  'lease for DFSClient_NONMAPREDUCE_1537864556_1',
  'attempt_1445144423722_0020_m_000002_0 at 1772618400123456',
])('it leaves alone: %s', (text) => {
  expect(masked(text)).toBe(text);
});
