// The numbers of solvers/gaussian.py, so that a seed gives the same noise here as in Python.
const GOLDEN = 0x9e3779b97f4a7c15n, BYTES = new DataView(new ArrayBuffer(8));
const wrap = (x) => BigInt.asUintN(64, x);
const bitsOf = (x) => (BYTES.setFloat64(0, x), BYTES.getBigUint64(0));

function scramble(x) {
  x = wrap((x ^ (x >> 30n)) * 0xbf58476d1ce4e5b9n);
  x = wrap((x ^ (x >> 27n)) * 0x94d049bb133111ebn);
  return x ^ (x >> 31n);
}

export function normal(key, channel, tick) {
  const stream = scramble(bitsOf(key) ^ wrap(GOLDEN * BigInt(channel)));
  const bits = scramble(scramble(wrap(bitsOf(tick + 2 ** 52) * GOLDEN)) ^ stream);
  const radius = Math.sqrt(-2 * Math.log((Number(BigInt.asUintN(40, bits)) + 0.5) / 2 ** 40));
  return -radius * Math.cos((Math.PI * (Number(bits >> 40n) + 0.5)) / 2 ** 24);
}
