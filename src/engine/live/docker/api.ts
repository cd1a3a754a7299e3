// The few requests that lq makes of a Docker engine. All are GETs.
import { type IncomingMessage, request } from 'node:http';
import { text as textIn } from 'node:stream/consumers';
import { LqError } from '../../../grammar/errors.js';
import type { Chunks } from '../../input/chunks.js';
import { parseJsonObject } from '../../value/json.js';
import { getField, isFields, pairsOf, textOf } from '../../value/value.js';
import { vendor } from '../../vendor.js';
import type { Endpoint } from './endpoint.js';
import { asParameter, readStamp, type Stamp, stampOf } from './stamp.js';

export interface Container {
  readonly id: string;
  readonly name: string;
  readonly labels: Readonly<Record<string, string>>;
}

export interface ListedContainer extends Container {
  readonly isRunning: boolean;
}

export interface ContainerState {
  readonly isRunning: boolean;
  readonly startedAt: Stamp | undefined;
  /** Of the last run that has ended. */
  readonly finishedAt: Stamp | undefined;
  /** These two are of that run only while no other has started. */
  readonly exitCode: number;
  readonly ranOutOfMemory: boolean;
}

/** Its labels also hold the event's details, such as `exitCode`. */
export interface ContainerEvent extends Container {
  readonly action: string;
  readonly stamp: Stamp;
}

export interface LogQuery {
  readonly since?: Stamp;
  readonly until?: Stamp;
  /** In pieces, of which a long line has several. */
  readonly tail?: number;
  readonly follow?: boolean;
}

/** No connection, or one that was cut. The engine may come back. */
export class EngineAway extends LqError {}

export class EngineRefusal extends LqError {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }

  /** The container has been removed, or is being so. */
  get meansGone(): boolean {
    return this.status === 404 || this.status === 409;
  }
}

type Parameters = Readonly<Record<string, string | number | undefined>>;

/** The newest version of the API whose shapes lq knows. */
const NEWEST_VERSION = '1.52';
/** That of an engine which names none. */
const OLDEST_VERSION = '1.24';
const PATIENCE_MS = 30_000;
const RUNNING_STATES = ['running', 'paused', 'restarting'];
const ACTIONS = ['start', 'die', 'oom', 'rename', 'destroy'];

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such socket',
  ECONNREFUSED: 'nothing listens there',
  ENOTFOUND: 'there is no such host',
  ECONNRESET: 'the connection was cut',
  ABORT_ERR: 'it does not answer',
};

const isNewer = (version: string, other: string): boolean =>
  version.localeCompare(other, 'en', { numeric: true }) > 0;

/** Go's zero time stands for never. */
const stampIfAny = (text: unknown): Stamp | undefined =>
  typeof text === 'string' && !text.startsWith('0001-') ? readStamp(text) : undefined;

/** lq's own reader keeps every digit of `timeNano`. */
function eventIn(line: string): ContainerEvent | undefined {
  const event = parseJsonObject(line);
  const actor = getField(event, 'Actor');
  const id = getField(actor, 'ID');
  const attributes = getField(actor, 'Attributes');
  if (typeof id !== 'string' || !isFields(attributes)) return undefined;
  const labels = Object.fromEntries(pairsOf(attributes).map(([key, it]) => [key, textOf(it)]));
  const nanos = textOf(getField(event, 'timeNano') ?? '');
  const digits = /^\d{10,}$/.test(nanos) ? nanos : `${Date.now()}000000`;
  return {
    id,
    name: labels.name ?? id,
    labels,
    action: String(getField(event, 'Action')),
    stamp: stampOf({ sec: Number(digits.slice(0, -9)), nano: Number(digits.slice(-9)) }),
  };
}

export class DockerApi {
  private prefix = '';

  /** `fixedVersion` turns negotiation off. */
  constructor(
    readonly endpoint: Endpoint,
    private readonly fixedVersion: string | undefined,
  ) {}

  /** It is done again after a break, since the engine may have been upgraded meanwhile. */
  async negotiate(): Promise<void> {
    this.prefix = `/v${this.fixedVersion ?? (await this.commonVersion())}`;
  }

  async list(): Promise<ListedContainer[]> {
    type Item = { Id: string; Names?: string[]; Labels?: Container['labels']; State: string };
    const items = await this.json<Item[]>(`${this.prefix}/containers/json`, { all: 1 });
    if (!Array.isArray(items)) throw this.notAnEngine();
    return items.map(({ Id, Names, Labels, State }) => ({
      id: Id,
      // A legacy link adds a name such as /web/db.
      name: Names?.find((name) => name.lastIndexOf('/') <= 0)?.replace('/', '') ?? Id,
      labels: Labels ?? {},
      isRunning: RUNNING_STATES.includes(State),
    }));
  }

  /** Undefined if the container is gone. */
  async inspect(id: string): Promise<ContainerState | undefined> {
    try {
      const path = `${this.prefix}/containers/${encodeURIComponent(id)}/json`;
      const { State: state = {} } = await this.json<{ State?: Record<string, unknown> }>(path);
      return {
        isRunning: state.Running === true && state.Restarting !== true,
        startedAt: stampIfAny(state.StartedAt),
        finishedAt: stampIfAny(state.FinishedAt),
        exitCode: Number(state.ExitCode ?? 0),
        ranOutOfMemory: state.OOMKilled === true,
      };
    } catch (error) {
      if (error instanceof EngineRefusal && error.meansGone) return undefined;
      throw error;
    }
  }

  /** Both streams, with stamps. */
  async logs(id: string, query: LogQuery, signal: AbortSignal): Promise<Chunks> {
    const parameters = {
      stdout: 1,
      stderr: 1,
      timestamps: 1,
      follow: query.follow ? 1 : undefined,
      since: query.since && asParameter(query.since),
      until: query.until && asParameter(query.until),
      tail: query.tail,
    };
    const path = `${this.prefix}/containers/${encodeURIComponent(id)}/logs`;
    return this.bodyOf(await this.get(path, parameters, signal));
  }

  /** No event is missed from the moment that this promise is kept. */
  async events(signal: AbortSignal): Promise<AsyncIterable<ContainerEvent>> {
    const filters = JSON.stringify({ type: ['container'], event: ACTIONS });
    const response = await this.get(`${this.prefix}/events`, { filters }, signal);
    const events = response.pipe(vendor.split2()(eventIn));
    // The reader hears of the error when it asks for the next event, which may be much later.
    events.on('error', () => {});
    response.on('error', (error) => events.destroy(this.away(error)));
    return events;
  }

  private async commonVersion(): Promise<string> {
    const pong = await this.get('/_ping', {}, AbortSignal.timeout(PATIENCE_MS));
    pong.on('error', () => {}).resume();
    const highest = String(pong.headers['api-version'] ?? OLDEST_VERSION);
    if (!/^\d+\.\d+$/.test(highest)) throw this.notAnEngine();
    if (!isNewer(highest, NEWEST_VERSION)) return highest;
    const { MinAPIVersion: lowest } = await this.json<{ MinAPIVersion?: string }>('/version');
    return lowest && isNewer(lowest, NEWEST_VERSION) ? lowest : NEWEST_VERSION;
  }

  private async json<Shape>(path: string, parameters: Parameters = {}): Promise<Shape> {
    const response = await this.get(path, parameters, AbortSignal.timeout(PATIENCE_MS));
    const text = await textIn(this.bodyOf(response));
    try {
      return JSON.parse(text) ?? {};
    } catch {
      throw this.notAnEngine();
    }
  }

  private async get(
    path: string,
    parameters: Parameters,
    signal: AbortSignal,
  ): Promise<IncomingMessage> {
    const given = Object.entries(parameters).filter(([, value]) => value !== undefined);
    const query = new URLSearchParams(given.map(([name, value]) => [name, String(value)]));
    const options = {
      path: given.length ? `${path}?${query}` : path,
      headers: { host: 'docker' },
      createConnection: () => this.endpoint.connect(),
      signal,
    };
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      request(options, resolve)
        .on('error', (error) => reject(this.away(error)))
        .end();
    });
    if (response.statusCode === 200) return response;
    throw await this.refusal(response);
  }

  private async *bodyOf(response: IncomingMessage): AsyncGenerator<Buffer> {
    try {
      yield* response;
    } catch (error) {
      throw this.away(error as Error);
    }
  }

  private async refusal(response: IncomingMessage): Promise<EngineRefusal> {
    const text = (await textIn(this.bodyOf(response))).trim();
    const status = response.statusCode ?? 0;
    const reason = textOf(getField(parseJsonObject(text), 'message') ?? text).slice(0, 500);
    const answer = `the Docker engine at ${this.endpoint.name} answers ${status}: ${reason}`;
    if (status === 501) {
      return new EngineRefusal(status, `${reason}: run it with --log-driver local or json-file`);
    }
    const blamesVersion = status === 400 && this.fixedVersion && /version/i.test(reason);
    return new EngineRefusal(
      status,
      blamesVersion ? `${answer}: unset DOCKER_API_VERSION` : answer,
    );
  }

  private away({ code = '', message }: NodeJS.ErrnoException): EngineAway {
    const { name, mend } = this.endpoint;
    if (code === 'EACCES' || code === 'EPERM') {
      const how = 'join the group docker (sudo usermod -aG docker $USER) and log in again';
      return new EngineAway(`no permission to use the Docker engine at ${name}: ${how}`);
    }
    const reason = REASONS[code] ?? message;
    const isOfTls = /CERT|SSL|TLS|SIGNATURE/.test(code);
    const how = isOfTls ? 'check ca.pem, cert.pem and key.pem in DOCKER_CERT_PATH' : mend;
    return new EngineAway(`cannot reach the Docker engine at ${name}: ${reason}: ${how}`);
  }

  private notAnEngine(): LqError {
    return new LqError(`what answers at ${this.endpoint.name} is no Docker engine`);
  }
}
