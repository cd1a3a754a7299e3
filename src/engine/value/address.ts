// IP addresses, and the ranges that they may lie in.

/**
 * An IP address or the start of a range, as eight 16-bit groups. IPv4 is kept in its IPv6-mapped
 * form.
 */
type Groups = readonly number[];

export interface AddressRange {
  readonly groups: Groups;
  readonly bits: number;
}

function parseV4(text: string): number[] | undefined {
  const octets = /^(\d{1,3})\.(\d{1,3})\.(\d{1,3})\.(\d{1,3})$/.exec(text)?.slice(1).map(Number);
  return octets?.every((octet) => octet < 256)
    ? [octets[0] * 256 + octets[1], octets[2] * 256 + octets[3]]
    : undefined;
}

const parseHexGroup = (text: string): number =>
  /^[\da-f]{1,4}$/i.test(text) ? Number.parseInt(text, 16) : Number.NaN;

/** The groups on one side of `::`, with NaN for each that is malformed. */
function parseHalf(half: string): number[] {
  if (!half) return [];
  return half.split(':').flatMap((group) => parseV4(group) ?? parseHexGroup(group));
}

function parseGroups(text: string): Groups | undefined {
  if (text.length > 45) return undefined;
  const v4 = parseV4(text);
  if (v4) return [0, 0, 0, 0, 0, 0xffff, ...v4];
  const halves = text.split('::').map(parseHalf);
  const given = halves.flat();
  if (halves.length > 2 || given.some(Number.isNaN)) return undefined;
  const missing = 8 - given.length;
  const addsUp = halves.length === 1 ? missing === 0 : missing >= 1;
  if (!addsUp) return undefined;
  return [...halves[0], ...Array<number>(missing).fill(0), ...(halves[1] ?? [])];
}

/** `10.0.0.0/8`, `::1/128`, or one address. */
export function parseRange(text: string): AddressRange | undefined {
  const [, address = '', length] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(text) ?? [];
  const groups = parseGroups(address);
  const mappedBits = address.includes(':') ? 0 : 96;
  const bits = length === undefined ? 128 : Number(length) + mappedBits;
  return groups && bits <= 128 ? { groups, bits } : undefined;
}

/**
 * Logs often write a port or a zone after an address; those are ignored. Undefined if the text is
 * no address.
 */
export function isInRanges(text: string, ranges: readonly AddressRange[]): boolean | undefined {
  if (text.length > 80) return undefined;
  const withoutPort = text.replace(/^([\d.]+):\d+$|^\[(.*)\](?::\d+)?$/, '$1$2');
  const address = parseGroups(withoutPort.replace(/%\w+$/, ''));
  if (!address) return undefined;
  return ranges.some(({ groups, bits }) =>
    groups.every((group, index) => {
      const freeBits = Math.min(16, Math.max(0, 16 * (index + 1) - bits));
      return (group ^ address[index]) >> freeBits === 0;
    }),
  );
}
