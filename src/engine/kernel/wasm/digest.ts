// A checksum of 53 bits, by which the index tells that bytes are as they were. It guards against
// accidents, and is no proof against someone who sets out to match it.

function stir(state: u64, word: u64): u64 {
  const first = ((<u64>0x9e3779b9) << 32) | 0x7f4a7c15;
  const second = ((<u64>0xbf58476d) << 32) | 0x1ce4e5b9;
  return rotl<u64>(state + word * second, 31) * first;
}

function spread(state: u64): u64 {
  const mixed = (state ^ (state >> 32)) * (((<u64>0x94d049bb) << 32) | 0x133111eb);
  return mixed ^ (mixed >> 29);
}

/** `seed` is the digest of the bytes before these. Four states let the multiplications overlap. */
export function digest(start: i32, length: i32, seed: f64): f64 {
  const end = start + length;
  let a = <u64>seed;
  let b = a + 1;
  let c = a + 2;
  let d = a + 3;
  let at = start;
  for (; at + 32 <= end; at += 32) {
    a = inline.always(stir(a, load<u64>(at)));
    b = inline.always(stir(b, load<u64>(at, 8)));
    c = inline.always(stir(c, load<u64>(at, 16)));
    d = inline.always(stir(d, load<u64>(at, 24)));
  }
  for (; at < end; at++) a = stir(a, <u64>load<u8>(at));
  let state = spread(stir(<u64>length, a));
  state = spread(stir(state, b));
  state = spread(stir(state, c));
  state = spread(stir(state, d));
  return <f64>(state >> 11);
}
