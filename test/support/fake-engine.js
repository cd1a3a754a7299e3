// A stand-in for a Docker engine, for what a real one cannot be made to do: speak another version,
// send an error frame, or cut a connection at a chosen byte.
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

const START_SECONDS = 1772618400;
const PIECE_SIZE = 16_384;

/** Times here are microseconds after 2026-03-04 10:00. */
export const stampAt = (micros) =>
  new Date(1000 * START_SECONDS + Math.floor(micros / 1000))
    .toISOString()
    .replace('Z', `${String(micros % 1000).padStart(3, '0')}000Z`);

const microsOf = (parameter) => {
  const [seconds, nanos] = parameter.split('.');
  return (seconds - START_SECONDS) * 1e6 + nanos / 1000;
};

/** The pieces in which an engine stores a line. `stream` is 1 or 2. */
export function piecesOf(stream, micros, line) {
  const bytes = Buffer.from(`${line}\n`);
  const count = Math.ceil(bytes.length / PIECE_SIZE);
  return Array.from({ length: count }, (_, index) => ({
    stream,
    micros,
    bytes: bytes.subarray(index * PIECE_SIZE, (index + 1) * PIECE_SIZE),
  }));
}

export function frameOf(type, payload) {
  const header = Buffer.from([type, 0, 0, 0, 0, 0, 0, 0]);
  header.writeUInt32BE(payload.length, 4);
  return Buffer.concat([header, payload]);
}

export function bytesOf(pieces, hasTerminal = false) {
  const stamped = ({ micros, bytes }) => Buffer.concat([Buffer.from(`${stampAt(micros)} `), bytes]);
  return Buffer.concat(
    pieces.map((piece) => (hasTerminal ? stamped(piece) : frameOf(piece.stream, stamped(piece)))),
  );
}

export class FakeEngine {
  /** By name, which is the id too: `pieces`, `state`, and perhaps `send(response, bytes)`. */
  containers = new Map();
  urls = [];
  eventStreams = new Set();

  constructor(versions) {
    this.versions = versions;
  }

  static async start(versions = { lowest: '1.44', highest: '1.52' }) {
    const engine = new FakeEngine(versions);
    const folder = mkdtempSync(join(tmpdir(), 'lq-fake-'));
    const server = createServer((request, response) => engine.serve(request, response));
    await once(server.listen(join(folder, 'sock')), 'listening');
    onTestFinished(() => {
      server.close().closeAllConnections();
      rmSync(folder, { recursive: true, force: true });
    });
    return Object.assign(engine, { folder, env: { DOCKER_HOST: `unix://${folder}/sock` } });
  }

  add(name, pieces, more = {}) {
    const container = { pieces, state: { Running: true }, ...more };
    this.containers.set(name, container);
    return container;
  }

  /** In the shape of API 1.52, which has no `status` or `id`. */
  announce(name, action, micros, attributes = {}) {
    const actor = JSON.stringify({ ID: name, Attributes: { name, ...attributes } });
    const nanos = BigInt(START_SECONDS) * 10n ** 9n + BigInt(micros) * 1000n;
    const line = `{"Type":"container","Action":"${action}","Actor":${actor},"timeNano":${nanos}}\n`;
    for (const stream of this.eventStreams) stream.write(line);
  }

  serve(request, response) {
    const { lowest, highest } = this.versions;
    const url = new URL(request.url, 'http://docker');
    const [, version, path] = /^(?:\/v([\d.]+))?(.*)/.exec(url.pathname);
    const json = (body, status = 200) => response.writeHead(status).end(JSON.stringify(body));
    this.urls.push(url);
    if (path === '/_ping') return response.writeHead(200, { 'api-version': highest }).end('OK');
    if (path === '/version') return json({ MinAPIVersion: lowest });
    if (!(version >= lowest && version <= highest)) {
      return json({ message: `client version ${version} is too old` }, 400);
    }
    if (path === '/events') {
      this.eventStreams.add(response.on('close', () => this.eventStreams.delete(response)));
      return response.flushHeaders();
    }
    if (path === '/containers/json') {
      const listed = ([name, { state }]) => ({
        Id: name,
        Names: [`/${name}`],
        State: state.Running ? 'running' : 'exited',
      });
      return json([...this.containers].map(listed));
    }
    const [, , name, what] = path.split('/');
    const container = this.containers.get(name);
    if (!container) return json({ message: `No such container: ${name}` }, 404);
    if (what === 'json') return json({ State: container.state });
    return this.serveLog(container, url.searchParams, response);
  }

  serveLog({ pieces, state, hasTerminal, send }, query, response) {
    const since = query.has('since') ? microsOf(query.get('since')) : -Infinity;
    const last = query.has('tail') ? pieces.slice(-query.get('tail')) : pieces;
    const bytes = bytesOf(
      last.filter(({ micros }) => micros >= since),
      hasTerminal,
    );
    response.flushHeaders();
    if (send?.(response, bytes)) return;
    response.write(bytes);
    if (!(query.has('follow') && state.Running)) response.end();
  }
}
