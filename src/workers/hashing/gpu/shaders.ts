/**
 * The compute shaders, one invocation for each digest. Buffers hold bytes as little-endian words.
 * A batch of messages is `input`, where each starts on a word and is padded with zeros to the next,
 * and `spans`, which gives each one's first word and its length in bytes.
 */

export const WORKGROUP_SIZE = 64;

const BINDINGS = `
@group(0) @binding(0) var<storage, read> input: array<u32>;
@group(0) @binding(1) var<storage, read_write> output: array<u32>;`;

const MESSAGES = `
@group(0) @binding(2) var<storage, read> spans: array<vec2u>;

fn wordOf(span: vec2u, index: u32) -> u32 {
  if (4u * index >= span.y) { return 0u; }
  return input[span.x + index];
}`;

const ENTRY = `@compute @workgroup_size(${WORKGROUP_SIZE}) fn main(@builtin(global_invocation_id) id: vec3u)`;

const PRIMES = Array.from({ length: 310 }, (_, i) => i + 2).filter((n, _, all) => all.every((d) => d >= n || n % d));

/** The first 32 bits after the point of a root of each prime, as FIPS 180-4 defines its constants. */
const rootWords = (count: number, root: (n: number) => number): string =>
  PRIMES.slice(0, count)
    .map((prime) => `${Math.floor((root(prime) % 1) * 2 ** 32)}u`)
    .join(', ');

const SHA256 = `
const START = array(${rootWords(8, Math.sqrt)});
var<private> constants = array(${rootWords(64, Math.cbrt)});
var<private> state: array<u32, 8>;
var<private> w: array<u32, 16>;

fn turn(x: u32, by: u32) -> u32 { return (x >> by) | (x << (32u - by)); }
fn swapBytes(x: u32) -> u32 { return (turn(x, 8u) & 0xff00ff00u) | (turn(x, 24u) & 0x00ff00ffu); }

fn compress() {
  var left = vec4u(state[0], state[1], state[2], state[3]);
  var right = vec4u(state[4], state[5], state[6], state[7]);
  for (var i = 0u; i < 64u; i++) {
    if (i >= 16u) {
      let x = w[(i + 1u) & 15u];
      let y = w[(i + 14u) & 15u];
      w[i & 15u] += (turn(x, 7u) ^ turn(x, 18u) ^ (x >> 3u)) + w[(i + 9u) & 15u] + (turn(y, 17u) ^ turn(y, 19u) ^ (y >> 10u));
    }
    let a = left.x;
    let e = right.x;
    let first = right.w + (turn(e, 6u) ^ turn(e, 11u) ^ turn(e, 25u)) + ((e & right.y) ^ (~e & right.z)) + constants[i] + w[i & 15u];
    let second = (turn(a, 2u) ^ turn(a, 13u) ^ turn(a, 22u)) + ((a & left.y) ^ (a & left.z) ^ (left.y & left.z));
    right = vec4u(left.w + first, right.xyz);
    left = vec4u(first + second, left.xyz);
  }
  for (var i = 0u; i < 4u; i++) {
    state[i] += left[i];
    state[i + 4u] += right[i];
  }
}

fn writeDigest(index: u32) {
  for (var i = 0u; i < 8u; i++) { output[8u * index + i] = swapBytes(state[i]); }
}`;

/** One level of a tree. The size of `output` says how many parents there are. */
const pairs = (lastWordMask: string): string => `${BINDINGS}${SHA256}
${ENTRY} {
  if (8u * id.x >= arrayLength(&output)) { return; }
  state = START;
  for (var i = 0u; i < 16u; i++) { w[i] = swapBytes(input[16u * id.x + i]); }
  compress();
  w = array<u32, 16>();
  w[0] = 0x80000000u;
  w[15] = 512u;
  compress();
  state[7] &= ${lastWordMask};
  writeDigest(id.x);
}`;

const sha256 = `${BINDINGS}${MESSAGES}${SHA256}
${ENTRY} {
  if (id.x >= arrayLength(&spans)) { return; }
  let span = spans[id.x];
  let blocks = (span.y + 72u) / 64u;
  state = START;
  for (var block = 0u; block < blocks; block++) {
    for (var i = 0u; i < 16u; i++) {
      let index = 16u * block + i;
      w[i] = swapBytes(wordOf(span, index) | select(0u, 0x80u << (8u * (span.y & 3u)), index == span.y / 4u));
    }
    if (block + 1u == blocks) { w[15] = 8u * span.y; }
    compress();
  }
  writeDigest(id.x);
}`;

/** RFC 7693's message schedule, a hex digit for each word. */
const SIGMA = [
  '0123456789abcdef',
  'ea489fd61c02b753',
  'b8c052fdae367194',
  '7931dcbe265a40f8',
  '905724afe1bc683d',
  '2c6a0b834d75fe19',
  'c51fed4a0763928b',
  'db7ec13950f4862a',
  '6fe9b308c2d714a5',
  'a2847615fb9e3cd0',
];

/** WGSL has no 64-bit integers, so each of BLAKE2b's words is a pair: the low half, then the high. */
const blake2b256 = `${BINDINGS}${MESSAGES}
const HIGH = array(${rootWords(8, Math.sqrt)});
const LOW = array(0xf3bcc908u, 0x84caa73bu, 0xfe94f82bu, 0x5f1d36f1u, 0xade682d1u, 0x2b3e6c1fu, 0xfb41bd6bu, 0x137e2179u);
var<private> sigma = array(${SIGMA.flatMap((row) => [`0x${row.slice(0, 8)}u`, `0x${row.slice(8)}u`]).join(', ')});
var<private> m: array<vec2u, 16>;
var<private> v: array<vec2u, 16>;

fn add(a: vec2u, b: vec2u) -> vec2u {
  let sum = a + b;
  return vec2u(sum.x, sum.y + u32(sum.x < a.x));
}

fn turn(x: vec2u, by: u32) -> vec2u { return (x >> vec2u(by)) | (x.yx << vec2u(32u - by)); }

fn stir(a: u32, b: u32, c: u32, d: u32, picks: u32) {
  v[a] = add(add(v[a], v[b]), m[(picks >> 4u) & 15u]);
  v[d] = (v[d] ^ v[a]).yx;
  v[c] = add(v[c], v[d]);
  v[b] = turn(v[b] ^ v[c], 24u);
  v[a] = add(add(v[a], v[b]), m[picks & 15u]);
  v[d] = turn(v[d] ^ v[a], 16u);
  v[c] = add(v[c], v[d]);
  v[b] = turn((v[b] ^ v[c]).yx, 31u);
}

${ENTRY} {
  if (id.x >= arrayLength(&spans)) { return; }
  let span = spans[id.x];
  let blocks = max(1u, (span.y + 127u) / 128u);
  var h: array<vec2u, 8>;
  for (var i = 0u; i < 8u; i++) { h[i] = vec2u(LOW[i], HIGH[i]); }
  // No key, sequential mode, and a digest of 32 bytes.
  h[0].x ^= 0x01010020u;
  for (var block = 0u; block < blocks; block++) {
    for (var i = 0u; i < 16u; i++) {
      m[i] = vec2u(wordOf(span, 32u * block + 2u * i), wordOf(span, 32u * block + 2u * i + 1u));
    }
    for (var i = 0u; i < 8u; i++) {
      v[i] = h[i];
      v[i + 8u] = vec2u(LOW[i], HIGH[i]);
    }
    v[12].x ^= min(span.y, 128u * (block + 1u));
    if (block + 1u == blocks) { v[14] = ~v[14]; }
    for (var lap = 0u; lap < 12u; lap++) {
      let columns = sigma[2u * (lap % 10u)];
      let diagonals = sigma[2u * (lap % 10u) + 1u];
      stir(0u, 4u, 8u, 12u, columns >> 24u);
      stir(1u, 5u, 9u, 13u, columns >> 16u);
      stir(2u, 6u, 10u, 14u, columns >> 8u);
      stir(3u, 7u, 11u, 15u, columns);
      stir(0u, 5u, 10u, 15u, diagonals >> 24u);
      stir(1u, 6u, 11u, 12u, diagonals >> 16u);
      stir(2u, 7u, 8u, 13u, diagonals >> 8u);
      stir(3u, 4u, 9u, 14u, diagonals);
    }
    for (var i = 0u; i < 8u; i++) { h[i] ^= v[i] ^ v[i + 8u]; }
  }
  for (var i = 0u; i < 8u; i++) { output[8u * id.x + i] = h[i / 2u][i % 2u]; }
}`;

export const SHADERS = { pairs: pairs('0xffffffffu'), truncatedPairs: pairs('0xffffff3fu'), sha256, blake2b256 };
export type ShaderName = keyof typeof SHADERS;
