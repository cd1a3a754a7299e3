// Made-up logs of a parcel carrier, in which faults can be planted. A request is a plain object
// until a format writes it down, so that every fault can be tried in every format.

export const START = Date.UTC(2026, 5, 9, 13);
export const MINUTE = 60_000;

/** Numbers from 0 up to 1 (mulberry32), and choices made with them. */
export function diceOf(seed) {
  let state = Math.imul(seed, 0x2545f491);
  const random = () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
  const below = (limit) => Math.floor(random() * limit);
  return {
    random,
    below,
    chance: (share) => random() < share,
    any: (list) => list[below(list.length)],
    /** The first are the commonest. */
    mostlyFirst: (list) => list[Math.floor(random() ** 1.6 * list.length)],
  };
}

export const APPS = ['labels', 'routing', 'tracking', 'customs', 'pricing'];
export const DEPOTS = ['leeds', 'lyon', 'porto', 'gdansk'];
export const CARRIERS = ['air', 'rail', 'van'];
export const ROUTES = ['/parcels', '/quotes', '/labels', '/slots', '/returns', '/manifests'];
export const HOSTS_PER_APP = 3;
const USUAL_MILLIS = { labels: 40, routing: 220, tracking: 12, customs: 90, pricing: 30 };

function requestAt(dice, minute) {
  const app = dice.mostlyFirst(APPS);
  // Customs has always failed more often than the rest.
  const failed = dice.chance(app === 'customs' ? 0.04 : 0.006);
  const usual = dice.mostlyFirst([
    `parcel ${dice.below(1e7)} scanned`,
    'quote sent',
    `label printed for consignment C${dice.below(1e5)}`,
    'slot reserved',
  ]);
  return {
    minute,
    app,
    host: `${app}-${1 + dice.below(HOSTS_PER_APP)}`,
    build: 'r410',
    depot: dice.mostlyFirst(DEPOTS),
    carrier: dice.mostlyFirst(CARRIERS),
    route: dice.mostlyFirst(ROUTES),
    client: `198.51.${dice.below(8)}.${dice.below(250)}`,
    grams: Math.round(Math.exp(5 + 4 * dice.random())),
    millis: USUAL_MILLIS[app] * Math.exp(dice.random() + dice.random() - 1),
    severity: failed ? 'error' : 'info',
    text: failed ? dice.any(['address lookup failed', 'peer closed the stream']) : usual,
    id: dice
      .below(2 ** 32)
      .toString(16)
      .padStart(8, '0'),
  };
}

const stampOf = ({ minute }, later = 0) => new Date(START + minute * MINUTE + later).toISOString();
const MONTH = 'Jun';

function jsonLine(request, later = 0) {
  const { app, host, build, depot, carrier, route, client, grams, millis, severity, text, id } =
    request;
  return JSON.stringify({
    '@timestamp': stampOf(request, later),
    severity,
    message: text,
    app,
    host,
    build,
    depot,
    parcel: { carrier, grams },
    route,
    client,
    result: request.result ?? (severity === 'error' ? 'failed' : 'done'),
    elapsed: Math.round(10 * millis) / 10,
    request_id: id,
    uptime: Math.floor(
      ((700 * host.charCodeAt(0) * Number(host.at(-1)) ** 3) % 9000) + 60 * request.minute,
    ),
  });
}

/** Each gives a request's lines, and `shows` the properties that a cause can be found among. */
export const FORMATS = {
  json: {
    shows: 'app host build depot carrier route client grams millis severity text result',
    linesOf: (request) => [jsonLine(request)],
  },
  /** An edge and a facade stand in front of the app, and pass on its failures and delays. */
  traced: {
    shows: 'app host build depot carrier route millis severity text calls',
    linesOf(request) {
      const { millis, severity, id } = request;
      const callerOf = (app, extra) => ({
        ...request,
        app,
        host: `${app}-${1 + (Number.parseInt(id, 16) % 2)}`,
        build: 'r388',
        millis: millis + extra,
        text: severity === 'error' ? 'call went wrong' : 'call answered',
        severity: severity === 'error' ? 'error' : 'info',
      });
      return [
        jsonLine(request),
        jsonLine(callerOf('facade', 4), 2),
        jsonLine(callerOf('edge', 7), 4),
      ];
    },
  },
  logfmt: {
    shows: 'app host build depot carrier route client millis severity text',
    linesOf(request) {
      const { app, host, build, depot, carrier, route, client, millis, severity, text } = request;
      const took = millis < 1000 ? `${Math.round(millis)}ms` : `${(millis / 1000).toFixed(2)}s`;
      const place = `component=${app} instance=${host} rev=${build} site=${depot} via=${carrier}`;
      return [
        `t=${stampOf(request)} lvl=${severity} msg="${text}" ${place} uri=${route} from=${client} took=${took}`,
      ];
    },
  },
  access: {
    shows: 'route client status',
    linesOf(request) {
      const { route, client, grams, severity, id } = request;
      const stamp = stampOf(request);
      const time = `${stamp.slice(8, 10)}/${MONTH}/${stamp.slice(0, 4)}:${stamp.slice(11, 19)} +0000`;
      const status = request.status ?? (severity === 'error' ? 503 : 200);
      const path = `${route}/${Number.parseInt(id, 16) % 90_000}`;
      return [`${client} - - [${time}] "GET ${path} HTTP/1.1" ${status} ${grams} "-" "curl/8.5.0"`];
    },
  },
  java: {
    shows: 'app host millis severity text',
    linesOf(request) {
      const { app, host, millis, severity, text } = request;
      const time = stampOf(request).replace('T', ' ').slice(0, -1);
      const trace =
        severity === 'error'
          ? `\njava.io.IOException: ${text}\n\tat post.Desk.serve(Desk.java:61)`
          : '';
      const level = severity.toUpperCase().padEnd(5);
      return [
        `${time} ${level} [${host}] post.${app}.Desk - ${text} in ${Math.round(millis)} ms${trace}`,
      ];
    },
  },
  syslog: {
    shows: 'app host text',
    linesOf(request) {
      const { app, host, text } = request;
      const stamp = stampOf(request);
      const day = String(Number(stamp.slice(8, 10))).padStart(2);
      return [
        `${MONTH} ${day} ${stamp.slice(11, 19)} ${host} ${app}[${700 + host.length}]: ${text}`,
      ];
    },
  },
};

/**
 * The log of a plot, which gives `alter(request)`: the requests that stand in one's place. Traffic
 * grows by half, and comes in waves.
 */
export function logOf(format, plot, { seed, minutes = 90, perMinute = 200 }) {
  const dice = diceOf(seed);
  const onset = minutes * (0.35 + 0.25 * dice.random());
  const fresh = (minute) => requestAt(dice, minute);
  const { alter, faults = [], pace = () => 1 } = plot({ dice, onset, minutes, fresh });
  const rateAt = (minute) =>
    perMinute * (0.8 + (0.4 * minute) / minutes) * (1 + 0.1 * Math.sin(minute / 2)) * pace(minute);
  const waitAt = (minute) => -Math.log(1 - dice.random()) / rateAt(minute);
  const lines = [];
  for (let minute = 0; minute < minutes; minute += waitAt(minute)) {
    for (const request of alter(fresh(minute))) lines.push(...FORMATS[format].linesOf(request));
  }
  return { text: `${lines.join('\n')}\n`, faults };
}
