// Makes templates of messages, in two steps. `skeletonOf` runs for every record, and only masks the
// words that hold a digit. `clusterSkeletons` runs once on the distinct skeletons, and so can
// afford to look closer.

import { type Fields, pairsOf } from './value.js';

export const VARIABLE = '<*>';
/** In characters. The rest of a longer message has no say in its template. */
export const MAX_MESSAGE = 1000;
/**
 * Stands for a word at a place that had too many. It is not VARIABLE, so that other threads' words
 * there give way to it.
 */
export const CROWDED = '\0';

const SPACE = 1;
const DIGIT = 2;
const OPENING = 4;
const CLOSING = 8;
const KINDS = new Uint8Array(128);
for (const [characters, kind] of [
  [' \t\r\n\0', SPACE],
  ['0123456789', DIGIT],
  ['([{"\'', OPENING],
  [')]}"\',;:.', CLOSING],
] as const) {
  for (const character of characters) KINDS[character.charCodeAt(0)] |= kind;
}

const kindAt = (text: string, at: number): number => {
  const code = text.charCodeAt(at);
  return code < 128 ? KINDS[code] : 0;
};

/**
 * A masked word keeps the punctuation around it, and a `key=` in front. It is one pass that makes
 * no list of words, since every message goes through it.
 */
export function skeletonOf(message: string): string {
  let skeleton = '';
  let copied = 0;
  for (let start = 0, end = 0; start < message.length; start = end + 1) {
    let digit = -1;
    let equals = -1;
    for (end = start; end < message.length && !(kindAt(message, end) & SPACE); end++) {
      if (digit >= 0) continue;
      if (kindAt(message, end) & DIGIT) digit = end;
      else if (message.charCodeAt(end) === 0x3d) equals = end;
    }
    if (digit >= 0) {
      let from = equals < 0 ? start : equals + 1;
      let to = end;
      while (kindAt(message, from) & OPENING) from++;
      while (kindAt(message, to - 1) & CLOSING) to--;
      skeleton += message.slice(copied, from) + VARIABLE;
      copied = to;
    }
    if (end === message.length || message.charCodeAt(end) === 0x20) continue;
    skeleton += `${message.slice(copied, end)} `;
    copied = end + 1;
  }
  return copied === 0 ? message : skeleton + message.slice(copied);
}

/**
 * A word of a template. Its `key` leaves out the punctuation around a variable, which only shows.
 */
interface Word {
  readonly key: string;
  readonly shown: string;
}

const WORD_PARTS = /^((?:[^=]{1,60}=)?[([{"']*)(.*?)([)\]}"',;:.]{0,8})$/s;
/** A path, a URL, an e-mail address, a host name or a hex id that happens to hold no digit. */
const VALUE_LIKE =
  /^(?:~?\.{0,2}\/[\w.@%+-]|[A-Za-z]:\\|[a-z]+:\/\/|[\w.+-]+@[\w-]+\.\w|(?:[a-z-]+\.)+(?:com|net|org|io|edu|gov|local|internal|[a-z]{2})$|[a-f]{6,}$|<\*>)/;
/** These say nothing of their own when they stand next to a number. */
const CALENDAR =
  /^(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun|Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec),?$/;
const UNIT =
  /^(?:[KMGT]i?B|kB|B|bytes?|[nuµm]?s|secs?|seconds?|mins?|minutes?|hours?|[AP]M|UTC|GMT)([)\]}"',;:.]*)$/;

function wordOf(text: string): Word {
  const [, lead = '', value = text, trail = ''] = WORD_PARTS.exec(text) ?? [];
  if (!VALUE_LIKE.test(value) && !/^\(\)$/.test(text)) return { key: text, shown: text };
  return {
    key: lead.slice(0, lead.lastIndexOf('=') + 1) + VARIABLE,
    shown: lead + VARIABLE + trail,
  };
}

/**
 * Variables that follow one another are one, so that a date or a list may have any number of parts.
 */
function wordsOf(skeleton: string): Word[] {
  const words = skeleton.split(' ').filter(Boolean).map(wordOf);
  for (let at = words.length - 2; at >= 0; at--) {
    if (words[at + 1].key === VARIABLE && CALENDAR.test(words[at].key)) {
      words[at] = { key: VARIABLE, shown: VARIABLE };
    }
  }
  const merged: Word[] = [];
  for (const word of words) {
    const before = merged.at(-1);
    const joinsVariable =
      before?.key.endsWith(VARIABLE) && (word.key === VARIABLE || UNIT.test(word.key));
    if (!before || !joinsVariable) {
      merged.push(word);
      continue;
    }
    const showsNothingNew = word.shown === VARIABLE && before.shown.endsWith(VARIABLE);
    if (showsNothingNew) continue;
    merged[merged.length - 1] = { key: before.key, shown: `${before.shown} ${word.shown}` };
  }
  return merged;
}

/**
 * With fewer, the words at one place are likelier to be different events (opened, closed) than
 * values.
 */
const VALUES_NEEDED = 5;
/** But two are enough after a word that announces a name. */
const ANNOUNCES_NAME =
  /^(?:user|username|account|host|customer|tenant|queue|topic|table|named?):?$/i;
const MAX_WORDS = 100;

interface Cluster {
  words: readonly Word[];
  readonly skeletons: string[];
}

function addTo<Key>(groups: Map<Key, Cluster[]>, key: Key, cluster: Cluster): void {
  const group = groups.get(key);
  if (group) group.push(cluster);
  else groups.set(key, [cluster]);
}

/** The `name=` that a word starts with, or nothing. */
const nameIn = ({ key }: Word): string => key.replace(/[^=]*$/, '');

/** Whether `keys`, the different words that stand at this place among `words`, are values. */
function areValues(keys: ReadonlySet<string>, words: readonly Word[], place: number): boolean {
  const hasContext = words.some(({ key }, index) => index !== place && key !== VARIABLE);
  // One-word messages differ in one word too, and only a flood of those is values.
  if (!hasContext) return keys.size > 50;
  return (
    keys.size >= VALUES_NEEDED ||
    keys.has(nameIn(words[place]) + VARIABLE) ||
    ANNOUNCES_NAME.test(words[place - 1]?.key ?? '')
  );
}

/**
 * Merges the clusters that differ only at this place, where what stands there looks like a value.
 */
function mergeAt(clusters: readonly Cluster[], place: number): Cluster[] {
  const siblings = new Map<string, Cluster[]>();
  for (const cluster of clusters) {
    const name = nameIn(cluster.words[place]);
    const rest = cluster.words.map(({ key }, index) => (index === place ? name : key)).join(' ');
    addTo(siblings, rest, cluster);
  }
  return [...siblings.values()].flatMap((group) => {
    const { words } = group[0];
    const keys = new Set(group.map((cluster) => cluster.words[place].key));
    if (keys.size > 1 && !areValues(keys, words, place)) return group;
    const variable = nameIn(words[place]) + VARIABLE;
    const word = keys.size === 1 ? words[place] : { key: variable, shown: variable };
    const skeletons = group.flatMap((cluster) => cluster.skeletons);
    return [{ words: words.with(place, word), skeletons }];
  });
}

/** Merges clusters of `length` words at every place. */
function mergeAll(unmerged: readonly Cluster[], length: number): readonly Cluster[] {
  let clusters = unmerged;
  // One merge can make way for another at an earlier place.
  for (let round = 0; round < 3; round++) {
    const before = clusters.length;
    for (let place = length - 1; place >= 0 && clusters.length > 1; place--) {
      clusters = mergeAt(clusters, place);
    }
    if (clusters.length === before) break;
  }
  return clusters;
}

/**
 * The template of each skeleton. The result depends only on the set of them, if they come sorted.
 */
export function clusterSkeletons(skeletons: readonly string[]): Map<string, string> {
  const byLength = new Map<number, Cluster[]>();
  for (const skeleton of skeletons) {
    const cluster = { words: wordsOf(skeleton).slice(0, MAX_WORDS), skeletons: [skeleton] };
    addTo(byLength, cluster.words.length, cluster);
  }
  const templates = new Map<string, string>();
  for (const [length, clusters] of byLength) {
    for (const { words, skeletons: members } of mergeAll(clusters, length)) {
      const template = words.map(({ shown }) => shown).join(' ');
      for (const skeleton of members) templates.set(skeleton, template);
    }
  }
  return templates;
}

/** Skeletons by their words, one level of maps for each. A template ends each way through. */
type WordTree = Map<string, WordTree | string>;

/** No word has a space. */
const END = ' ';

function treeOf(templates: Fields): WordTree {
  const root: WordTree = new Map();
  for (const [skeleton, template] of pairsOf(templates)) {
    const words = skeleton.split(' ');
    let node = root;
    for (const word of [String(words.length), ...words]) {
      if (!node.has(word)) node.set(word, new Map());
      node = node.get(word) as WordTree;
    }
    node.set(END, String(template));
  }
  return root;
}

/** Finds a skeleton's template among those of some skeletons. Any other is a cluster of its own. */
export function skeletonFinder(templates: Fields): (skeleton: string) => string {
  const exact = new Map(pairsOf(templates));
  const crowded = templates.keys.some((key) => key.includes(CROWDED))
    ? treeOf(templates)
    : undefined;
  const ofCrowded = (skeleton: string): string | undefined => {
    const words = skeleton.split(' ');
    let node = crowded?.get(String(words.length)) as WordTree | undefined;
    for (const word of words) {
      node = (node?.get(word) ?? node?.get(CROWDED)) as WordTree | undefined;
    }
    return node?.get(END) as string | undefined;
  };
  return (skeleton) => {
    const known = exact.get(skeleton) ?? ofCrowded(skeleton);
    if (known !== undefined) return String(known);
    const shown = skeleton.replaceAll(CROWDED, VARIABLE);
    return String(clusterSkeletons([shown]).get(shown));
  };
}

/** The same for a message. */
export function templateFinder(templates: Fields): (message: string) => string {
  const ofSkeleton = skeletonFinder(templates);
  return (message) => ofSkeleton(skeletonOf(message.slice(0, MAX_MESSAGE)));
}
