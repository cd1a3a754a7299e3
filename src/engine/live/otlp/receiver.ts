// `--otlp`: a receiver of OpenTelemetry's logs, as a source. A request goes through these parts:
//   listener, call         ports and connections, to one request of either HTTP
//   protocols              OTLP over HTTP or gRPC: what is taken, and the replies
//   inbox                  where it waits for its turn
//   transcoder             its body, by `protobuf` or `json`, to an `export-request`, and that to
//                          the `lines` that lq reads
import type { InputObserver, Source } from '../../input/source.js';
import type { Reading } from '../../plan/plan.js';
import { plural } from '../../reports/figures.js';
import type { HttpCall } from './call.js';
import { Inbox } from './inbox.js';
import { bodyTooLarge, LIMITS, type Limits, Rejection } from './limits.js';
import { type ListenAddress, Listener } from './listener.js';
import { type PartialSuccess, protocolOf } from './protocols.js';
import { Transcoder } from './transcoder.js';
import { TranscodingThread } from './transcoding-thread.js';

export { parseListenAddress } from './listener.js';

const NAME = 'otlp';
/** Each is told once. A sender can make up any number of them. */
const MAX_COMPLAINTS = 50;

class Receiver {
  readonly inbox: Inbox;
  readonly listener: Listener;
  observer: InputObserver | undefined;
  /** In bytes: the bodies of the requests that have not been answered. */
  private heldSize = 0;
  private readonly complaints = new Set<string>();

  constructor(
    private readonly reading: Reading,
    threads: number,
    private readonly limits: Limits,
  ) {
    const thread = threads > 1 ? new TranscodingThread(reading) : undefined;
    this.inbox = new Inbox(new Transcoder(reading), thread, limits.waitMillis);
    this.listener = new Listener({
      limits,
      serve: (call, isSurplus) => void this.serve(call, isSurplus),
      complain: (fault) => this.complain(fault),
    });
  }

  private async serve(call: HttpCall, isSurplus: boolean): Promise<void> {
    const protocol = protocolOf(call);
    const parts: Buffer[] = [];
    try {
      if (isSurplus) {
        throw new Rejection('busy', `there are over ${this.limits.connections} connections`);
      }
      protocol.check(call);
      await this.readBody(call, parts);
      const body = Buffer.concat(parts);
      parts.splice(0, parts.length, body);
      const rejected = await this.inbox.deliver(protocol.payloadOf(call, body), call.senderLeft);
      call.reply(protocol.success(rejected > 0 ? this.partialSuccess(rejected) : undefined));
    } catch (error) {
      const rejection =
        error instanceof Rejection
          ? error
          : new Rejection('ownFault', `this is a bug in lq: ${error}`);
      if (!call.senderLeft.aborted) this.complain(rejection.message);
      call.reply(protocol.failure(rejection));
    } finally {
      for (const part of parts) this.heldSize -= part.length;
    }
  }

  /** What it has put in `parts` counts as held, whether or not it fails. */
  private readBody({ body, header, senderLeft }: HttpCall, parts: Buffer[]): Promise<void> {
    const { bodySize, heldSize, bodyMillis } = this.limits;
    if (Number(header('content-length')) > bodySize) throw bodyTooLarge(bodySize);
    return new Promise((resolve, reject) => {
      let size = 0;
      const settle = (rejection?: Rejection): void => {
        clearTimeout(timer);
        body.off('data', take);
        if (rejection) reject(rejection);
        else resolve();
      };
      const take = (chunk: Buffer): void => {
        parts.push(chunk);
        size += chunk.length;
        this.heldSize += chunk.length;
        if (size > bodySize) settle(bodyTooLarge(bodySize));
        else if (this.heldSize > heldSize) {
          settle(new Rejection('busy', 'too many requests are waiting: send it again'));
        }
      };
      const giveUp = (): void =>
        settle(new Rejection('tooSlow', `the body took over ${bodyMillis / 1000} s to arrive`));
      const timer = setTimeout(giveUp, bodyMillis);
      senderLeft.addEventListener('abort', giveUp);
      body.on('data', take).once('end', settle);
    });
  }

  private partialSuccess(rejected: number): PartialSuccess {
    const fault = `${plural(rejected, 'record')} of over ${this.reading.maxMessageSize} bytes`;
    const message = `lq rejected ${fault}: raise its --max-message-size`;
    this.observer?.fail(`${NAME}: ${message}`);
    return { rejected, message };
  }

  private complain(fault: string): void {
    const { complaints } = this;
    const kind = fault.replace(/\d+/g, '');
    if (complaints.has(kind) || complaints.size >= MAX_COMPLAINTS) return;
    complaints.add(kind);
    this.observer?.warn(`${NAME}: a request was refused: ${fault}`);
  }
}

/** It listens at once, so that a port in use is told before any input is read. */
export async function openReceiver(
  address: ListenAddress,
  reading: Reading,
  threads: number,
  limits = LIMITS,
): Promise<Source> {
  const receiver = new Receiver(reading, threads, limits);
  const { inbox, listener } = receiver;
  await listener.listen(address);
  return {
    name: NAME,
    flag: `--otlp=${listener.addresses[0]}`,
    size: undefined,
    known: { columns: undefined },
    senderKey: 'service.name',
    open(observer) {
      receiver.observer = observer;
      const caution = listener.isLoopback ? '' : ', open to the network, with no TLS or password';
      observer?.warn(`receiving OTLP logs on ${listener.addresses.join(', ')}${caution}`);
      const close = (): void => {
        receiver.observer = undefined;
        inbox.close();
        listener.close();
      };
      return { chunks: inbox.chunks(), chunksEndAtCuts: true, modified: Date.now() / 1000, close };
    },
  };
}
