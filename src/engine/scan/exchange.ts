// At a scan's end, has the threads hand each other their states by parts, so that each merges one
// part and all do so at once. The parts go straight from thread to thread.
import type { MessagePort } from 'node:worker_threads';
import type { Exchange } from '../plan/cursor.js';
import { builtin } from '../vendor.js';

/** One thread's port to each of the others. Its own place has none. */
export type Ports = readonly (MessagePort | undefined)[];

/** A worker that takes part. All have given before any is asked to take. */
export interface Party {
  give(ports: Ports): Promise<unknown>;
  take(): Promise<unknown>;
}

/** The side of one thread. */
export class Exchanger {
  private ports: Ports = [];

  constructor(private readonly exchange: Exchange) {}

  give(ports: Ports): void {
    this.ports = ports;
    const parts = this.exchange.split(ports.indexOf(undefined), ports.length);
    for (const [place, port] of ports.entries()) port?.postMessage(parts[place]);
  }

  take(): void {
    const { receiveMessageOnPort } = builtin.workers();
    const open = this.ports.filter((port) => port !== undefined);
    const parts = open.map((port) => receiveMessageOnPort(port)?.message);
    this.exchange.absorb(parts);
    for (const port of open) port.close();
  }
}

/** The main thread takes the last place, and does each step while the workers do theirs. */
export async function exchangeAmong(workers: readonly Party[], own: Exchanger): Promise<void> {
  const { MessageChannel } = builtin.workers();
  const parties = [...workers, own];
  const ports = parties.map((): (MessagePort | undefined)[] => parties.map(() => undefined));
  for (let one = 0; one < parties.length; one++) {
    for (let other = 0; other < one; other++) {
      const channel = new MessageChannel();
      ports[one][other] = channel.port1;
      ports[other][one] = channel.port2;
    }
  }
  await Promise.all(parties.map(async (party, place) => party.give(ports[place])));
  await Promise.all(parties.map(async (party) => party.take()));
}
