// What container runtimes and log viewers put in front of every line: the name of its source, a
// stamp, or both.
import { PARTIAL } from '../matcher/codes.js';
import { type Layout, pattern } from './layout.js';

const GAP = '{ |<$>}';
/**
 * The runtimes' own stamps have nine digits. CRI's may have fewer, but are followed by a stream and
 * a tag.
 */
const STAMP = `<time><?iso><?zoned><?nanos>${GAP}`;
const cri = (tag: string): string =>
  `<time><?iso><?zoned> <stream:begin>std{out|err}<stream:end> ${tag}{:{<_>|}|}${GAP}`;

/** What pm2's `--time` writes in front of every line. */
const PM2_STAMP = `<time><?iso>:${GAP}`;

/** compose pads its names with at least two spaces; one is enough after a replica's number. */
const SERVICE = pattern`{<prefix:source> <+>|<prefix:replica> }\|${GAP}`;

const NAMES = [
  '[<prefix:begin>pod/<_:string><prefix:end>] ',
  SERVICE,
  pattern`<prefix:begin><_:digits>\|<_:name><prefix:end><*>\|${GAP}`,
  '<prefix:log-file>:{<_:line-number>:|}',
  '<prefix:begin>{<_:container> |}<_:pod> <_:container><prefix:end> ',
];
const NAME = `{${NAMES.join('|')}}`;

const ERROR_LINE = '2026-03-04 10:00:00 ERROR no oven';

export const STAMP_FRONTS: readonly Layout[] = [
  {
    name: 'cri',
    pattern: cri('F'),
    example: '2026-03-04T10:00:00Z stderr F ready',
    gives: { stream: 'stderr', message: 'ready' },
  },
  {
    name: 'cri-partial',
    pattern: cri('P'),
    traits: PARTIAL,
    example: '2026-03-04T10:00:00Z stdout P rea\n2026-03-04T10:00:00Z stdout F dy',
    gives: { message: 'ready' },
  },
  {
    name: 'swarm-stamp',
    pattern: STAMP + SERVICE,
    example: '2026-03-04T10:00:00.123456789Z shop_web.1.k2x7fq0m3p9d@node-2    | panic: no oven',
    gives: { prefix: 'shop_web.1.k2x7fq0m3p9d@node-2', level: 'fatal' },
  },
  {
    // It lets the lines of a trace join. In front of JSON or logfmt, a time is a prefix like any
    // other text.
    name: 'pm2-stamp',
    pattern: `${PM2_STAMP}<_:before-text>`,
    example:
      '2026-03-04T10:00:00: TypeError: no oven\n2026-03-04T10:00:00:     at bake (oven.js:3:7)',
    gives: { level: 'error', time: '2026-03-04T10:00:00' },
  },
  {
    name: 'stamp',
    pattern: STAMP,
    example: '2026-03-04T10:00:00.123456789Z ready',
    gives: { message: 'ready' },
  },
  {
    name: 'aws-logs-tail',
    pattern: `<time><?offset><?iso> <prefix:stream>${GAP}`,
    example: `2026-03-04T10:00:00.120000+00:00 2026/03/04/[$LATEST]0a1b2c3d ${ERROR_LINE}`,
    gives: { prefix: '2026/03/04/[$LATEST]0a1b2c3d', message: 'no oven' },
  },
];

export const NAMED_FRONTS: readonly Layout[] = [
  {
    name: 'named-cri-partial',
    pattern: NAME + cri('P'),
    traits: PARTIAL,
    example:
      'pods/0.log:2026-03-04T10:00:00Z stdout P rea\npods/0.log:2026-03-04T10:00:00Z stdout F dy',
    gives: { prefix: 'pods/0.log', message: 'ready' },
  },
  {
    // kubectl, compose, Swarm, pm2, grep and stern
    name: 'named',
    pattern: `${NAME}{${cri('F')}|${STAMP}|${PM2_STAMP}|}`,
    example: `shop_web.1.k2x7fq0m3p9d@node-2    | ${ERROR_LINE}`,
    gives: { prefix: 'shop_web.1.k2x7fq0m3p9d@node-2', message: 'no oven' },
  },
];
