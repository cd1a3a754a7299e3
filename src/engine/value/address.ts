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

function parseGroups(text: string): Groups | undefined {
  if (text.length > 45) return undefined;
  const v4 = parseV4(text);
  if (v4) return [0, 0, 0, 0, 0, 0xffff, ...v4];
  const halves = text
    .split('::')
    .map((half) =>
      half
        ? half
            .split(':')
            .flatMap(
              (group) =>
                parseV4(group) ??
                (/^[\da-f]{1,4}$/i.test(group) ? Number.parseInt(group, 16) : Number.NaN),
            )
        : [],
    );
  const missing = 8 - halves.flat().length;
  if (
    halves.flat().some(Number.isNaN) ||
    (halves.length === 1 ? missing !== 0 : halves.length > 2 || missing < 1)
  ) {
    return undefined;
  }
  return [...halves[0], ...Array<number>(missing).fill(0), ...(halves[1] ?? [])];
}

/** `10.0.0.0/8`, `::1/128`, or one address. */
export function parseRange(text: string): AddressRange | undefined {
  const [, address = '', length] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(text) ?? [];
  const groups = parseGroups(address);
  const bits = length === undefined ? 128 : Number(length) + (address.includes(':') ? 0 : 96);
  return groups && bits <= 128 ? { groups, bits } : undefined;
}

/**
 * Logs often write a port or a zone after an address; those are ignored. Undefined if the text is
 * no address.
 */
export function isInRanges(text: string, ranges: readonly AddressRange[]): boolean | undefined {
  const address = parseGroups(
    text.length > 80
      ? ''
      : text.replace(/^([\d.]+):\d+$|^\[(.*)\](?::\d+)?$/, '$1$2').replace(/%\w+$/, ''),
  );
  if (!address) return undefined;
  return ranges.some(({ groups, bits }) =>
    groups.every(
      (group, index) =>
        (group ^ address[index]) >> Math.min(16, Math.max(0, 16 * (index + 1) - bits)) === 0,
    ),
  );
}
