// `--ask` against a stand-in for a model's server.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { runLq, startLq } from '../support/running-lq.js';

const KEY = 'key-of-the-test';
const SHOP = 'docs/samples/shop.log';
const ASK = ['--ask', 'what broke?', '--ai-model', 'small', SHOP];
const event = (data) => `data: ${JSON.stringify(data)}\r\n\r\n`;
const words = (content, reason = null) =>
  event({ choices: [{ delta: { content }, finish_reason: reason }] });
const streaming = (response) => response.writeHead(200, { 'content-type': 'text/event-stream' });
const streams = (text) => (response) => streaming(response).end(text);
const answers = (status, body, headers) => (response) =>
  response.writeHead(status, headers).end(JSON.stringify(body));

/** Each request gets the next of `replies`. */
async function standIn(...replies) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const body = Buffer.concat(await request.toArray()).toString();
    requests.push({ path: request.url, key: request.headers.authorization, body });
    replies[requests.length - 1](response);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const base = `http://127.0.0.1:${server.address().port}/v1/`;
  return { requests, env: { OPENAI_BASE_URL: base, OPENAI_API_KEY: KEY } };
}

test('it sends just what the preview shows, and prints the answer as it comes', async () => {
  let reply;
  const { requests, env } = await standIn((response) => {
    reply = streaming(response);
    reply.write(`: comment\n\n${words('The pool ')}`);
  });
  const preview = await runLq([...ASK, '--ask-preview', '-O', 'json'], { env });
  expect(requests).toEqual([]);
  const run = startLq(ASK, { env });
  await run.until(() => run.out === 'The pool ');
  const rest = Buffer.from(`${words('é\x1b[2J', 'stop')}${event({ choices: [] })}data: [DONE]\n\n`);
  for (const byte of rest) reply.write(Buffer.of(byte));
  expect(await run.ended).toEqual({ status: 0, out: 'The pool é\\u001b[2J\n', err: '' });
  expect(requests).toEqual([
    { path: '/v1/chat/completions', key: `Bearer ${KEY}`, body: preview.out.trimEnd() },
  ]);
  expect(preview.out).toMatch(/version = \\"2\.4\.1\\".*no free connection.*what broke\?/);
});

test("with no --ai-model it takes the server's only model, and among several none", async () => {
  const models = (...ids) => answers(200, { data: ids.map((id) => ({ id })) });
  const whole = answers(200, { choices: [{ message: { content: 'fine' } }] });
  const { requests, env } = await standIn(models('nomic-embed', 'llama'), whole, models('a', 'b'));
  expect((await runLq(['--ask', 'why', SHOP], { env })).out).toBe('fine\n');
  expect(JSON.parse(requests[1].body).model).toBe('llama');
  expect((await runLq(['--ask', 'why', SHOP], { env })).err).toMatch(/--ai-model: .* has a, b\n/);
  expect(requests).toHaveLength(3);
});

test('a passing refusal is retried twice', async () => {
  const busy = answers(429, { error: { message: 'slow down' } }, { 'retry-after-ms': '5' });
  const { env } = await standIn(busy, busy, streams(words('ok', 'length')), busy, busy, busy);
  const [first, second] = [await runLq(ASK, { env }), await runLq(ASK, { env })];
  expect(first).toEqual({ status: 0, out: 'ok\n', err: expect.stringContaining('stopped early') });
  expect([second.status, second.err]).toEqual([2, expect.stringContaining('429: slow down')]);
});

test.each([
  ['a wrong key', answers(401, { error: { message: `bad key ${KEY}` } }), 'check OPENAI_API_KEY'],
  ['an error with status 200', answers(200, { error: 'no such endpoint' }), 'ends in /v1'],
  ['an error in the stream', streams(words('a') + event({ error: { message: 'oops' } })), 'oops'],
  ['a stream that stops short', streams(words('a')), 'was cut off'],
  ['a cut connection', (to) => streaming(to).write(words('a'), () => to.destroy()), 'was cut off'],
  ['no words', streams('data: [DONE]\n\n'), 'gave no answer'],
  ['a redirect', answers(307, {}, { location: '/elsewhere' }), 'answers 307'],
])('%s is an error', async (_, reply, told) => {
  const { requests, env } = await standIn(reply);
  const { status, err } = await runLq(ASK, { env });
  expect([status, requests.length]).toEqual([2, 1]);
  expect(err).toContain(told);
  expect(err).not.toContain(KEY);
});

test('nothing is sent if no record is selected, or a variable asks', async () => {
  const { requests, env } = await standIn();
  expect((await runLq([...ASK, '-q', 'nothing-like-it'], { env })).status).toBe(2);
  expect((await runLq(['--count', SHOP], { env: { ...env, LQ_ASK: 'why' } })).out).toBe('1371\n');
  expect(requests).toEqual([]);
});
