// A client of the chat API that OpenAI, Ollama, LM Studio and others share.
import { setTimeout as sleep } from 'node:timers/promises';
import { shortenText } from '../../engine/output/reshape.js';
import { attempt } from '../../engine/value/attempt.js';
import { vendor } from '../../engine/vendor.js';
import { LqError } from '../../grammar/errors.js';
import { MASK } from './mask.js';

export interface ChatMessage {
  readonly role: 'system' | 'user';
  readonly content: string;
}

/** It sets no limit on the answer's length, since servers disagree on the name for one. */
export interface ChatRequest {
  readonly model: string;
  readonly messages: readonly ChatMessage[];
  readonly stream: true;
}

/** A whole reply, a part of a stream, or a list of models. */
interface ChatReply {
  readonly error?: string | { message?: string };
  readonly data?: readonly { id?: string }[];
  readonly choices?: readonly {
    delta?: { content?: string | null };
    message?: { content?: string | null };
    finish_reason?: string | null;
  }[];
}

const OPENAI_URL = 'https://api.openai.com/v1';
const RETRIES = 2;
const FIRST_WAIT_MS = 500;
const MAX_WAIT_MS = 20_000;
const MAX_MODELS_NAMED = 12;
const CHECK_URL = 'check OPENAI_BASE_URL, which usually ends in /v1';
const MENDS: Readonly<Record<number, string>> = {
  401: 'check OPENAI_API_KEY',
  403: 'check OPENAI_API_KEY',
  404: `check --ai-model, and ${CHECK_URL}`,
  429: "try again later, or check the account's quota",
};

const isPassing = ({ status }: Response): boolean =>
  [408, 409, 429].includes(status) || status >= 500;

const isStream = ({ headers }: Response): boolean =>
  headers.get('content-type')?.includes('event-stream') === true;

function waitBeforeRetry({ headers }: Response, attempt: number): number {
  const asked = Number(headers.get('retry-after-ms')) || 1000 * Number(headers.get('retry-after'));
  return asked > 0 ? Math.min(asked, MAX_WAIT_MS) : FIRST_WAIT_MS * 2 ** attempt;
}

const replyIn = (text: string): ChatReply | undefined =>
  attempt(() => JSON.parse(text)) ?? undefined;

const errorIn = (reply: ChatReply | undefined): string | undefined =>
  typeof reply?.error === 'string' ? reply.error : reply?.error?.message;

function causeOf(error: unknown): string {
  const { cause, message } = error as Error & { cause?: NodeJS.ErrnoException };
  return cause?.code === 'ECONNREFUSED' ? 'nothing listens there' : cause?.message || message;
}

export class ChatServer {
  private constructor(
    private readonly base: URL,
    private readonly key: string | undefined,
  ) {}

  /** Undefined if the user has named no server and has no key. `OPENAI_API_BASE` is gonzo's name. */
  static of(env: NodeJS.ProcessEnv): ChatServer | undefined {
    const key = env.OPENAI_API_KEY?.trim() || undefined;
    const address = env.OPENAI_BASE_URL || env.OPENAI_API_BASE || (key && OPENAI_URL);
    if (!address) return undefined;
    const url = URL.canParse(address) ? new URL(address) : undefined;
    if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password) {
      const mend = 'write one like http://localhost:11434/v1, and put any key in OPENAI_API_KEY';
      throw new LqError(`OPENAI_BASE_URL is not a plain http or https address: ${mend}`);
    }
    return new ChatServer(url, key);
  }

  /** For messages: it lacks the query, which may hold a key. */
  get name(): string {
    return this.base.origin + this.base.pathname.replace(/\/+$/, '');
  }

  /** The one model that it has. Among several, lq does not guess, since they differ in price. */
  async onlyModel(): Promise<string> {
    const text = await this.textOf(await this.send('models', undefined));
    const { data } = replyIn(text) ?? {};
    const ids = Array.isArray(data) ? data.map((model) => String(model?.id)) : [];
    const models = ids.filter((id) => !/embed/i.test(id)).sort();
    if (models.length === 1) return models[0];
    const more = models.length > MAX_MODELS_NAMED ? ', and more' : '';
    const has = models.length
      ? `has ${models.slice(0, MAX_MODELS_NAMED).join(', ')}${more}`
      : 'lists none';
    throw this.failure(`name a model with --ai-model: ${this.name} ${has}`);
  }

  /** The answer's text as it comes. `warn` is told if the model was stopped before its end. */
  async *answer(request: ChatRequest, warn: (message: string) => void): AsyncGenerator<string> {
    const response = await this.send('chat/completions', JSON.stringify(request));
    let hasEnded = false;
    for await (const text of this.partsOf(response)) {
      if (text === '[DONE]') return;
      const reply = replyIn(text);
      const [choice] = Array.isArray(reply?.choices) ? reply.choices : [];
      const content = (choice?.delta ?? choice?.message)?.content;
      if (!reply || reply.error) {
        const what = errorIn(reply) ?? text;
        throw this.failure(
          `${this.name} answers: ${what}${isStream(response) ? '' : ` (${CHECK_URL})`}`,
        );
      }
      if (typeof content === 'string') yield content;
      const reason = choice?.finish_reason;
      hasEnded ||= Boolean(reason || choice?.message);
      if (reason && reason !== 'stop') warn(`the answer was stopped early, for "${reason}"`);
    }
    if (!hasEnded) throw this.failure(`the answer of ${this.name} was cut off: ask again`);
  }

  /** The data of each event, or the whole reply of a server that does not stream. */
  private async *partsOf(response: Response): AsyncGenerator<string> {
    if (!isStream(response)) {
      yield await this.textOf(response);
      return;
    }
    const parts: string[] = [];
    const parser = vendor.eventStream().createParser({ onEvent: ({ data }) => parts.push(data) });
    const decoder = new TextDecoder();
    try {
      for await (const bytes of response.body as unknown as AsyncIterable<Uint8Array>) {
        parser.feed(decoder.decode(bytes, { stream: true }));
        yield* parts.splice(0).filter(Boolean);
      }
    } catch (error) {
      throw this.failure(`the answer of ${this.name} was cut off (${causeOf(error)}): ask again`);
    }
    parser.feed('\n\n');
    yield* parts.filter(Boolean);
  }

  private async send(path: string, body: string | undefined): Promise<Response> {
    const headers = {
      ...(body !== undefined && { 'content-type': 'application/json' }),
      ...(this.key !== undefined && { authorization: `Bearer ${this.key}` }),
    };
    // A redirect is not followed, since the logs are to go nowhere but where the user said.
    const options = { method: body ? 'POST' : 'GET', headers, body, redirect: 'manual' } as const;
    for (let attempt = 0; ; attempt++) {
      const response = await fetch(`${this.name}/${path}${this.base.search}`, options).catch(
        (error) => {
          throw this.failure(`cannot reach ${this.name}: ${causeOf(error)}: ${CHECK_URL}`);
        },
      );
      if (response.ok) return response;
      const text = await this.textOf(response);
      if (attempt < RETRIES && isPassing(response)) {
        await sleep(waitBeforeRetry(response, attempt));
        continue;
      }
      const { status, statusText } = response;
      const mend = status < 400 ? CHECK_URL : MENDS[status];
      const reason = shortenText(errorIn(replyIn(text)) || text.trim() || statusText, 300);
      throw this.failure(`${this.name} answers ${status}: ${reason}${mend ? `: ${mend}` : ''}`);
    }
  }

  private textOf(response: Response): Promise<string> {
    return response.text().catch((error) => {
      throw this.failure(`the answer of ${this.name} was cut off (${causeOf(error)}): ask again`);
    });
  }

  /** Servers quote the key that they turn down. */
  private failure(message: string): LqError {
    const { key } = this;
    const safe = key && key.length >= 8 ? message.replaceAll(key, MASK) : message;
    return new LqError(`--ask: ${shortenText(safe, 1000)}`);
  }
}
