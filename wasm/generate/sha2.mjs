// The compression functions of SHA-256 and SHA-512 (FIPS 180-4), unrolled far enough that all words stay in locals.

const range = (length) => Array.from({ length }, (_, i) => i);

function primes(count) {
  const found = [];
  for (let n = 2n; found.length < count; n++) if (found.every((p) => n % p)) found.push(n);
  return found;
}

/** The first `bits` bits after the point of a root of `n`, which is how the standard defines its constants. */
function rootFraction(n, degree, bits) {
  let root = 0n;
  for (let bit = bits + 4n; bit >= 0n; bit--) {
    if ((root | (1n << bit)) ** degree <= n << (bits * degree)) root |= 1n << bit;
  }
  return BigInt.asUintN(Number(bits), root);
}

function variant(bits, rounds, rotations) {
  return {
    rounds,
    bytes: Number(bits / 8n),
    table: `CONSTANTS_${bits}`,
    ...rotations,
    initial: primes(8).map((p) => rootFraction(p, 2n, bits)),
    constants: primes(rounds).map((p) => rootFraction(p, 3n, bits)),
  };
}

const SHA256 = variant(32n, 64, { sum0: [2, 13, 22], sum1: [6, 11, 25], sigma0: [7, 18, 3], sigma1: [17, 19, 10] });
const SHA512 = variant(64n, 80, { sum0: [28, 34, 39], sum1: [14, 18, 41], sigma0: [1, 8, 7], sigma1: [19, 61, 6] });

const scalarWords = (type) => ({
  type,
  constant: (value) => `<${type}>0x${value.toString(16)}`,
  loadConstant: (pointer, at) => `load<${type}>(${pointer}, ${at})`,
  add: (...terms) => `(${terms.join(' + ')})`,
  xor: (...terms) => `(${terms.join(' ^ ')})`,
  rotate: (x, by) => `rotr<${type}>(${x}, ${by})`,
  shift: (x, by) => `(${x} >> ${by})`,
  choose: (mask, set, clear) => `(${clear} ^ (${mask} & (${set} ^ ${clear})))`,
});

const fold =
  (operation) =>
  (first, ...rest) =>
    rest.reduce((sum, term) => `${operation}(${sum}, ${term})`, first);

/** Four independent hashes, one in each lane. */
const laneWords = {
  type: 'v128',
  constant: (value) => `i32x4.splat(${BigInt.asIntN(32, value)})`,
  loadConstant: (pointer, at) => `v128.load32_splat(${pointer}, ${at})`,
  add: fold('i32x4.add'),
  xor: fold('v128.xor'),
  rotate: (x, by) => `v128.or(i32x4.shr_u(${x}, ${by}), i32x4.shl(${x}, ${32 - by}))`,
  shift: (x, by) => `i32x4.shr_u(${x}, ${by})`,
  choose: (mask, set, clear) => `v128.bitselect(${set}, ${clear}, ${mask})`,
};

/** Sixteen rounds bring every word back to its own local, so they are the body of the loop. */
function compression(name, hash, words, size, readWord) {
  const { type, constant, loadConstant, add, xor, rotate, shift, choose } = words;
  const sum = (x, by) => xor(...by.map((bits) => rotate(x, bits)));
  const sigma = (x, [first, second, last]) => xor(rotate(x, first), rotate(x, second), shift(x, last));
  const rounds = range(16).flatMap((round) => {
    const [a, b, c, d, e, f, g, h] = range(8).map((i) => `s${(i + 16 - round) % 8}`);
    return [
      `${h} = ${add(h, loadConstant('constants', round * hash.bytes), `w${round}`, choose(e, f, g), sum(e, hash.sum1))};`,
      `${d} = ${add(d, h)};`,
      `${h} = ${add(h, choose(xor(a, b), c, b), sum(a, hash.sum0))};`,
    ];
  });
  const schedule = range(16).map((round) => {
    const w = (back) => `w${(round + 16 - back) % 16}`;
    return `${w(0)} = ${add(w(0), sigma(w(15), hash.sigma0), w(7), sigma(w(2), hash.sigma1))};`;
  });
  const lines = [
    ...range(8).map((i) => `let s${i} = load<${type}>(state, ${i * size});`),
    ...range(16).map((i) => `let w${i} = ${readWord(i * size)};`),
    `for (let constants = ${hash.table}; ; constants += ${16 * hash.bytes}) {`,
    ...rounds,
    `if (constants === ${hash.table} + ${(hash.rounds - 16) * hash.bytes}) break;`,
    ...schedule,
    '}',
  ];
  for (const i of range(8)) {
    lines.push(`store<${type}>(state, ${add(`load<${type}>(state, ${i * size})`, `s${i}`)}, ${i * size});`);
  }
  const start = hash.initial.map((value, i) => `store<${type}>(state, ${constant(value)}, ${i * size});`);
  return [
    `export function ${name}Start(state: usize): void {\n${start.join('\n')}\n}`,
    `export function ${name}Block(state: usize, block: usize): void {\n${lines.join('\n')}\n}`,
  ].join('\n');
}

export function sha2Source() {
  return [
    ...[SHA256, SHA512].map(
      ({ table, bytes, constants }) => `const ${table} = memory.data<u${8 * bytes}>([${constants}]);`,
    ),
    compression('sha256', SHA256, scalarWords('u32'), 4, (at) => `bswap<u32>(load<u32>(block, ${at}))`),
    compression('sha512', SHA512, scalarWords('u64'), 8, (at) => `bswap<u64>(load<u64>(block, ${at}))`),
    compression('sha256Lanes', SHA256, laneWords, 16, (at) => `v128.load(block, ${at})`),
  ].join('\n');
}
