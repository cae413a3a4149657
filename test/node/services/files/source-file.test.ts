import { expect, test } from 'vitest';
import { parseHex, utf8ToBytes } from '../../../../src/core/bytes.ts';
import { compilerFor, readShipped } from '../../../../src/node/services/files/host-contracts.ts';
import { compareOutput, parseCompilerFile, parseSourceFile } from '../../../../src/node/services/files/source-file.ts';
import { ADA, savedForms } from '../../../support/explorer.ts';

const INPUT = {
  language: 'Solidity',
  sources: { 'a.sol': { content: '// é\r\ncontract A {}' }, 'unused.sol': { content: '' } },
  settings: { optimizer: { enabled: true, runs: 200 }, outputSelection: {} },
};
const read = (file: unknown) =>
  parseSourceFile(utf8ToBytes(typeof file === 'string' ? file : JSON.stringify(file)), 'Tally.json');
const sources = read(INPUT).sources!;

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
])('finds the code in %j', (file) => expect(read(file).builds).toMatchObject([{ name: 'Tally', code: '6001' }]));

test('standard JSON keeps its text and settings, however it was saved or wrapped', () => {
  expect(JSON.parse(sources.input)).toMatchObject(INPUT);
  const saved = Object.values(savedForms(INPUT)).map((form) => parseSourceFile(Buffer.from(form), 'a.json'));
  for (const file of [
    ...saved,
    read({ ...INPUT, language: ' solidity' }),
    read({ ...INPUT, language: null }),
    read({ input: INPUT, output: {} }),
    read(`{${JSON.stringify(INPUT)}}\n`),
  ]) {
    expect(file.sources).toEqual(sources);
  }
  expect(read(JSON.stringify(INPUT).replace('200', '18446744073709551615')).sources?.input).toContain('551615');
  expect(read({ ...INPUT, settings: { metadata: { appendCBOR: false } } }).sources?.bare).toBe(true);
});

test.each([
  [{ abi: [null] }, 'holds neither sources nor deployed code'],
  ['// SPDX\npragma solidity ^0.8.0;', "is Solidity without the compiler's settings"],
  [{ ...INPUT, language: 'Vyper' }, 'is in "Vyper"'],
  [{ ...INPUT, sources: {} }, 'holds no source'],
  [{ ...INPUT, sources: { 'a.sol': { urls: ['a.sol'] } } }, 'has no "content" for a.sol'],
  [{ ...INPUT, settings: { compilationTarget: {} } }, "is a contract's metadata"],
])('refuses %j by its cause', (file, cause) => expect(() => read(file)).toThrow(`Tally.json ${cause}`));

test('a file that is no compiler is not run', () => {
  expect(() => parseCompilerFile(utf8ToBytes('{}'), 'a.json')).toThrow('a.json is no such compiler');
  expect(() => parseCompilerFile(Uint8Array.of(0x7f, 69, 76, 70, 2, 1), 'solc')).toThrow('solc is a binary file');
});

test("a compiler's answer shows only the files that went into the match, and may be anything", () => {
  const code = '5bfea164736f6c6343000817000a';
  const A = { evm: { deployedBytecode: { object: code } }, metadata: '{"sources":{"a.sol":{}}}' };
  const compare = (output: unknown, version = '0.8.23+commit') =>
    compareOutput(parseHex(code), sources, JSON.stringify(output), version);
  const contracts = { 'a.sol': { A } };
  expect(compare({ contracts, errors: [{ severity: 'warning' }] }).files.map(([path]) => path)).toEqual(['a.sol']);
  expect(compare({ contracts, errors: [{ severity: 'error', formattedMessage: 'No.' }] }, '0.8.39')).toMatchObject({
    match: undefined,
    errors: ['No.'],
    advice: 'The code names solc 0.8.23, and this compiler is 0.8.39. Try 0.8.23.',
  });
  expect(compare({ contracts: [7, null], errors: 'x', sources: { a: { ast: { nodes: 1 } } } }).match).toBeUndefined();
  expect(() => compare([])).toThrow("did not answer with solc's standard JSON");
});

test("a host's files stay on that host, and its addresses take any form", () => {
  const page = 'https://host.example/explorer/?network=a';
  const compilers = ['soljson.js', './solc/soljson-v0.8.23+commit.f704f362.js'];
  const shipped = readShipped(
    { abis: 'a.json', labels: { [ADA.toUpperCase()]: ' Ada ', t064: 'Gate' }, compilers },
    page,
  );
  expect([shipped.abis, Object.fromEntries(shipped.labels)]).toEqual([
    ['https://host.example/explorer/a.json'],
    { [ADA]: 'Ada', f064: 'Gate' },
  ]);
  expect(['0.8.23', '0.8.2'].map((version) => compilerFor(shipped, version))).toEqual(shipped.compilers.toReversed());
  expect(() => readShipped({ compilers: ['//other.example/soljson.js'] }, page)).toThrow('paths on this host');
  expect(() => readShipped({ labels: ['Ada'] }, page)).toThrow('"labels" must be an object');
  expect(() => readShipped({ sources: { [ADA.replace('a', 'A')]: 'a.json' } }, page)).toThrow('fails its checksum');
});
