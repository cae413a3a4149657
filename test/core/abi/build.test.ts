import { expect, test } from 'vitest';
import { matchBuild } from '../../../src/core/abi/build.ts';
import { ethHex, parseHex, utf8ToBytes } from '../../../src/core/bytes.ts';
import { parseAddress } from '../../../src/core/fvm/address.ts';
import { codeAt } from '../../../src/node/prove/explorer/proxies.ts';
import { newestState } from '../../../src/node/prove/reads/state.ts';
import { parseBuildFile } from '../../../src/node/services/files/build-file.ts';
import { roughManifest, roughNode } from '../../support/rough.ts';

const state = (await newestState(await roughNode('gamma'))).value;
const tally = await codeAt(state, parseAddress(roughManifest.contracts['gamma TallyOne']));
const built = ethHex(tally).slice(2);

test("a change of any byte is other code, unless it is in the metadata's hash or the compiler's version", () => {
  expect(matchBuild(tally, built)).toEqual({ sameMetadata: true, filled: [] });
  const passed = [...tally.keys()].filter((at) => {
    const match = matchBuild(tally.with(at, tally[at] ^ 1), built);
    expect(match?.sameMetadata).not.toBe(true);
    return match;
  });
  expect(passed).toEqual([
    ...Array.from({ length: 34 }, (_, i) => tally.length - 45 + i),
    ...[5, 4, 3].map((back) => tally.length - back),
  ]);
  expect([matchBuild(tally, `${built}00`), matchBuild(new Uint8Array(), '')]).toEqual([undefined, undefined]);
});

test('immutables and libraries are shown, and no other constant may differ', () => {
  const [word, library] = ['ab'.repeat(32), 'cd'.repeat(20)];
  const code = parseHex(`5b7f${word}73${library}00`);
  const blank = `5b7f${'00'.repeat(32)}73__$${'1'.repeat(34)}$__00`;
  expect(matchBuild(code, blank)?.filled).toEqual([`0x${word}`, `0x${library}`]);
  expect(matchBuild(code, `5b7f${word}73${'00'.repeat(20)}00`)).toBeUndefined();
  expect(matchBuild(code, blank.replace('7f00', '7f01'))).toBeUndefined();
});

test.each([
  [{ contractName: 'Tally', deployedBytecode: '0x6001' }],
  [{ abi: [], deployedBytecode: { object: '0x6001' } }],
  [
    {
      output: {
        contracts: {
          'a.sol': {
            I: { evm: { deployedBytecode: { object: '' } } },
            Tally: { evm: { deployedBytecode: { object: '6001' } } },
          },
        },
      },
    },
  ],
  [{ contracts: { 'a.sol:Tally': { 'bin-runtime': '6001' } } }],
])('finds the code in %j', (file) =>
  expect(parseBuildFile(utf8ToBytes(`\uFEFF${JSON.stringify(file)}\r\n`), 'Tally.json')).toEqual([
    { name: 'Tally', code: '6001' },
  ]),
);

test('a file without code is refused by name', () =>
  expect(() => parseBuildFile(utf8ToBytes('{"abi":[null]}'), 'a.json')).toThrow('a.json holds no deployed code'));
