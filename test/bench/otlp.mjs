// The receiver's rate: four senders on loopback post batches as fast as they are taken.
import { closeSync, openSync, readFileSync, rmSync } from 'node:fs';
import { Agent } from 'node:http';
import { join } from 'node:path';
import { attribute, call, messageOf, post, sessionTo } from '../support/otlp.js';
import { startLq } from '../support/running-lq.js';
import { folder } from './corpus.mjs';

const BATCH = 512;
const SENDERS = 4;
const RESOURCE = {
  'service.name': 'checkout',
  'service.version': '2.4.1',
  'host.name': 'node-17',
  'k8s.pod.name': 'checkout-6d9f7c5b8-x2x9q',
  'telemetry.sdk.name': 'opentelemetry',
  'telemetry.sdk.language': 'nodejs',
};

const attributesOf = (object) => Object.entries(object).map((pair) => attribute(...pair));

const BODIES = {
  prose: (n) => `order ${n} completed in ${n % 300} ms`,
  pairs: (n) => `order completed order_id=${n} took=${n % 300}ms`,
};

function recordOf(n, bodyOf) {
  const time = String(1772618400000000000n + BigInt(n) * 1_000_003n);
  const isError = n % 32 === 0;
  return {
    timeUnixNano: time,
    observedTimeUnixNano: time,
    severityNumber: isError ? 17 : 9,
    severityText: isError ? 'ERROR' : 'INFO',
    body: { stringValue: bodyOf(n) },
    attributes: attributesOf({
      'http.request.method': 'POST',
      'url.path': `/orders/${n}`,
      'http.response.status_code': isError ? 502 : 200,
      'user.id': `u_${n * 7919}`,
      duration_ms: n % 300,
    }),
    traceId: (n + 1).toString(16).padStart(32, 'a'),
    spanId: (n + 1).toString(16).padStart(16, 'b'),
  };
}

const requestWith = (bodyOf) => ({
  resourceLogs: [
    {
      resource: { attributes: attributesOf(RESOURCE) },
      scopeLogs: [
        {
          scope: { name: 'shop' },
          logRecords: Array.from({ length: BATCH }, (_, n) => recordOf(n, bodyOf)),
        },
      ],
    },
  ],
});

/** In MB, where the system tells. */
function peakMemoryOf(pid) {
  try {
    return /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1] / 1024;
  } catch {
    return Number.NaN;
  }
}

async function sendAll(port, encoding, message, batches) {
  const agent = new Agent({ keepAlive: true });
  const session = encoding === 'grpc' ? sessionTo(port) : undefined;
  let left = batches;
  const sender = async () => {
    while (left-- > 0) {
      const { code, status } = await (session
        ? call(session, message)
        : post(port, { ...message, agent }));
      if (code !== 0 && status !== 200) throw new Error(`refused, with ${code ?? status}`);
    }
  };
  await Promise.all(Array.from({ length: SENDERS }, sender));
  session?.close();
  agent.destroy();
}

/** `flags` must print a line for each record, or be `--count`. */
export async function benchReceiver({ encoding, bodies, flags, records }) {
  const path = join(folder, 'received');
  const output = openSync(path, 'w');
  const lq = startLq(['--otlp=127.0.0.1:0', ...flags], { output });
  const end = () => lq.child.kill();
  process.once('exit', end);
  const port = await lq.port();
  const message = messageOf(requestWith(BODIES[bodies]), encoding, encoding === 'grpc');
  const fifth = Math.ceil(records / BATCH / 5);
  const started = performance.now();
  await sendAll(port, encoding, message, fifth);
  const earlyMb = peakMemoryOf(lq.child.pid);
  await sendAll(port, encoding, message, 4 * fifth);
  const mb = peakMemoryOf(lq.child.pid);
  await lq.stop();
  process.off('exit', end);
  const seconds = (performance.now() - started) / 1000;
  closeSync(output);
  const printed = readFileSync(path);
  rmSync(path);
  let lines = 0;
  for (let at = printed.indexOf(10); at >= 0; at = printed.indexOf(10, at + 1)) lines++;
  const [sent, got] = [5 * fifth * BATCH, flags[0] === '--count' ? Number(printed) : lines];
  if (got !== sent) throw new Error(`${sent} records were taken, and ${got} came out`);
  return { rate: sent / seconds, earlyMb, mb };
}
