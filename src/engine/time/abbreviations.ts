// The short names of time zones, and the offsets that they stand for.

/**
 * Hours east of UTC, with the abbreviations that commonly mean only that. Georgia's GET is left
 * out: it is a method.
 */
const BY_HOURS: readonly (readonly [hours: number, names: string])[] = [
  [-10, 'HST HAST'],
  [-9, 'AKST HDT HADT'],
  [-8, 'PST AKDT'],
  [-7, 'MST PDT'],
  [-6, 'MDT'],
  [-5, 'EST CDT COT PET'],
  [-4, 'EDT BOT VET CLT'],
  [-3.5, 'NST'],
  [-3, 'ADT ART BRT UYT CLST'],
  [-2.5, 'NDT'],
  [-2, 'BRST'],
  [0, 'UT UTC UCT GMT WET'],
  [1, 'BST CET MET MEZ WAT WEST'],
  [2, 'CAT CEST EET MEST MESZ SAST'],
  [3, 'EAT EEST IDT MSK TRT'],
  [3.5, 'IRST'],
  [4, 'AZT MSD'],
  [4.5, 'AFT IRDT'],
  [5, 'PKT UZT'],
  [5.75, 'NPT'],
  [6.5, 'MMT'],
  [7, 'ICT WIB'],
  [8, 'AWST HKT MYT PHT SGT WITA'],
  [9, 'JST KST WIT'],
  [9.5, 'ACST'],
  [10, 'AEST ChST PGT'],
  [10.5, 'ACDT'],
  [11, 'AEDT'],
  [12, 'FJT NZST'],
  [13, 'NZDT'],
];

/** Seconds east of UTC. */
export const ABBREVIATIONS: ReadonlyMap<string, number> = new Map(
  BY_HOURS.flatMap(([hours, names]) =>
    names.split(' ').map((name): [string, number] => [name, hours * 3600]),
  ),
);

/** What an abbreviation means in the zones whose names fit. */
export interface LocalMeaning {
  readonly abbreviation: string;
  readonly hours: number;
  readonly zones: RegExp;
}

/** The abbreviations that several parts of the world use, each for an offset of its own. */
export const LOCAL_MEANINGS: readonly LocalMeaning[] = [
  { abbreviation: 'CST', hours: -5, zones: /Havana|Cuba/ },
  { abbreviation: 'CST', hours: -6, zones: /^(?:America|US|Canada|Mexico|CST6)/ },
  { abbreviation: 'CST', hours: 8, zones: /Shanghai|Chongqing|Harbin|Taipei|Maca[ou]|PRC|ROC/ },
  { abbreviation: 'CDT', hours: -4, zones: /Havana|Cuba/ },
  { abbreviation: 'IST', hours: 5.5, zones: /Kolkata|Calcutta|Colombo/ },
  { abbreviation: 'IST', hours: 2, zones: /Jerusalem|Tel_Aviv|Israel/ },
  { abbreviation: 'IST', hours: 1, zones: /Dublin|Eire/ },
  { abbreviation: 'AST', hours: -4, zones: /^(?:America|Atlantic|Canada)/ },
  { abbreviation: 'AST', hours: 3, zones: /^Asia/ },
  { abbreviation: 'GST', hours: 4, zones: /Dubai|Muscat/ },
  { abbreviation: 'SST', hours: -11, zones: /Pago_Pago|Midway|Samoa/ },
  { abbreviation: 'PST', hours: 8, zones: /Manila/ },
  { abbreviation: 'BST', hours: 6, zones: /Dhaka|Dacca/ },
];

/** The IANA names that have no slash and are no abbreviation. */
export const BARE_ZONE_NAMES: readonly string[] = [
  'CST6CDT EST5EDT MST7MDT PST8PDT Cuba Egypt Eire GB-Eire GB GMT0 Greenwich Hongkong Iceland',
  'Iran Israel Jamaica Japan Kwajalein Libya NZ-CHAT NZ Navajo PRC Poland Portugal ROC ROK',
  'Singapore Turkey Universal W-SU Zulu',
].flatMap((names) => names.split(' '));
