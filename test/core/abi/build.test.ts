import { expect, test } from 'vitest';
import { compilerOf, matchBuilds } from '../../../src/core/abi/build.ts';
import { ethHex, parseHex } from '../../../src/core/bytes.ts';
import { parseAddress } from '../../../src/core/fvm/address.ts';
import { codeAt } from '../../../src/node/prove/explorer/proxies.ts';
import { newestState } from '../../../src/node/prove/reads/state.ts';
import { roughManifest, roughNode } from '../../support/rough.ts';

const state = (await newestState(await roughNode('gamma'))).value;
const tally = await codeAt(state, parseAddress(roughManifest.contracts['gamma TallyOne']));
const built = ethHex(tally).slice(2);

const match = (code: Uint8Array | string, hex: string, more = {}) =>
  matchBuilds(typeof code === 'string' ? parseHex(code) : code, [{ name: 'A', code: hex, ...more }]);
const hashed = (byte: string) => `a2646970667358221220${byte.repeat(32)}64736f6c63430008170033`;
const UNHASHED = 'a164736f6c6343000817000a';

test("a change of any byte is other code, unless it is in the metadata's hash or the compiler's version", () => {
  expect([match(tally, built), compilerOf(tally)]).toMatchObject([{ metadata: 'same', filled: [] }, '0.8.23']);
  const passed = [...tally.keys()].filter((at) => {
    const found = match(tally.with(at, tally[at] ^ 1), built);
    expect(found?.metadata).not.toBe('same');
    return found;
  });
  expect(passed).toEqual([
    ...Array.from({ length: 34 }, (_, i) => tally.length - 45 + i),
    ...[5, 4, 3].map((back) => tally.length - back),
  ]);
  const longer = [match(tally, `${built}00`), match(`${built}00`, built), match(built + hashed('11'), built)];
  expect([...longer, match(new Uint8Array(), '')]).toEqual([undefined, undefined, undefined, undefined]);
});

test('only a hash on both sides makes a match exact, and data that looks like metadata must be the same', () => {
  const swarm = `a165627a7a72305820${'22'.repeat(32)}0029`;
  const pairs = [
    [UNHASHED, UNHASHED],
    [UNHASHED, hashed('11')],
    ['', ''],
    [swarm, hashed('11')],
    [swarm, swarm],
  ];
  expect(pairs.map(([code, build]) => match(`5bfe${code}`, `5bfe${build}`)?.metadata)).toEqual([
    'none',
    'none',
    'none',
    'other',
    'same',
  ]);
  expect(match(`5bfe${hashed('11')}`, `5bfe${hashed('11')}`, { bare: true })?.metadata).toBe('none');
  expect(match(`5bfe${hashed('22')}`, `5bfe${hashed('11')}`, { bare: true })).toBeUndefined();
});

test("a factory may differ in its child's metadata, and in no constant of that form", () => {
  const code = parseHex(`5bfe${hashed('33')}${hashed('11')}`);
  const factory = { name: 'Factory', code: `5bfe${hashed('22')}${hashed('11')}` };
  expect(matchBuilds(code, [factory])).toBeUndefined();
  expect(matchBuilds(code, [{ name: 'Child', code: `00fe${hashed('22')}` }, factory])).toMatchObject({
    build: factory,
    metadata: 'other',
  });
});

test('immutables and libraries are shown, and no other constant may differ', () => {
  const [word, zeros, library] = ['ab'.repeat(32), '00'.repeat(32), 'cd'.repeat(20)];
  const code = `5b7f${word}73${library}00`;
  const blank = `5b7f${zeros}73__$${'1'.repeat(34)}$__00`;
  expect(match(code, blank)?.filled.map(({ value }) => value)).toEqual([`0x${word}`, `0x${library}`]);
  expect(match(code, `5b7f${word}73${'00'.repeat(20)}00`)).toBeUndefined();
  expect(match(code, blank.replace('7f00', '7f01'))).toBeUndefined();
  expect(match(code, blank, { immutables: [] })).toBeUndefined();
  expect(match(`73${library}3014`, `73${'00'.repeat(20)}3014`)?.filled).toHaveLength(1);

  const twice = { immutables: [{ name: 'cap', length: 32, starts: [1, 34] }] };
  expect(match(`7f${word}7f${word}`, `7f${zeros}7f${zeros}`, twice)?.filled).toEqual([
    { name: 'cap', value: `0x${word}` },
  ]);
  expect(match(`7f${word}7f${'ef'.repeat(32)}`, `7f${zeros}7f${zeros}`, twice)).toBeUndefined();
});
