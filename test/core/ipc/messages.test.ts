import { secp256k1 } from '@noble/curves/secp256k1.js';
import { encode } from 'cborg';
import fc from 'fast-check';
import { keccak256 } from 'viem';
import { describe, expect, test } from 'vitest';
import { bigIntToBytes, concatBytes, ethHex, parseHex } from '../../../src/core/bytes.ts';
import { idAddress, parseAddress, secp256k1Address } from '../../../src/core/fvm/address.ts';
import {
  decodeChainMessage,
  encodeChainMessage,
  messageCid,
  type SignedMessage,
} from '../../../src/core/ipc/chain-message.ts';
import { ethTransactionOf, rawEthTransaction } from '../../../src/core/ipc/eth-transaction.ts';
import { logsOf } from '../../../src/core/ipc/logs.ts';
import { fromRawEthTransaction } from '../../../src/core/ipc/raw-transaction.ts';
import { checkSender } from '../../../src/core/ipc/sender.ts';
import { blake2b256 } from '../../../src/core/ipld.ts';
import { InputError, VerdictError } from '../../../src/core/verdict.ts';
import { prepareTransaction } from '../../../src/node/prove/explorer/send.ts';
import { ADA, PUBLIC_KEY, SECRET, signer, signRaw, TOKEN } from '../../support/explorer.ts';
import { flipped } from '../../support/sources.ts';
import { failureFrom } from '../../support/verdicts.ts';

const seed = 7;
const raws = { eip1559: await signRaw({ data: '0x1234', nonce: 3 }), legacy: await signRaw({ gasPrice: 900n }) };
const typed = fromRawEthTransaction(raws.eip1559).signed;

function signedAsFilecoin(origin: SignedMessage['origin'], changes: object): SignedMessage {
  const message = { ...typed.message, ...changes };
  const digest = blake2b256(concatBytes(messageCid(message).bytes, bigIntToBytes(4101n, 8)));
  const recovered = secp256k1.sign(digest, SECRET, { prehash: false, format: 'recovered' });
  return {
    kind: 'signed',
    origin,
    message,
    signature: { type: 'secp256k1', bytes: Uint8Array.of(...recovered.subarray(1), recovered[0]) },
  };
}

const messages = {
  eip1559: typed,
  legacy: fromRawEthTransaction(raws.legacy).signed,
  fvm: signedAsFilecoin('Fvm', { from: secp256k1Address(PUBLIC_KEY) }),
  'Ethereum key to f1': signedAsFilecoin('EthereumEIP1559', { to: secp256k1Address(PUBLIC_KEY) }),
};

describe.each(Object.entries(messages))("the sender's signature, %s", (_, signed) => {
  const changed = (changes: object) => ({ ...signed, message: { ...signed.message, ...changes } });
  const reason = async (message: SignedMessage, chainId = '4101') =>
    (await failureFrom(() => checkSender(message, chainId))).reason;

  test('holds', () => expect(checkSender(signed, '4101').publicKey).toEqual(PUBLIC_KEY));

  test('fails when any signed field changes', async () => {
    const { message: m, signature } = signed;
    const changes = [
      { from: flipped(m.from) },
      { to: flipped(m.to) },
      { params: encode(Uint8Array.of(9)) },
      ...(['nonce', 'value', 'gasLimit', 'gasFeeCap'] as const).map((field) => ({ [field]: m[field] + 1n })),
      { value: -m.value },
      // A legacy transaction has one price, so Fendermint too lets its premium differ.
      ...(signed.origin === 'EthereumLegacy' ? [] : [{ gasPremium: m.gasPremium + 1n }]),
    ];
    for (const change of changes) expect(await reason(changed(change))).toBe('sender-signature-invalid');
    for (const bytes of [
      flipped(signature.bytes, 0),
      flipped(signature.bytes, 40),
      flipped(signature.bytes),
      signature.bytes.subarray(1),
    ]) {
      expect(await reason({ ...signed, signature: { ...signature, bytes } })).toBe('sender-signature-invalid');
    }
    expect(await reason(signed, '4102')).toBe('sender-signature-invalid');
    expect(await reason({ ...signed, origin: signed.origin === 'Fvm' ? 'EthereumEIP1559' : 'Fvm' })).toBe(
      'sender-signature-invalid',
    );
    expect(await reason(changed({ method: 2n }))).toBe(
      ethTransactionOf(signed, 4101n) ? 'sender-method-invalid' : 'sender-signature-invalid',
    );
  });

  test('is unverified where it cannot be checked', async () => {
    expect(await reason(signed, 'cosmoshub-4')).toBe('chain-id-not-numeric');
    expect(await reason({ ...signed, signature: { ...signed.signature, type: 'bls' } })).toBe(
      'sender-signature-unsupported',
    );
  });
});

describe('raw Ethereum transactions', () => {
  test("viem's become chain messages and come back unchanged", async () => {
    const amount = fc.bigInt(0n, 2n ** 256n - 1n);
    const fields = fc.record({
      to: fc.constantFrom(ADA, undefined, '0xff00000000000000000000000000000000000079'),
      value: amount,
      nonce: fc.nat(),
      chainId: fc.integer({ min: 1, max: 2 ** 31 }),
      data: fc.uint8Array({ maxLength: 300 }).map(ethHex),
    });
    await fc.assert(
      fc.asyncProperty(fields, fc.boolean(), async (given, legacy) => {
        const raw = await signRaw({ ...given, ...(legacy && { gasPrice: 7n }) });
        const eth = ethTransactionOf(decodeChainMessage(fromRawEthTransaction(raw).bytes), String(given.chainId))!;
        expect(rawEthTransaction(eth)).toEqual(raw);
        expect([ethHex(eth.walletHash), ethHex(eth.from)]).toEqual([keccak256(raw), signer.address.toLowerCase()]);
        expect(ethHex(eth.hash) === keccak256(raw)).toBe(!legacy);
      }),
      { seed, numRuns: 40 },
    );
  });

  test('what no node would take is refused with its cause', async () => {
    const refused = async (raw: Uint8Array | Promise<Uint8Array>, cause: string) => {
      const text = ethHex(await raw);
      expect(() => prepareTransaction(text, '4101')).toThrow(cause);
    };
    await refused(signRaw({ chainId: 1 }), 'signed for chain 1, but this is chain 4101');
    await refused(signRaw({ chainId: undefined, gasPrice: 1n }), 'names no chain id');
    await refused(signRaw({ accessList: [{ address: ADA, storageKeys: [] }] }), 'drops access lists');
    await refused(signRaw({ gasPrice: 1n, accessList: [] }), 'legacy and EIP-1559 transactions only');
    await refused(signRaw({ to: ethHex(Uint8Array.of(0xff, ...new Uint8Array(18), 10)) }), 'canonical form');
    await refused(raws.eip1559.subarray(0, -5), 'not valid RLP');
    await refused(SECRET, 'Never paste a private key');
    await refused(new Uint8Array(2 ** 20 + 1), 'limit of 1 MiB');
    await refused(encodeChainMessage({ kind: 'top-down', height: 1, blockHash: SECRET }), 'Only a proposer');
    await refused(flipped(encodeChainMessage(messages.fvm)), 'not that of the sender');
  });

  test('a signed chain message is sent as it is', () => {
    const bytes = encodeChainMessage(messages.fvm);
    expect(prepareTransaction(Buffer.from(bytes).toString('base64'), '4101').bytes).toEqual(Uint8Array.from(bytes));
  });
});

describe('any bytes in a block', () => {
  const mutations = (original: Uint8Array) =>
    fc.array(fc.tuple(fc.nat(original.length - 1), fc.nat(255)), { minLength: 1, maxLength: 3 }).map((edits) => {
      const bytes = Uint8Array.from(original);
      for (const [at, byte] of edits) bytes[at] = byte;
      return bytes;
    });

  test('decode without throwing, and only what was signed passes as signed', () => {
    const rebuilt = (bytes: Uint8Array) => ethTransactionOf(decodeChainMessage(bytes), '4101');
    const original = encodeChainMessage(typed);
    fc.assert(
      fc.property(fc.oneof(fc.uint8Array(), mutations(original)), (bytes) => {
        const decoded = decodeChainMessage(bytes);
        const eth = rebuilt(bytes);
        if (decoded.kind !== 'signed') return;
        try {
          checkSender(decoded, '4101');
        } catch (error) {
          if (error instanceof VerdictError) return;
          throw error;
        }
        expect(eth).toEqual(rebuilt(original));
      }),
      { seed, numRuns: 400 },
    );
  });

  test('a damaged raw transaction is read or clearly refused', () => {
    fc.assert(
      fc.property(fc.oneof(fc.uint8Array(), mutations(raws.eip1559), mutations(raws.legacy)), (bytes) => {
        try {
          fromRawEthTransaction(bytes);
        } catch (error) {
          if (!(error instanceof InputError)) throw error;
        }
      }),
      { seed, numRuns: 200 },
    );
    expect(() => fromRawEthTransaction(parseHex(`f9ffff${'c1'.repeat(65_534)}c0`))).toThrow(InputError);
  });

  test('deep nesting and newer variants are unknown', () => {
    expect(decodeChainMessage(new Uint8Array(100_000).fill(0x81))).toMatchObject({
      kind: 'unknown',
      problem: expect.stringContaining('nested'),
    });
    expect(decodeChainMessage(encode({ Ipc: { TopDownWithProof: [1] } }))).toMatchObject({
      kind: 'unknown',
      variant: 'Ipc.TopDownWithProof',
      cbor: { Ipc: { TopDownWithProof: [1] } },
    });
  });
});

test('logs come from well-formed events only', () => {
  const event = (type: string, fields: object) => ({
    type,
    attributes: Object.entries(fields).map(([key, value]) => ({ key, value })),
  });
  const topic = 'ab'.repeat(32);
  expect(
    logsOf([
      event('event', {
        'emitter.id': '121',
        'emitter.deleg': 't410fybll5pua333ul5bgh2nqpw236jjvrftktstiskq',
        t1: topic,
        d: '01',
      }),
      event('event', { 'emitter.id': '7' }),
      event('event', { 'emitter.id': '7', t2: topic }),
      event('event', { 'emitter.id': '7', t1: 'zz' }),
      event('event', { t1: topic }),
      event('message', { 'emitter.id': '7' }),
    ]).map(({ address, topics, data }) => [parseAddress(ethHex(address)), topics.length, ethHex(data)]),
  ).toEqual([
    [parseAddress(TOKEN), 1, '0x01'],
    [idAddress(7), 0, '0x'],
  ]);
});
