// Finds the Docker engine as the `docker` command does, and connects to it.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Duplex } from 'node:stream';
import { LqError } from '../../../grammar/errors.js';
import { reasonOf } from '../../input/source.js';
import { builtin } from '../../vendor.js';

export interface Endpoint {
  /** Its address, and what chose it, for messages. */
  readonly name: string;
  /** What to do if nothing answers there. */
  readonly mend: string;
  connect(): Duplex;
}

interface TlsChoice {
  /** It may hold `ca.pem`, `cert.pem` and `key.pem`. */
  readonly folder: string;
  readonly verifies: boolean;
}

interface Choice {
  readonly host: string;
  readonly origin?: string;
  readonly tls?: TlsChoice;
}

interface ContextFile {
  readonly Endpoints?: { docker?: { Host?: string; SkipTLSVerify?: boolean } };
}

const DEFAULT_HOST =
  process.platform === 'win32' ? 'npipe:////./pipe/docker_engine' : 'unix:///var/run/docker.sock';
const PLAIN_PORT = 2375;
const TLS_PORT = 2376;

const homeOf = (env: NodeJS.ProcessEnv): string => env.HOME || builtin.os().homedir();

/** Undefined if there is no such file. */
function readIfThere(path: string): string | undefined {
  try {
    return existsSync(path) ? readFileSync(path, 'utf8') : undefined;
  } catch (error) {
    throw new LqError(`cannot read Docker's ${path}: ${reasonOf(error)}`);
  }
}

function readJson<Shape>(path: string): Shape | undefined {
  const text = readIfThere(path)?.trim();
  try {
    return text ? JSON.parse(text) : undefined;
  } catch {
    throw new LqError(`Docker's ${path} is not valid JSON: mend it, or set DOCKER_HOST`);
  }
}

function choiceOfContext(name: string, folder: string): Choice {
  const id = builtin.crypto().createHash('sha256').update(name).digest('hex');
  const file = readJson<ContextFile>(join(folder, 'contexts', 'meta', id, 'meta.json'));
  const { Host: host, SkipTLSVerify: skipsVerifying } = file?.Endpoints?.docker ?? {};
  if (!host) throw new LqError(`Docker has no context named "${name}": see docker context ls`);
  const tlsFolder = join(folder, 'contexts', 'tls', id, 'docker');
  const usesTls = skipsVerifying || existsSync(tlsFolder);
  const tls = usesTls ? { folder: tlsFolder, verifies: !skipsVerifying } : undefined;
  return { host, origin: `the context ${name}`, tls };
}

function choiceOf(env: NodeJS.ProcessEnv): Choice {
  const folder = env.DOCKER_CONFIG || join(homeOf(env), '.docker');
  if (env.DOCKER_HOST) {
    const verifies = Boolean(env.DOCKER_TLS_VERIFY);
    const tls = { folder: env.DOCKER_CERT_PATH || folder, verifies };
    const usesTls = verifies || Boolean(env.DOCKER_TLS);
    return { host: env.DOCKER_HOST, origin: 'DOCKER_HOST', tls: usesTls ? tls : undefined };
  }
  const context =
    env.DOCKER_CONTEXT ||
    readJson<{ currentContext?: string }>(join(folder, 'config.json'))?.currentContext;
  if (!context || context === 'default') return { host: DEFAULT_HOST };
  return choiceOfContext(String(context), folder);
}

/** Those of rootless Docker, Docker Desktop and Podman, which `docker` does not try unasked. */
function otherSocket(env: NodeJS.ProcessEnv, host: string): string | undefined {
  const runtime = env.XDG_RUNTIME_DIR || '/run';
  return [
    join(runtime, 'docker.sock'),
    join(homeOf(env), '.docker/run/docker.sock'),
    join(homeOf(env), '.docker/desktop/docker.sock'),
    join(runtime, 'podman/podman.sock'),
  ].find((path) => existsSync(path) && !host.endsWith(path));
}

function overTcp(url: URL, tls: TlsChoice | undefined): Endpoint['connect'] {
  const host = url.hostname.replace(/^\[|\]$/g, '');
  const port = Number(url.port || (tls ? TLS_PORT : PLAIN_PORT));
  // Without probes, a followed engine that has vanished would only seem silent.
  const probed = <Socket extends import('node:net').Socket>(socket: Socket): Socket =>
    socket.setKeepAlive(true, 15_000);
  if (!tls) return () => probed(builtin.net().connect(port, host));
  const [ca, cert, key] = ['ca', 'cert', 'key'].map((name) =>
    readIfThere(join(tls.folder, `${name}.pem`)),
  );
  const options = { host, port, ca, cert, key, rejectUnauthorized: tls.verifies };
  return () => probed(builtin.tls().connect(options));
}

/** The far `docker` carries HTTP on its standard streams. */
function overSsh(url: URL, env: NodeJS.ProcessEnv): Endpoint['connect'] {
  const words = [
    ...(url.username ? ['-l', decodeURIComponent(url.username)] : []),
    ...(url.port ? ['-p', url.port] : []),
    ...['-T', '--', url.hostname.replace(/^\[|\]$/g, ''), 'docker', 'system', 'dial-stdio'],
  ];
  return () => {
    const child = builtin.childProcess().spawn('ssh', words, { env });
    const { Duplex, PassThrough } = builtin.stream();
    const replies = child.stdout.pipe(new PassThrough(), { end: false });
    // If ssh has ended, its own words say more than a failed write.
    const requests = new PassThrough();
    requests.pipe(child.stdin.on('error', () => {}));
    const socket = Duplex.from({ readable: replies, writable: requests });
    let complaint = '';
    child.stderr.on('data', (bytes) => {
      complaint = `${complaint}${bytes}`.slice(-300);
    });
    const fail = (message: string): void => void socket.destroy(new Error(message));
    child.on('error', () => fail('the command ssh cannot be run'));
    child.on('close', (status) => (status ? fail(`ssh: ${complaint.trim()}`) : replies.end()));
    return socket.on('close', () => child.kill());
  };
}

function connectorOf({ host, origin, tls }: Choice, env: NodeJS.ProcessEnv): Endpoint['connect'] {
  const [, scheme = 'tcp', rest] = /^(?:(\w+):\/\/)?(.*)$/s.exec(host) as RegExpExecArray;
  if (scheme === 'unix') return () => builtin.net().connect({ path: rest });
  if (scheme === 'npipe') return () => builtin.net().connect({ path: rest.replaceAll('/', '\\') });
  const address = `${scheme}://${rest.startsWith(':') ? 'localhost' : ''}${rest}`;
  if (URL.canParse(address) && scheme === 'tcp') return overTcp(new URL(address), tls);
  if (URL.canParse(address) && scheme === 'ssh') return overSsh(new URL(address), env);
  const mend = 'write unix:///PATH, tcp://HOST:PORT or ssh://USER@HOST';
  throw new LqError(`${origin}: "${host}" is no address of a Docker engine: ${mend}`);
}

export function findEndpoint(env: NodeJS.ProcessEnv): Endpoint {
  const choice = choiceOf(env);
  const { host, origin } = choice;
  const other = otherSocket(env, host);
  return {
    name: origin ? `${host} (from ${origin})` : host,
    mend: other
      ? `start it, or try DOCKER_HOST=unix://${other}`
      : 'start it, or name another with DOCKER_HOST or DOCKER_CONTEXT',
    connect: connectorOf(choice, env),
  };
}
