// What may happen to the carrier of `worlds.js`. A plot's `faults` are the incidents that a triage
// must find: the minute at which each starts, and the values that its first cause must name.
import { APPS, CARRIERS, DEPOTS, FORMATS, HOSTS_PER_APP, MINUTE, ROUTES, START } from './worlds.js';

const failing = (request, text = 'address lookup failed') => ({
  ...request,
  severity: 'error',
  text,
});
const anyHost = (dice) => `${dice.any(APPS)}-${1 + dice.below(HOSTS_PER_APP)}`;
const within = ({ minute }, from, length = Infinity) => minute >= from && minute < from + length;

/** The commonest plot: some requests are changed, from the onset on. */
function striking(pick) {
  return (stage) => {
    const { values, hits, change = failing, share = 1, length } = pick(stage);
    const { dice, onset } = stage;
    const isStruck = (request) =>
      within(request, onset, length) && hits(request) && dice.chance(share);
    return {
      faults: [{ minute: onset, values }],
      alter: (request) => (isStruck(request) ? [change(request)].flat() : [request]),
    };
  };
}

/** One after another, the app's hosts get a new build and a new name, and say so. */
function rollOut(app, from, hosts = HOSTS_PER_APP) {
  const started = new Set();
  return (request) => {
    const number = Number(request.host.at(-1));
    if (request.app !== app || number > hosts || request.minute < from + 1.5 * (number - 1))
      return [request];
    const next = { ...request, build: 'r411', host: `${app}-${number + 6}` };
    if (started.has(number)) return [next];
    started.add(number);
    const said = ['starting up', 'listening on port 8443'];
    return [...said.map((text) => ({ ...next, severity: 'info', text })), next];
  };
}

const inTurn =
  (...steps) =>
  (request) =>
    steps.reduce((requests, step) => requests.flatMap(step), [request]);

/** By name: what a format must show, and the plot. */
export const PLOTS = {
  'an app fails': [
    'app',
    striking(({ dice }) => {
      const app = dice.any(APPS);
      return { values: [app], hits: (r) => r.app === app, share: 0.3, length: 15 };
    }),
  ],
  'a host fails in new words': [
    'host',
    striking(({ dice }) => {
      const host = anyHost(dice);
      const change = (r) => failing(r, `spool.write failed for file ${dice.below(999)}: disk full`);
      return { values: [host], hits: (r) => r.host === host, share: 0.5, change };
    }),
  ],
  'a route fails': [
    'route',
    striking(({ dice }) => {
      const route = dice.any(ROUTES);
      return { values: [route], hits: (r) => r.route === route, share: 0.25, length: 10 };
    }),
  ],
  'a route is refused': [
    'status',
    striking(({ dice }) => {
      const route = dice.any(ROUTES);
      return {
        values: [route],
        hits: (r) => r.route === route,
        share: 0.6,
        change: (r) => ({ ...r, status: 403 }),
      };
    }),
  ],
  'three values fail together': [
    'depot',
    striking(({ dice }) => {
      const values = [dice.any(APPS), dice.any(DEPOTS), dice.any(CARRIERS)];
      return {
        values,
        hits: (r) => [r.app, r.depot, r.carrier].join() === values.join(),
        share: 0.9,
      };
    }),
  ],
  'two depots fail': [
    'depot',
    striking(({ dice }) => {
      const values = DEPOTS.slice(1 + dice.below(2)).slice(0, 2);
      return { values, hits: (r) => values.includes(r.depot), share: 0.3, length: 20 };
    }),
  ],
  'heavy parcels fail': [
    'grams',
    striking(() => ({ values: ['parcel.grams'], hits: (r) => r.grams >= 5000, share: 0.8 })),
  ],
  'everything fails': [
    'route',
    striking(() => ({ values: [], hits: () => true, share: 0.2, length: 6 })),
  ],
  'an app slows': [
    'millis',
    striking(({ dice }) => {
      const app = dice.any(APPS);
      return {
        values: [app],
        hits: (r) => r.app === app,
        change: (r) => ({ ...r, millis: 4 * r.millis }),
        length: 25,
      };
    }),
  ],
  'a host stalls now and then': [
    'millis',
    striking(({ dice }) => {
      const host = anyHost(dice);
      return {
        values: [host],
        hits: (r) => r.host === host,
        share: 0.25,
        change: (r) => ({ ...r, millis: r.millis + 5000 }),
      };
    }),
  ],
  'a host is silent for a while': [
    'host',
    striking(({ dice }) => {
      const host = anyHost(dice);
      return { values: [host], hits: (r) => r.host === host, change: () => [], length: 15 };
    }),
  ],
  'a host dies, and the others take over': [
    'host',
    striking(({ dice }) => {
      const app = dice.any(APPS);
      const change = (r) => ({ ...r, host: `${app}-${2 + dice.below(2)}` });
      return { values: [`${app}-1`], hits: (r) => r.host === `${app}-1`, change };
    }),
  ],
  'an app is silent': [
    'app',
    striking(({ dice }) => {
      const app = dice.any(APPS);
      return { values: [app], hits: (r) => r.app === app, change: () => [] };
    }),
  ],
  'all is silent': [
    'text',
    striking(() => ({ values: [], hits: () => true, change: () => [], length: 4 })),
  ],
  'a client floods': [
    'client',
    striking(({ fresh }) => {
      const client = '203.0.113.77';
      return {
        values: [client],
        hits: () => true,
        share: 0.5,
        length: 8,
        change: (r) => [r, { ...fresh(r.minute), client }],
      };
    }),
  ],
  'a host repeats itself': [
    'host',
    striking(({ dice }) => {
      const host = anyHost(dice);
      const change = (r) => [
        r,
        ...Array(12).fill({ ...r, severity: 'info', text: 'polling the queue again' }),
      ];
      return { values: [host], hits: (r) => r.host === host, length: 12, change };
    }),
  ],
  'an app warns': [
    'app',
    striking(({ dice }) => {
      const app = dice.any(APPS);
      const change = (r) => ({
        ...r,
        severity: 'warn',
        text: `using tariff table ${dice.below(9)}, which is a day old`,
      });
      return { values: [app], hits: (r) => r.app === app, share: 0.2, change };
    }),
  ],
  'an app stops printing labels': [
    'app',
    striking(({ dice }) => {
      const app = dice.any(APPS);
      const hits = (r) => r.app === app && r.text.startsWith('label');
      return { values: [app], hits, change: (r) => ({ ...r, text: 'quote sent' }) };
    }),
  ],
  'an app fails, and says so only in a field': [
    'result',
    striking(({ dice }) => {
      const app = dice.any(APPS);
      return {
        values: [app],
        hits: (r) => r.app === app,
        share: 0.3,
        change: (r) => ({ ...r, result: 'failed' }),
      };
    }),
  ],
  'a canary fails': [
    'build',
    ({ dice, onset }) => {
      const breaks = (r) => [
        r.build === 'r411' && dice.chance(0.35) ? failing(r, 'tariff is undefined') : r,
      ];
      return {
        faults: [{ minute: onset, values: ['r411'] }],
        alter: inTurn(rollOut(dice.any(APPS), onset, 1), breaks),
      };
    },
  ],
  'all of an app fails after a deploy': [
    'build',
    ({ dice, onset }) => {
      // The app then has all of the requests, so that its callers fail as often.
      const deploys = (r) => [
        {
          ...r,
          app: APPS[0],
          host: `${APPS[0]}-${r.host.at(-1)}`,
          build: within(r, onset) ? 'r411' : r.build,
        },
      ];
      const breaks = (r) => [
        r.build === 'r411' && dice.chance(0.2) ? failing(r, 'tariff is undefined') : r,
      ];
      return { faults: [{ minute: onset, values: ['r411'] }], alter: inTurn(deploys, breaks) };
    },
  ],
  'a canary is slow': [
    'build',
    ({ dice, onset }) => {
      const slows = (r) => [r.build === 'r411' ? { ...r, millis: 5 * r.millis } : r];
      return {
        faults: [{ minute: onset, values: ['r411'] }],
        alter: inTurn(rollOut(dice.any(APPS), onset, 1), slows),
      };
    },
  ],
  'a depot fails during a harmless deploy': [
    'depot',
    (stage) => {
      const depot = stage.dice.any(DEPOTS);
      const { faults, alter } = striking(() => ({
        values: [depot],
        hits: (r) => r.depot === depot,
        share: 0.2,
      }))(stage);
      return { faults, alter: inTurn(rollOut(stage.dice.any(APPS), stage.onset - 1), alter) };
    },
  ],
  'two incidents': [
    'host',
    (stage) => {
      const [host, app] = [`${APPS[0]}-2`, stage.dice.any(APPS.slice(1))];
      const first = striking(() => ({
        values: [app],
        hits: (r) => r.app === app,
        share: 0.4,
        length: 8,
      }));
      const second = striking(() => ({
        values: [host],
        hits: (r) => r.host === host,
        share: 0.4,
        length: 10,
      }));
      const both = [
        first({ ...stage, onset: stage.onset - 15 }),
        second({ ...stage, onset: stage.onset + 15 }),
      ];
      return {
        faults: both.flatMap(({ faults }) => faults),
        alter: inTurn(...both.map(({ alter }) => alter)),
      };
    },
  ],
  'a second incident within the first': [
    'depot',
    (stage) => {
      const [depot, app] = [stage.dice.any(DEPOTS), stage.dice.any(APPS)];
      const first = striking(() => ({
        values: [depot],
        hits: (r) => r.depot === depot,
        share: 0.2,
      }));
      const second = striking(() => ({
        values: [app],
        hits: (r) => r.app === app,
        share: 0.5,
        length: 10,
      }));
      const both = [
        first({ ...stage, onset: stage.onset - 12 }),
        second({ ...stage, onset: stage.onset + 12 }),
      ];
      return {
        faults: both.flatMap(({ faults }) => faults),
        alter: inTurn(...both.map(({ alter }) => alter)),
      };
    },
  ],
  'nothing happens': ['', () => ({ alter: (r) => [r] })],
  'traffic triples slowly': [
    '',
    ({ minutes }) => ({ alter: (r) => [r], pace: (minute) => 0.5 + minute / minutes }),
  ],
  'traffic ebbs and flows': [
    '',
    ({ minutes }) => ({
      alter: (r) => [r],
      pace: (minute) => 1 + 0.85 * Math.cos((2 * Math.PI * minute) / minutes),
    }),
  ],
  'a harmless deploy': ['host', ({ dice, onset }) => ({ alter: rollOut(dice.any(APPS), onset) })],
  'a deploy rewords a message': [
    'build',
    ({ dice, onset }) => {
      const rewords = (r) => [
        r.build === 'r411' && r.text === 'quote sent'
          ? { ...r, text: 'price was quoted to the sender' }
          : r,
      ];
      return { alter: inTurn(rollOut(dice.any(APPS), onset), rewords) };
    },
  ],
  'an app gets more hosts': [
    'host',
    ({ dice, onset }) => {
      const moves = (r) => within(r, onset) && r.app === APPS[0] && dice.chance(0.5);
      return { alter: (r) => [moves(r) ? { ...r, host: `${r.app}-${4 + dice.below(3)}` } : r] };
    },
  ],
  'a job runs every ten minutes': [
    'host',
    ({ dice, fresh }) => {
      const jobAt = (minute) => {
        const request = {
          ...fresh(minute),
          app: 'archiver',
          host: 'archiver-1',
          text: 'row archived',
          millis: 900,
        };
        return dice.chance(0.1)
          ? failing(request, 'row is locked, and cannot be archived')
          : request;
      };
      return { alter: (r) => (r.minute % 10 > 9.2 ? [r, jobAt(r.minute), jobAt(r.minute)] : [r]) };
    },
  ],
  'clients come and go': [
    'client',
    ({ dice }) => ({
      alter: (r) => [
        dice.chance(0.7)
          ? { ...r, client: `192.0.2.${Math.floor(r.minute / 2 + 6 * dice.random())}` }
          : r,
      ],
    }),
  ],
};

/** Every plot in every format that can show it. */
export const CASTINGS = Object.entries(PLOTS).flatMap(([name, [needed, plot]]) =>
  Object.entries(FORMATS)
    .filter(([, { shows }]) => needed === '' || shows.split(' ').includes(needed))
    .map(([format]) => ({ name, format, plot })),
);

/** In minutes: how far off an onset may be. */
const LEEWAY = 2;

/** What is wrong with the rows of a triage; undefined if they tell the faults and no more. */
export function mistakeIn(rows, faults) {
  const symptoms = rows.filter(({ part }) => part === 'symptom');
  const count = new Set(symptoms.map(({ incident }) => incident)).size;
  if (count !== faults.length)
    return `${count} incidents, not ${faults.length}: ${symptoms.map(({ what }) => what).join('; ')}`;
  for (const { minute, values } of faults) {
    // Syslog has no year.
    const minuteOf = ({ time }) => (Date.parse(`2026${time.slice(4)}`) - START) / MINUTE;
    const symptom = symptoms.find((row) => Math.abs(minuteOf(row) - minute) <= LEEWAY);
    if (!symptom)
      return `nothing starts at minute ${minute.toFixed(1)}, but at ${symptoms.map((row) => minuteOf(row).toFixed(1))}`;
    const cause =
      rows.find(({ part, incident }) => part === 'cause' && incident === symptom.incident)
        ?.filter ?? '';
    const words = cause.replace(/\/\*|post\.|\.Desk/g, '').split(/[\s"(),]+/);
    const clauses = cause === '' ? 0 : cause.split(' and ').length;
    if (!values.every((value) => words.includes(value)) || clauses > values.length) {
      return `the first cause is ${cause || 'missing'}, not ${values.join(' with ') || 'none'}`;
    }
  }
  return undefined;
}
