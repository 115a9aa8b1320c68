// Arithmetic in BigInt, sharing nothing with the emulator. A state is {a, q, e, y, y2, ir}.

const [Z, N, C, O, EO, EU] = [0o400000, 0o200000, 0o100000, 0o40000, 0o20000, 0o10000];
const int = BigInt.asIntN;
const nat = BigInt.asUintN;
const abs = (n) => (n < 0n ? -n : n);

function flag(s, bit, on) {
  s.ir = on ? s.ir | bit : s.ir & ~bit;
}

function test(s, bits, value) {
  flag(s, Z, nat(bits, value) === 0n);
  flag(s, N, int(bits, value) < 0n);
  return nat(bits, value);
}

function overflowIf(s, happened, bit = O) {
  if (happened) Object.assign(s, { ir: s.ir | bit, fault: "overflow" });
}

function divideCheck(s, zero, negative) {
  flag(s, Z, zero);
  flag(s, N, negative);
  s.fault = "divide check";
}

/** The exact signed result, and whether it fits. */
function fitted(s, bits, value) {
  overflowIf(s, int(bits, value) !== value);
  return test(s, bits, value);
}

const aq = (s) => (s.a << 36n) | s.q;
const pair = (s) => (s.y << 36n) | s.y2;
const setAQ = (s, value) => Object.assign(s, { a: nat(36, value >> 36n), q: nat(36, value) });
const carry = (s) => (s.ir & C ? 1n : 0n);

function add(s, bits, x, y, more = 0n) {
  flag(s, C, x + y + more >= 1n << BigInt(bits));
  return fitted(s, bits, int(bits, x) + int(bits, y) + more);
}

function subtract(s, bits, x, y, less = 0n) {
  flag(s, C, x - y - less >= 0n);
  return fitted(s, bits, int(bits, x) - int(bits, y) - less);
}

function compare(s, bits, x, y) {
  flag(s, Z, x === y);
  flag(s, N, int(bits, x) < int(bits, y));
  flag(s, C, x >= y);
}

export const FIXED = {
  ada: (s) => (s.a = add(s, 36, s.a, s.y)),
  awca: (s) => (s.a = add(s, 36, s.a, s.y, carry(s))),
  asq: (s) => (s.y = add(s, 36, s.q, s.y)),
  aos: (s) => (s.y = add(s, 36, s.y, 1n)),
  adaq: (s) => setAQ(s, add(s, 72, aq(s), pair(s))),
  adl: (s) => setAQ(s, add(s, 72, aq(s), nat(72, int(36, s.y)))),
  sba: (s) => (s.a = subtract(s, 36, s.a, s.y)),
  swca: (s) => (s.a = subtract(s, 36, s.a, s.y, 1n - carry(s))),
  ssq: (s) => (s.y = subtract(s, 36, s.q, s.y)),
  sbaq: (s) => setAQ(s, subtract(s, 72, aq(s), pair(s))),
  lca: (s) => (s.a = fitted(s, 36, -int(36, s.y))),
  negl: (s) => setAQ(s, fitted(s, 72, -int(72, aq(s)))),
  cmpa: (s) => compare(s, 36, s.a, s.y),
  cmpaq: (s) => compare(s, 72, aq(s), pair(s)),
  mpy: (s) => setAQ(s, fitted(s, 72, int(36, s.q) * int(36, s.y))),
  mpf: (s) => setAQ(s, fitted(s, 72, 2n * int(36, s.a) * int(36, s.y))),
  div(s) {
    const [x, y] = [int(36, s.q), int(36, s.y)];
    if (y === 0n || x / y === 1n << 35n) {
      Object.assign(s, { a: x < 0n ? 0n : 1n << 35n, q: abs(x) });
      divideCheck(s, y === 0n, x < 0n);
    } else Object.assign(s, { a: nat(36, x % y), q: test(s, 36, x / y) });
  },
  dvf(s) {
    const [whole, y] = [int(72, aq(s)), int(36, s.y)];
    if (abs(whole) >> 36n >= abs(y)) {
      setAQ(s, (y === 0n ? whole : abs(whole)) & ~1n);
      divideCheck(s, y === 0n, whole < 0n);
    } else Object.assign(s, { a: test(s, 36, (whole >> 1n) / y), q: nat(36, (whole >> 1n) % y) });
  },
};

function shiftLeft(s, bits, value, count) {
  let changed = false;
  for (let n = 0n; n <= count; n++)
    changed ||= int(bits, value << n) < 0n !== int(bits, value) < 0n;
  flag(s, C, changed);
  return test(s, bits, value << count);
}

const rotate = (bits, value, count) =>
  (value << (count % bits)) | (value >> (bits - (count % bits)));

export const SHIFTS = {
  als: (s, n) => (s.a = shiftLeft(s, 36, s.a, n)),
  lls: (s, n) => setAQ(s, shiftLeft(s, 72, aq(s), n)),
  ars: (s, n) => (s.a = test(s, 36, int(36, s.a) >> n)),
  lrs: (s, n) => setAQ(s, test(s, 72, int(72, aq(s)) >> n)),
  qrl: (s, n) => (s.q = test(s, 36, s.q >> n)),
  lrl: (s, n) => setAQ(s, test(s, 72, aq(s) >> n)),
  qlr: (s, n) => (s.q = test(s, 36, rotate(36n, s.q, n))),
  llr: (s, n) => setAQ(s, test(s, 72, rotate(72n, aq(s), n))),
};

// A floating number is [mantissa, exponent], with the mantissa in units of 2^-71.
const ONE = 1n << 71n;
const own = (s) => [int(72, aq(s)), s.e];
const single = (s) => [int(28, s.y) << 44n, int(8, s.y >> 28n)];
const double = (s) => [int(64, pair(s)) << 8n, int(8, s.y >> 28n)];
const fit = ([m, e]) => (m >= ONE || m < -ONE ? [m >> 1n, e + 1n] : [m, e]);
const aligned = ([m, e], to) => (to - e >= 72n ? 0n : m >> (to - e));
const larger = (x, y) => (x[1] > y[1] ? x[1] : y[1]);
const cut = (m, bits) => (m >> (72n - bits)) << (72n - bits);

function normal([m, e]) {
  for (; m !== 0n && m < ONE / 2n && m >= -ONE / 2n; e--) m *= 2n;
  return [m, e];
}

function deliver(s, [m, e]) {
  setAQ(s, test(s, 72, m));
  s.e = m === 0n ? -128n : int(8, e);
  overflowIf(s, e > 127n, EO);
  overflowIf(s, e < -128n, EU);
}

function sum(s, y, subtracting = false) {
  const term = subtracting ? fit([-y[0], y[1]]) : y;
  const e = larger(own(s), term);
  const [m1, m2] = [aligned(own(s), e), aligned(term, e)];
  flag(s, C, nat(72, m1) + nat(72, m2) >= 2n * ONE || (subtracting && y[0] === 0n));
  return fit([m1 + m2, e]);
}

function product(s, [m, e]) {
  return aq(s) === 0n || m === 0n ? [0n, 0n] : fit([(own(s)[0] * m) >> 71n, s.e + e]);
}

function quotient(s, [m1, e1], [m2, e2], bits) {
  if (m1 === 0n) return deliver(s, [0n, 0n]);
  let [top, bottom, e] = [abs(m1), abs(m2), e1 - e2];
  if (m2 === -ONE) [bottom, e] = [ONE / 2n, e - 1n];
  for (; top >= bottom; e++) top >>= 1n;
  const m = cut((top << 71n) / bottom, bits);
  return deliver(s, [m1 < 0n === m2 < 0n ? m : -m, e]);
}

function divide(s, y, bits) {
  if (y[0] !== 0n) return quotient(s, own(s), y, bits);
  divideCheck(s, true, own(s)[0] < 0n);
  return setAQ(s, fit([abs(own(s)[0]), 0n])[0]);
}

function divideInverted(s, y, kept, bits) {
  const [m, e] = own(s);
  if (m === 0n) return divideCheck(s, true, y[0] < 0n);
  return quotient(s, y, [m < 0n ? cut(m, kept) : -cut(-m, kept), e], bits);
}

function compareFloats(s, y, bits, of = (m) => m) {
  const x = [cut(own(s)[0], bits), s.e];
  const [m1, m2] = [x, y].map((one) => of(aligned(one, larger(x, y))));
  flag(s, Z, m1 === m2);
  flag(s, N, m1 < m2);
}

export const FLOATING = {
  ufa: (s) => deliver(s, sum(s, single(s))),
  fad: (s) => deliver(s, normal(sum(s, single(s)))),
  dfad: (s) => deliver(s, normal(sum(s, double(s)))),
  dufs: (s) => deliver(s, sum(s, double(s), true)),
  fsb: (s) => deliver(s, normal(sum(s, single(s), true))),
  dfsb: (s) => deliver(s, normal(sum(s, double(s), true))),
  dufm: (s) => deliver(s, product(s, double(s))),
  fmp: (s) => deliver(s, normal(product(s, single(s)))),
  dfmp: (s) => deliver(s, normal(product(s, double(s)))),
  fdv: (s) => divide(s, single(s), 36n),
  dfdv: (s) => divide(s, double(s), 64n),
  fdi: (s) => divideInverted(s, single(s), 28n, 36n),
  dfdi: (s) => divideInverted(s, double(s), 64n, 64n),
  fneg: (s) => deliver(s, normal(fit([-own(s)[0], s.e]))),
  fno: (s) => deliver(s, normal(own(s))),
  fcmp: (s) => compareFloats(s, single(s), 28n),
  dfcmp: (s) => compareFloats(s, double(s), 64n),
  dfcmg: (s) => compareFloats(s, double(s), 64n, abs),
};
