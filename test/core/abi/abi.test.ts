import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { encodeAbiParameters, encodeErrorResult, encodeEventTopics, parseAbi, toFunctionSelector } from 'viem';
import { describe, expect, test } from 'vitest';
import { BUILT_IN_ABIS } from '../../../src/core/abi/built-in.ts';
import { selectorOf } from '../../../src/core/abi/entries.ts';
import { parseSignatures } from '../../../src/core/abi/parse.ts';
import { AbiRegistry, formatDecoded } from '../../../src/core/abi/registry.ts';
import { type AbiValue, decodeValues } from '../../../src/core/abi/values.ts';
import { bigIntToBytes, concatBytes, ethHex, parseHex } from '../../../src/core/bytes.ts';
import { InputError } from '../../../src/core/verdict.ts';
import { parseAbiFile } from '../../../src/node/services/files/abi-file.ts';
import { ADA, SAMPLE_ABI, savedForms, TOKEN } from '../../support/explorer.ts';
import { lacksShared, sharedPath } from '../../support/shared.ts';

const seed = 7;
const words = (...values: (number | bigint)[]) =>
  concatBytes(...values.map((value) => bigIntToBytes(BigInt(value), 32)));
const types = (list: string) => parseSignatures([`function f(${list})`], 'test')[0].inputs;
const plain = (value: AbiValue): unknown => ('items' in value ? value.items.map(plain) : value.value);
const hex = (min: number, max = min) => fc.uint8Array({ minLength: min, maxLength: max }).map(ethHex);

/** A random type, with a way to make values of it. */
const { typed } = fc.letrec<{ typed: { parameter: any; values: fc.Arbitrary<unknown> } }>((tie) => ({
  typed: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(
      ...Object.entries({
        address: hex(20),
        bool: fc.boolean(),
        uint8: fc.bigInt(0n, 255n),
        uint256: fc.bigInt(0n, 2n ** 256n - 1n),
        int24: fc.bigInt(-(2n ** 23n), 2n ** 23n - 1n),
        bytes3: hex(3),
        bytes: hex(0, 70),
        string: fc.string({ unit: 'grapheme' }),
      }).map(([type, values]) => ({ parameter: { name: '', type }, values })),
    ),
    fc.tuple(tie('typed'), fc.constantFrom(undefined, 1, 2)).map(([{ parameter, values }, length]) => ({
      parameter: { ...parameter, type: `${parameter.type}[${length ?? ''}]` },
      values: fc.array(values, { minLength: length ?? 0, maxLength: length ?? 3 }),
    })),
    fc.array(tie('typed'), { minLength: 1, maxLength: 3 }).map((members) => ({
      parameter: { name: '', type: 'tuple', components: members.map(({ parameter }) => parameter) },
      values: fc.tuple(...members.map(({ values }) => values)),
    })),
  ),
}));

describe('ABI values', () => {
  test('what viem encodes decodes to the same, and damage never throws', () => {
    const cases = fc
      .tuple(typed, typed)
      .chain((pair) =>
        fc.tuple(fc.constant(pair.map(({ parameter }) => parameter)), fc.tuple(pair[0].values, pair[1].values)),
      );
    fc.assert(
      fc.property(cases, fc.nat(), fc.nat(255), ([parameters, values], at, byte) => {
        const data = parseHex(encodeAbiParameters(parameters, values));
        expect(decodeValues(parameters, data)!.map(plain)).toEqual(values);
        data[at % data.length] = byte;
        decodeValues(parameters, data);
        decodeValues(parameters, data.subarray(0, at % data.length));
      }),
      { seed, numRuns: 300 },
    );
  });

  test.each([
    ['address', 2n ** 160n],
    ['bool', 2n],
    ['uint8', 256n],
    ['int8', 128n],
    ['bytes4', 1n],
  ])('dirty padding is no %s', (type, word) => expect(decodeValues(types(type), words(word))).toBeUndefined());

  test('overlapping offsets and huge lengths cannot multiply the work', () => {
    const count = 2000;
    const overlapping = concatBytes(
      words(32, count, ...new Array(count).fill(32 * count), 100_000),
      new Uint8Array(100_000),
    );
    expect(decodeValues(types('bytes[]'), overlapping)).toBeUndefined();
    expect(decodeValues(types('uint256[]'), words(32, 2n ** 255n))).toBeUndefined();
    expect(decodeValues(types('uint256[999999999][999999999]'), words(1))).toBeUndefined();
  });

  test('a string that is not UTF-8 shows as bytes', () => {
    expect(decodeValues(types('string'), words(32, 1, 0xffn << 248n))).toMatchObject([
      { kind: 'bytes', value: '0xff' },
    ]);
  });
});

describe('the registry', () => {
  const builtIn = new AbiRegistry();
  const log = (topics: readonly unknown[], data = new Uint8Array()) => ({
    address: parseHex(TOKEN),
    topics: topics.map((topic) => parseHex(topic as string)),
    data,
  });

  test('tells ERC-20 from ERC-721 by what is indexed', () => {
    const abi = parseAbi(['event Transfer(address indexed a, address indexed b, uint256 indexed c)']);
    const topics = encodeEventTopics({ abi, args: { a: ADA, b: TOKEN, c: 5n } });
    expect(builtIn.decodeLog(log(topics))!.abi).toBe('ERC-721');
    expect(formatDecoded(builtIn.decodeLog(log(topics.slice(0, 3), words(5)))!)).toBe(
      `Transfer(from: ${ADA}, to: ${TOKEN}, value: 5)`,
    );
    expect(builtIn.decodeLog(log(topics.slice(0, 2), words(5)))).toBeUndefined();
  });

  test('an ABI tied to a contract wins there, and only there do its anonymous events count', () => {
    const abi = (name: string, addresses: any[]) => ({
      name,
      addresses,
      entries: parseSignatures(['function transfer(address a, uint256 b)'], name),
    });
    const tied = parseAbiFile(
      JSON.stringify({
        address: TOKEN,
        abi: [
          ...abi('', []).entries,
          { type: 'event', name: 'Quiet', anonymous: true, inputs: [{ name: 'tag', type: 'string', indexed: true }] },
        ],
      }),
      'Tied.json',
    );
    const registry = new AbiRegistry([abi('First', []), ...tied]);
    const call = concatBytes(parseHex(toFunctionSelector('transfer(address,uint256)')), words(1, 2));
    expect([TOKEN, ADA].map((address) => registry.decodeCall(call, parseHex(address))!.abi)).toEqual(['Tied', 'First']);
    const quiet = log([ethHex(words(9))]);
    expect(registry.decodeLog(quiet)!.args).toMatchObject([{ kind: 'hash' }]);
    expect(registry.decodeLog({ ...quiet, address: parseHex(ADA) })).toBeUndefined();
  });

  test('explains panics', () => {
    const data = encodeErrorResult({ abi: parseAbi(['error Panic(uint256)']), args: [0x32n] });
    expect(builtIn.decodeRevert(parseHex(data))!.text).toBe('Panic 0x32: an index is out of bounds');
    expect(builtIn.decodeRevert(new Uint8Array())).toBeUndefined();
  });

  test.skipIf(lacksShared('data/network'))("holds all of IPC's interface", () => {
    const lines = readFileSync(sharedPath('data/network/ipc-signatures.txt'), 'utf8').trim().split('\n');
    const { entries } = BUILT_IN_ABIS.find(({ name }) => name === 'IPC')!;
    expect(entries).toEqual(parseSignatures(lines, 'IPC'));
    const functions = (parseAbi(lines) as any[]).filter(({ type }) => type === 'function');
    expect(entries.filter(({ type }) => type === 'function').map(selectorOf)).toEqual(
      functions.map((item) => toFunctionSelector(item)),
    );
  });
});

describe('ABI files', () => {
  const sample = JSON.parse(SAMPLE_ABI);
  const abi = sample.Token;
  const [{ entries }] = parseAbiFile(JSON.stringify(abi), 'Token.json');

  test.each(Object.entries(savedForms(sample)))('read the same when saved as %s', (_, bytes) => {
    expect(parseAbiFile(bytes, 'sample.json')).toEqual(parseAbiFile(SAMPLE_ABI, 'sample.json'));
  });

  test.each(
    Object.entries({
      Hardhat: { _format: 'hh-sol-artifact-1', contractName: 'Token', abi, bytecode: '0x', linkReferences: {} },
      Foundry: {
        abi,
        bytecode: { object: '0x' },
        metadata: { settings: { compilationTarget: { 'src/T.sol': 'Token' } } },
      },
      'solc --combined-json': { contracts: { 'src/T.sol:Token': { abi: JSON.stringify(abi) } }, version: '0.8.23' },
      'build info': {
        input: {},
        output: { contracts: { 'src/T.sol': { Token: { abi }, Library: { abi: [] } } }, errors: [] },
      },
      map: { Token: abi, networks: ['a'] },
    }),
  )('%s', (_, artifact) =>
    expect(parseAbiFile(JSON.stringify(artifact), 'out/x.json')).toEqual([{ name: 'Token', entries }]),
  );

  test.each([0, 2])('what `solc --abi` prints, indented by %d', (indent) => {
    const part = (name: string, list: object) =>
      `\n======= src/T.sol:${name} =======\nBinary:\n6080\nContract JSON ABI\n${JSON.stringify(list, null, indent)}\n`;
    const listing = Buffer.from((part('Empty', []) + part('Token', abi)).replaceAll('\n', '\r\n'));
    expect(parseAbiFile(listing, 'out.txt')).toEqual([{ name: 'Token', entries }]);
  });

  test("a library's functions with named types are left out, and all else is read", () => {
    const phase = { internalType: 'enum Tides.Phase', name: 'p', type: 'Tides.Phase' };
    const takes = (...inputs: object[]) => ({ type: 'function', name: 'f', inputs });
    const library = [
      takes(phase),
      takes({ type: 'Tides.Phase[2][]' }),
      takes({ internalType: 'contract IBuoy', type: 'IBuoy' }),
      takes({ internalType: 'struct Tides.Mark', type: 'tuple', components: [phase] }),
      { ...takes(), outputs: [phase] },
      { type: 'event', name: 'Turned', inputs: [{ ...phase, type: 'uint8' }] },
    ];
    const output = { contracts: { 'T.sol': { Tides: { abi: library }, Token: { abi } } } };
    expect(parseAbiFile(JSON.stringify(output), 'out.json')).toMatchObject([
      { name: 'Tides', entries: [{ name: 'Turned' }] },
      { name: 'Token', entries },
    ]);
  });

  test('one contract that cannot be read is named, and costs no other', () => {
    const skipped: string[] = [];
    const file = JSON.stringify({ Odd: [{ type: 'function', name: 'f', inputs: [{ type: 'unit256' }] }], Token: abi });
    expect(parseAbiFile(file, 'out.json', (problem) => skipped.push(problem))).toEqual([{ name: 'Token', entries }]);
    expect(skipped).toEqual([expect.stringMatching(/^out.json, Odd, .*"unit256"/)]);
  });

  test('declarations, and what early compilers wrote', () => {
    const [declared] = parseAbiFile(
      '// mine\r\n\r\nfunction\u00a0count()  view returns (uint);\r\n',
      'C:\\abi\\Counter.txt',
    );
    const [early] = parseAbiFile(
      '[{"name":"count","constant":true,"inputs":[],"outputs":[{"type":"uint"}]}]',
      'Counter.abi',
    );
    expect(declared).toEqual(early);
    expect(early.entries[0]).toMatchObject({ stateMutability: 'view', outputs: [{ type: 'uint256' }] });
  });

  const nested = (depth: number): object =>
    depth ? { type: 'tuple', components: [nested(depth - 1)] } : { type: 'bool' };
  test.each([
    ['', 'a.json is empty.'],
    ['[\n  {"type": "function"\n  "name": "f"}]', /a.json is not valid JSON: .* line 3, column 3/],
    ['{"bytecode": "0x"}', 'a.json holds no function, event or error'],
    ['{"abi": 3}', 'has an "abi" that is not a list'],
    [
      '[{"type":"receive"},{"name":"f","inputs":[{"type":"uint257"}]}]',
      'a.json, entry 2 (f), inputs[0] has "uint257" as its type',
    ],
    [
      '{"T":[{"type":"event","name":"E","inputs":[{"type":"tuple"}]}]}',
      'a.json, T, entry 1 (E), inputs[0] is a tuple without components',
    ],
    ['function a()\nfunction b(uint', 'a.json, line 2 is not a Solidity declaration'],
    [JSON.stringify([{ name: 'f', inputs: [nested(20)] }]), 'nested deeper than 16 levels'],
    ['['.repeat(100_000), 'nested too deeply'],
  ])('a broken one names the cause and the place (%#)', (text, cause) =>
    expect(() => parseAbiFile(text, 'a.json')).toThrow(cause),
  );

  test('structs that double at each level are refused before they are built', () => {
    const lines = Array.from({ length: 40 }, (_, i) => `struct S${i + 1} { S${i} a; S${i} b; }`);
    expect(() => parseSignatures(['struct S0 { bool x; }', ...lines, 'function f(S40 s)'], 'a')).toThrow(
      /limit of 1024/,
    );
  });

  test('any JSON is read or clearly refused', () => {
    const key = fc.constantFrom('abi', 'type', 'name', 'inputs', 'components', 'contracts', 'metadata', 'result');
    const { json } = fc.letrec((tie) => ({
      json: fc.oneof(
        { maxDepth: 5 },
        fc.constantFrom(null, 1, 'f', 'tuple', 'event', 'uint8[2]'),
        fc.array(tie('json'), { maxLength: 2 }),
        fc.dictionary(key, tie('json')),
      ),
    }));
    fc.assert(
      fc.property(json, (value) => {
        try {
          new AbiRegistry(parseAbiFile(JSON.stringify(value), 'a.json'), []);
        } catch (error) {
          if (!(error instanceof InputError)) throw error;
        }
      }),
      { seed, numRuns: 500 },
    );
  });
});
