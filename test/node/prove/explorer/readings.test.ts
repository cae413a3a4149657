import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { encode } from 'cborg';
import { describe, expect, onTestFinished, test } from 'vitest';
import { ipcAddressIn } from '../../../../src/core/abi/ipc-values.ts';
import { AbiRegistry } from '../../../../src/core/abi/registry.ts';
import { ethHex, parseHex, upperHex } from '../../../../src/core/bytes.ts';
import { transactionHash } from '../../../../src/core/cometbft/hashes.ts';
import { displayAddress, idAddress, parseAddress } from '../../../../src/core/fvm/address.ts';
import { parseSlotPath } from '../../../../src/core/fvm/slot-path.ts';
import { encodeChainMessage } from '../../../../src/core/ipc/chain-message.ts';
import { nextBaseFee, premiumAt, splitFee, suggestFees } from '../../../../src/core/ipc/gas-market.ts';
import { fromRawEthTransaction } from '../../../../src/core/ipc/raw-transaction.ts';
import { LightNode } from '../../../../src/node/client/light-node.ts';
import { blockClaim } from '../../../../src/node/prove/claims/block.ts';
import { listStorage, readContractCode, readProfile } from '../../../../src/node/prove/explorer/accounts.ts';
import { judgeSender, readFee, readNodeAccount, readReceipt } from '../../../../src/node/prove/explorer/receipts.ts';
import { findHash } from '../../../../src/node/prove/explorer/search.ts';
import { broadcast, findObstacles, prepareTransaction } from '../../../../src/node/prove/explorer/send.ts';
import { diffStates, listActors, walkState } from '../../../../src/node/prove/explorer/state-browser.ts';
import {
  displayHash,
  findTransaction,
  readExecuted,
  readTransactions,
  signedEth,
} from '../../../../src/node/prove/explorer/transactions.ts';
import { readAccount } from '../../../../src/node/prove/reads/state.ts';
import { replayTransaction } from '../../../../src/node/prove/replay/replay.ts';
import { sendWithWallet } from '../../../../src/node/services/wallet.ts';
import { sextant } from '../../../support/cli.ts';
import { DEMO_NOW, demoInfo, demoNode, demoSource, testChecker } from '../../../support/demo.ts';
import { ADA, OWNER, ROUTER, SAMPLE_ABI, STATE_ROOT, signRaw, TOKEN, TX } from '../../../support/explorer.ts';
import { generateChain } from '../../../support/generator.ts';
import { serveRpc } from '../../../support/rpc-server.ts';
import { counted, flipped, tampered } from '../../../support/sources.ts';
import { failureFrom } from '../../../support/verdicts.ts';

const honest = await demoSource('alpha');
const alpha = await demoNode('alpha');
const lying = (changes: Parameters<typeof tampered>[1], ...others: (typeof honest)[]) =>
  demoNode('alpha', { sources: [tampered(honest, changes, 'liar'), ...others] });
const transfer = parseHex(TX.tokenTransfer);

function nodeOver(transactions: Uint8Array[], changes: object = {}) {
  const chain = generateChain({
    height: 4,
    chainId: '4101',
    transactions: (height) => (height === 3 ? transactions : []),
  });
  const source = chain.source();
  const get = async (kind: any, params: any) => (changes as any)[kind] ?? source.get(kind, params);
  return new LightNode({ trust: chain.trust(2), checker: testChecker, now: chain.now, sources: [{ ...source, get }] });
}

describe("a source's answer to a search", () => {
  test('is refuted when it is false, and the next source is asked', async () => {
    const changes = { findTransaction: () => ({ height: 50, index: 1 }), findBlock: () => 9 };
    const blamed = { verdict: 'refuted', reason: 'search-hint-false', source: 'liar' };
    const { hash } = (await alpha.header(57)).value;
    expect(await failureFrom(findTransaction(await lying(changes), transfer))).toMatchObject(blamed);
    expect(await failureFrom(findHash(await lying(changes), hash))).toMatchObject(blamed);
    expect((await findTransaction(await lying(changes, honest), transfer)).value.height).toBe(49);
    expect(await findHash(await lying(changes, honest), hash)).toMatchObject({
      block: { value: { header: { height: 57 } } },
    });
  });

  test('cannot move a transaction within its block, nor place it beyond the tip', async () => {
    const moved = await lying({ findTransaction: () => ({ height: 49, index: 0 }) });
    expect((await findTransaction(moved, transfer)).value.index).toBe(1);
    const beyond = await lying({ findTransaction: () => ({ height: 9999, index: 0 }) });
    expect(await failureFrom(findTransaction(beyond, transfer))).toMatchObject({
      verdict: 'unavailable',
      reason: 'height-not-reached',
    });
  });

  test('is not refuted where it names a variant that Sextant cannot hash', async () => {
    const node = nodeOver([encode({ Newer: 1 })], { findTransaction: { height: 3, index: 0 } });
    expect(await failureFrom(findTransaction(node, transfer))).toMatchObject({
      verdict: 'unverified',
      reason: 'transaction-unknown-variant',
    });
  });

  test("is not needed for a recent transaction, or a wallet's hash of a legacy one", async () => {
    const hash = parseHex(TX.legacyByWallet);
    expect(await failureFrom(findTransaction(alpha, hash, { recent: 5 }))).toMatchObject({
      verdict: 'unavailable',
      reason: 'not-found',
    });
    expect((await findTransaction(alpha, hash, { recent: 300 })).value.height).toBe(48);
    expect((await findTransaction(alpha, hash, { height: 48 })).value.index).toBe(1);
  });
});

describe('a transaction', () => {
  test('whose bytes or result were altered is refuted', async () => {
    const bytes = await lying({ transactions: (list) => list.map((one) => flipped(one)) });
    expect((await failureFrom(findTransaction(bytes, transfer))).reason).toBe('transactions-hash-mismatch');
    const result = await lying({
      results: (given) => ({ ...given, transactions: given.transactions.map((one) => ({ ...one, gasUsed: 1n })) }),
    });
    const { value } = await findTransaction(result, transfer);
    expect((await failureFrom(readReceipt(result, value))).reason).toBe('results-hash-mismatch');
  });

  test("keeps a source's logs and words out of what is verified", async () => {
    const node = await lying({
      results: (given) => ({
        ...given,
        transactions: given.transactions.map((one) => ({ ...one, info: 'forged', events: [] })),
      }),
    });
    const { value } = await findTransaction(node, transfer);
    const [forged, real] = [await readReceipt(node, value), await readReceipt(alpha, value)];
    expect(forged.value).toEqual(real.value);
    expect((await readExecuted(node, 49)).value).toEqual((await readExecuted(alpha, 49)).value);
    expect(await readNodeAccount(node, value)).toMatchObject({
      verdict: 'unverified',
      reason: 'events-unproven',
      source: 'liar',
      value: { info: 'forged', logs: [] },
    });
  });

  test("with a bad signature is in its block, but is not its sender's", async () => {
    const forged = flipped(fromRawEthTransaction(await signRaw()).bytes);
    const found = await findTransaction(nodeOver([forged]), transactionHash(forged), { height: 3 });
    expect(judgeSender(found)).toMatchObject({ verdict: 'refuted', reason: 'sender-signature-invalid' });
    expect(signedEth(found.value)).toBeUndefined();
  });

  test('is decoded once, however often its block is read', async () => {
    const [first, second] = [await readTransactions(alpha, 49), await readTransactions(alpha, 49)];
    expect(second.value[1].decoded).toBe(first.value[1].decoded);
  });

  test('is not found in a copy that has its Ethereum hash but names another sender or method', async () => {
    const { bytes, signed, eth } = fromRawEthTransaction(await signRaw());
    const copies = [{ from: parseAddress(OWNER) }, { method: 0n }].map((change) =>
      encodeChainMessage({ ...signed, message: { ...signed.message, ...change } }),
    );
    const hint = { findTransaction: { height: 3, index: 0 } };
    expect((await failureFrom(findTransaction(nodeOver(copies, hint), eth.hash))).reason).toBe('search-hint-false');
    expect((await failureFrom(findTransaction(nodeOver(copies), eth.hash, { height: 3 }))).message).toContain(
      'invalid signature',
    );
    expect((await findTransaction(nodeOver([...copies, bytes], hint), eth.hash)).value.index).toBe(2);
    const listed = await blockClaim.prove({ chain: async () => nodeOver([...copies, bytes]) } as any, { height: '3' });
    expect(listed.value.transactions.map(({ ethHash }) => ethHash !== null)).toEqual([false, false, true]);
    const { value: rows } = await readTransactions(nodeOver([...copies, bytes]), 3);
    expect(rows.map(displayHash)).toEqual([...copies.map((copy) => upperHex(transactionHash(copy))), ethHex(eth.hash)]);
  });

  test('has no result where the chain committed to another number of them', async () => {
    const chain = generateChain({ height: 4, transactions: (height) => (height === 3 ? [Uint8Array.of(1)] : []) });
    const results = chain.results.bind(chain);
    chain.results = (height) => ({ ...results(height), transactions: [] });
    const node = new LightNode({
      trust: chain.trust(2),
      checker: testChecker,
      now: chain.now,
      sources: [chain.source()],
    });
    expect(await failureFrom(readExecuted(node, 3))).toMatchObject({
      verdict: 'unverified',
      reason: 'result-missing',
    });
  });

  test('of block 1 has neither a proven fee nor a replay', async () => {
    const { bytes, signed } = fromRawEthTransaction(await signRaw());
    const chain = generateChain({ height: 2, chainId: '4101', transactions: () => [bytes] });
    const node = new LightNode({
      trust: chain.trust(2),
      checker: testChecker,
      now: chain.now,
      sources: [chain.source()],
    });
    const found = await findTransaction(node, transactionHash(bytes), { height: 1 });
    const fee = readFee(node, 1, signed.message, await readReceipt(node, found.value));
    expect((await failureFrom(fee)).reason).toBe('genesis-base-fee');
    expect((await failureFrom(replayTransaction(node, found, []))).reason).toBe('genesis-state');
  });

  test('paid the fee by which the proven balances moved', async () => {
    for (const hash of [TX.tokenTransfer, TX.htmlReason, TX.panic]) {
      const { value: transaction } = await findTransaction(alpha, parseHex(hash));
      const { message } = transaction.decoded as any;
      const { height } = transaction;
      const fee = (await readFee(alpha, height, message, await readReceipt(alpha, transaction))).value;
      const balance = async (address: Uint8Array, at: number) =>
        (await readAccount(alpha, address, { height: at })).value.actor!.balance;
      const moved = async (address: Uint8Array) =>
        (await balance(address, height)) - (await balance(address, height - 1));
      expect(await moved(message.from)).toBe(-fee.total);
      expect(await moved(idAddress(99))).toBe(fee.baseFeeBurn + fee.overestimationBurn);
    }
  });

  test("shows IPC's packed addresses as addresses", async () => {
    const eth = signedEth((await findTransaction(alpha, parseHex(TX.release))).value);
    expect(displayAddress(ipcAddressIn(new AbiRegistry().decodeCall(eth!.data)!.args[0])!)).toBe(ADA);
  });

  test('is printed by `sextant tx`, whose evidence checks offline', async () => {
    const [server, folder] = [await serveRpc(honest), mkdtempSync(join(tmpdir(), 'sextant-'))];
    onTestFinished(() => {
      server.close();
      rmSync(folder, { recursive: true });
    });
    const [evidence, abi] = [join(folder, 'tx.car'), join(folder, 'abi.json')];
    writeFileSync(abi, SAMPLE_ABI);
    const trust = ['--trust', demoInfo('alpha').trust, '--now', DEMO_NOW];
    const tx = (...args: string[]) => sextant('tx', ...args, '--rpc', server.url, ...trust);

    const { json } = await tx(TX.deployToken, '--json', '--export', evidence);
    expect(json).toMatchObject({
      verdict: 'verified',
      height: 42,
      from: OWNER,
      signature: 'valid',
      code: 0,
      gasUsed: '22834727',
      contractAddress: TOKEN,
    });
    expect((await sextant('check', evidence, ...trust, '--json')).json).toMatchObject(json);
    expect((await tx(TX.customError, '--abi', abi)).stdout).toMatch(
      /reverted[\s\S]*reason +Short\(has: \d+, needs: \d+\)/,
    );
    expect([(await tx('ab'.repeat(32))).code, (await tx('abc')).code]).toEqual([3, 2]);
  });
});

describe('an account', () => {
  test('has all its forms, its type, code and storage', async () => {
    const profile = await readProfile(alpha, parseAddress('f0121'), 50);
    expect(profile.value.addresses.map(displayAddress)).toEqual(['f0121', TOKEN]);
    expect(profile.value.type).toBe('evm');
    const code = (await readContractCode(alpha, profile)).value;
    expect(new AbiRegistry().abisOf(parseHex(TOKEN), code).map(({ name }) => name)).toEqual([
      'ERC-20',
      'ERC-20 metadata',
    ]);
    expect((await listStorage(alpha, profile, 1)).value).toEqual({
      items: [{ slot: 2n, value: 10n ** 24n }],
      complete: false,
    });
    expect((await readProfile(alpha, parseAddress(TOKEN), 41)).value.actor).toBeUndefined();
  });

  test("slots are named by Solidity's layout", async () => {
    const word = async (address: string, path: string, height: number) =>
      (await readAccount(alpha, parseAddress(address), { height, slot: parseSlotPath(path) })).value.value;
    expect(await word(TOKEN, '0[ t410fdcrhof4cpg36oqfygdwbe4g6rfrnydzuko6ddua ]', 49)).toBe(5000n * 10n ** 18n);
    expect(await word(TOKEN, `0x1[${ADA}][${ROUTER}]`, 50)).toBeGreaterThan(0n);
    expect(await word(ROUTER, `1[${ethHex(Buffer.from('number')).padEnd(66, '0')}]`, 62)).toBe(62n);
    expect(await word(ROUTER, '2.data + 599', 72)).toBeGreaterThan(0n);
    expect(await word(ROUTER, '2.data+600', 72)).toBe(0n);
    expect(parseSlotPath('3["a]"]')).toBe(parseSlotPath('3[hex"615d"]'));
    expect(() => parseSlotPath('0[ada]')).toThrow('"text" in quotes');
  });
});

describe('the state', () => {
  test('is walked by links from a proven root', async () => {
    const trail = (await walkState(alpha, 49, [0])).value;
    expect(trail.map(({ cid }) => String(cid))).toEqual([STATE_ROOT, String(trail[0].links[0])]);
    await expect(walkState(alpha, 49, [99])).rejects.toThrow('has no link 99');
    const altered = await lying({ ipld: (bytes) => flipped(bytes) });
    expect((await failureFrom(walkState(altered, 49, [0]))).reason).toBe('ipld-block-mismatch');
  });

  test('is compared by fetching only what changed', async () => {
    const source = counted(honest);
    const { value } = await diffStates(await demoNode('alpha', { sources: [source] }), 73, 74, 1000);
    expect(source.asked.filter(({ kind }) => kind === 'ipld').length).toBeLessThan(25);
    const actors = async (height: number) => (await listActors(alpha, height, 1000)).value.items;
    const [before, after] = [await actors(73), await actors(74)];
    const changed = after.filter(
      (actor, i) => !actor.head.equals(before[i].head) || actor.balance !== before[i].balance,
    );
    expect(value.items.map(({ id }) => id)).toEqual(changed.map(({ id }) => id));

    const router = async (limit: number) =>
      (await diffStates(alpha, 72, 73, limit)).value.items.find(({ id }) => id === 125n)!.slots!;
    expect((await router(1000)).items.filter((slot) => slot.after === 0n)).toHaveLength(250);
    expect((await router(100)).complete).toBe(false);
  });
});

describe('the gas market', () => {
  const market = { baseFee: 800n, blockGasLimit: 1000n, minimalBaseFee: 100n, elasticity: 2n, changeDenominator: 8n };

  test('moves by its rule at the edges', () => {
    expect([0n, 500n, 501n, 1000n].map((used) => nextBaseFee(market, used))).toEqual([700n, 800n, 801n, 900n]);
    expect(nextBaseFee({ ...market, baseFee: 7n }, 0n)).toBe(7n);
    expect(nextBaseFee({ ...market, changeDenominator: 1n }, 0n)).toBe(100n);
  });

  test('splits a fee under a tight cap, and takes none from a message that never ran', () => {
    const bid = { gasLimit: 150n, gasFeeCap: 12n, gasPremium: 5n };
    expect(splitFee(bid, 100n, 10n)).toMatchObject({
      baseFeeBurn: 1000n,
      overestimationBurn: 200n,
      tip: 300n,
      refund: 300n,
    });
    expect(splitFee(bid, 110n, 20n)).toMatchObject({ baseFeeBurn: 1320n, tip: 0n });
    expect(splitFee(bid, 0n, 10n).total).toBe(0n);
  });

  test('suggests fees from premiums weighed by gas', () => {
    const paid = [
      { premium: 50n, gasUsed: 20n },
      { premium: 3n, gasUsed: 80n },
    ];
    expect([0, 80, 81, 100].map((percentile) => premiumAt(paid, percentile))).toEqual([3n, 3n, 50n, 50n]);
    expect(suggestFees(market, paid).map(({ gasPremium }) => gasPremium)).toEqual([3n, 3n, 50n]);
    expect(suggestFees(market, [])[0]).toMatchObject({ gasPremium: 1n, gasFeeCap: 1013n });
  });
});

describe('sending', () => {
  test("a node's refusal is only its word, and proven state says what is wrong", async () => {
    const outgoing = prepareTransaction(
      ethHex(await signRaw({ maxFeePerGas: 7n, maxPriorityFeePerGas: 1n, nonce: 2 })),
      '4101',
    );
    const node = nodeOver([], { broadcastTransaction: { code: 1, log: 'no such actor' } });
    expect(await broadcast(node, outgoing)).toMatchObject({
      accepted: false,
      answer: { verdict: 'unverified', reason: 'broadcast-refused' },
    });
    expect(await broadcast(nodeOver([], { broadcastTransaction: { code: 0, log: '' } }), outgoing)).toMatchObject({
      accepted: true,
      answer: { verdict: 'unverified', reason: 'broadcast-accepted' },
    });
    expect((await findObstacles(alpha, outgoing.signed.message)).value.join(' ')).toMatch(
      /no account.*next nonce is 0.*above the base fee of 7/,
    );
  });

  test('a wallet on another chain, or a declined request, sends nothing', async () => {
    const draft = { to: ADA, value: '1', data: '' };
    const wallet = (chainId: string) => ({
      async request({ method }: { method: string }) {
        if (method === 'eth_sendTransaction') throw { code: 4001 };
        return method === 'eth_chainId' ? chainId : [OWNER];
      },
    });
    await expect(sendWithWallet(wallet('0x1'), '4101', draft)).rejects.toThrow('The wallet is on another network');
    await expect(sendWithWallet(wallet('0x1005'), '4101', draft)).rejects.toThrow('You declined');
  });
});
