/** Faults that other light clients have shipped, one test each. */
import { describe, expect, onTestFinished, test } from 'vitest';
import { ethHex, parseHex, upperHex, utf8ToBytes } from '../../../src/core/bytes.ts';
import { headerHash, resultsHash, transactionHash, validatorsHash } from '../../../src/core/cometbft/hashes.ts';
import { Fields, readBlockResults, readCommit, readEvents, readHeader } from '../../../src/core/cometbft/json.ts';
import { msFromNanos } from '../../../src/core/cometbft/time.ts';
import { totalPower } from '../../../src/core/cometbft/validators.ts';
import { verifySkipping } from '../../../src/core/cometbft/verify.ts';
import { fromRawEthTransaction } from '../../../src/core/ipc/raw-transaction.ts';
import { LightNode } from '../../../src/node/client/light-node.ts';
import { rpcSource } from '../../../src/node/client/sources/rpc/source.ts';
import { sourceFrom } from '../../../src/node/client/sources/source.ts';
import { readBlock, readResults } from '../../../src/node/prove/reads/block.ts';
import { testChecker } from '../../support/demo.ts';
import { generateChain } from '../../support/generator.ts';
import { follow, nodeOn } from '../../support/node.ts';
import { serveRpc } from '../../support/rpc-server.ts';
import { lacksShared, sharedJson } from '../../support/shared.ts';
import { counted } from '../../support/sources.ts';
import { failureFrom } from '../../support/verdicts.ts';
import { checked, lightBlockJson, parseLightBlock, rulesAt, setOf } from './support.ts';

const real = (name: string) => parseLightBlock(lightBlockJson(name));
const answer = (path: string) => sharedJson(`data/cometbft/rpc/${path}.json`).result;
const hashOf = (header: unknown) => upperHex(headerHash(readHeader(new Fields(header, 'header'))));

async function served(...args: Parameters<typeof serveRpc>) {
  const server = await serveRpc(...args);
  onTestFinished(server.close);
  return { ...server, source: rpcSource(server.url) };
}

describe.skipIf(lacksShared('data/cometbft'))('on real blocks', () => {
  test.each([
    ['celestia-10000', 1],
    ['stargaze-1-9072121', 2],
  ])('the set of %s takes %i pages, and no page past them is asked for', async (name, pages) => {
    const block = real(name);
    const { height, chainId } = block.header;
    const { source, calls } = await served(
      sourceFrom(name, {
        status: async () => ({ chainId, height, earliest: 1 }),
        validators: async () => block.validators,
      }),
    );
    checked({ ...block, validators: await source.get('validators', { height }) });
    expect(calls).toHaveLength(pages);
  });

  test('a time keeps its nanoseconds', async () => {
    const json = lightBlockJson('celestia-10000');
    expect(hashOf(json.signed_header.header)).toMatch(/^FB81BD07/);
    json.signed_header.header.time = json.signed_header.header.time.replace('.787257207Z', '.787Z');
    expect((await failureFrom(() => checked(parseLightBlock(json)))).reason).toBe('header-hash-mismatch');
  });

  test('a fraction without its trailing zeros is padded on the right', () => {
    const { header } = real('ipc-1671263715227509-10');
    expect(header.time % 10n ** 9n).toBe(753738680n);
    expect(upperHex(headerHash(header))).toMatch(/^910035B9/);
  });

  test('power above 2^53 stays exact', () => {
    const { validators } = real('oasis-25300000');
    expect(totalPower(validators)).toBe(218500034841760822n);
    expect(upperHex(validatorsHash(validators))).toMatch(/^123A1CEB/);
  });

  test('nil votes do not count', () => expect(checked(real('mocha-4-2279100')).signedPower).toBe(511366245n));

  test('absent votes are read', () =>
    expect(checked(real('mocha-4-10501'))).toMatchObject({ signedPower: 50100000n, totalPower: 75100000n }));

  test('a repeated signer is refused', async () => {
    const json = lightBlockJson('mocha-4-10500');
    json.signed_header.commit.signatures[1] = json.signed_header.commit.signatures[0];
    expect((await failureFrom(() => checked(parseLightBlock(json)))).reason).toBe('signature-validator-mismatch');
  });

  test('signers that the trusted set does not know are no double voters', () => {
    const [trusted, target] = [real('mocha-4-10000'), checked(real('mocha-4-11000'))];
    expect(verifySkipping(trusted.header, trusted.validators, target, rulesAt(target.header.time + 1n))).toEqual({
      signed: 50000000n,
      total: 50000000n,
    });
  });

  test("a skip asks for the trusted block's next set, and refuses its own set in that place", async () => {
    const [root, later] = [
      real('celestia-10020'),
      generateChain({ height: 10030, initialHeight: 10030, chainId: 'celestia' }),
    ];
    const next = setOf(lightBlockJson('celestia-10020').next_validators);
    const reasonWith = async (set: typeof next) => {
      const source = sourceFrom('celestia', {
        signedHeaders: async ({ from }) => (from === 10020 ? [root] : from === 10030 ? [later.signedHeader(from)] : []),
        validators: async ({ height }) => ({ 10020: root.validators, 10021: set })[height] ?? later.validators(height),
      });
      const node = new LightNode({
        trust: { height: 10020, hash: headerHash(root.header) },
        checker: testChecker,
        sources: [source],
        now: later.now,
        trustingPeriodMs: later.now() - msFromNanos(root.header.time) + 1000,
      });
      return (await failureFrom(node.header(10030))).reason;
    };
    expect(await reasonWith(root.validators)).toBe('validator-set-mismatch');
    // With the right set the skip is judged, found wanting, and bisection asks for a block that is not there.
    expect(await reasonWith(next)).toBe('reply-malformed');
  });

  test('the first header hashes with its empty fields, and its null signatures are none', () => {
    const { block, block_id } = answer('kvstore-v0_37/incoming/block_at_height_1');
    expect(hashOf(block.header)).toBe(block_id.hash);
    expect(readCommit(new Fields({ ...block.last_commit, signatures: null }, 'commit')).votes).toEqual([]);
  });

  test.each([
    ['kvstore-v0_34', true],
    ['kvstore-v0_37', false],
  ])('event attributes of %s read as text', (dialect, encoded) => {
    const { tx_result } = answer(`${dialect}/incoming/tx_search_no_prove`).txs[0];
    expect(readEvents(new Fields(tx_result, 'result'), 'events', encoded)[0].attributes[0].key).toBe('creator');
  });

  test('secp256k1 validators verify', () =>
    expect(checked(real('ipc-1671263715227509-10'))).toMatchObject({ signedPower: 1n, totalPower: 1n }));

  test('an unsupported key type is named, and is no lie', async () => {
    const { validators } = answer('other-chains/berachain-validators_at_height_6760022');
    expect(await failureFrom(() => setOf(validators))).toMatchObject({
      verdict: 'unverified',
      reason: 'unsupported-key-type',
    });
  });

  test.each([
    'dydx-block_results_at_height_12791634',
    'injective-v1-block_results_at_height_137512194',
    'osmosis-block_results_at_height_10499831',
    'sei-block_results_with_failed_txs',
  ])('%s is read', (name) => {
    const file = sharedJson(`data/cometbft/rpc/other-chains/${name}.json`);
    const json = file.result ?? file;
    const { transactions } = readBlockResults(new Fields(json, 'result'), /osmosis|sei/.test(name));
    expect(transactions.map(({ gasUsed }) => String(gasUsed))).toEqual(
      json.txs_results.map((result: any) => result.gas_used ?? '0'),
    );
  });
});

test.skipIf(lacksShared('data/ipc-golden'))("an Ethereum hash is not CometBFT's", () => {
  const [vector] = sharedJson('data/ipc-golden/vectors.json').ethTransactions;
  const { eth, bytes } = fromRawEthTransaction(parseHex(vector.raw));
  expect(ethHex(eth.hash)).toMatch(/^0x8fe4fd8e/);
  expect(transactionHash(bytes)).not.toEqual(eth.hash);
});

test('a huge gas figure is read and hashed exactly', () => {
  const read = (gas_wanted: string) =>
    readBlockResults(new Fields({ txs_results: [{ gas_wanted }] }, 'result'), false).transactions;
  expect(read('168139200000000000')[0].gasWanted).toBe(168139200000000000n);
  expect(resultsHash(read('168139200000000000'))).not.toEqual(resultsHash(read('168139200000000001')));
});

test('a chain that starts at 17 is asked for nothing lower', async () => {
  const chain = generateChain({ height: 200, initialHeight: 17 });
  const source = counted(chain.source());
  const node = nodeOn(chain, { trust: chain.trust(100), sources: [source] });
  await follow(node, ({ verified }) => String(verified) === '17,200');
  chain.tip++;
  await follow(node, ({ tip }) => tip?.height === 201);
  expect(Math.min(...source.asked.flatMap(({ params }) => params.from ?? params.height ?? []))).toBe(17);
});

test('empty results verify, and those of the tip wait for the next header', async () => {
  const chain = generateChain({ height: 5, transactions: (height) => (height === 5 ? [utf8ToBytes('last')] : []) });
  const node = nodeOn(chain, { sources: [(await served(chain.source())).source] });
  expect((await readResults(node, 3)).value).toEqual([]);
  expect(await failureFrom(readResults(node, 5))).toMatchObject({
    verdict: 'unverified',
    reason: 'awaiting-next-block',
  });
  chain.tip++;
  expect((await readResults(node, 5)).value).toHaveLength(1);
});

test('genesis is never needed, and the latest block is the latest header', async () => {
  const chain = generateChain({ height: 30 });
  const { source, calls } = await served(chain.source());
  const node = nodeOn(chain, { sources: [source] });
  const { header, hash } = (await node.tip()).value;
  expect(header.height).toBe(30);
  expect((await readBlock(node, header.height)).value.hash).toEqual(hash);
  expect(calls.filter(({ method, params }) => method !== 'status' && !params.height)).toEqual([]);
});
