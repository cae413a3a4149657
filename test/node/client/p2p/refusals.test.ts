import { publicKeyToProtobuf } from '@libp2p/crypto/keys';
import { expect, onTestFinished, test, vi } from 'vitest';
import { encodeCbor } from '../../../../src/core/cbor.ts';
import { cidOf, RAW } from '../../../../src/core/ipld.ts';
import { sealEnvelope } from '../../../../src/node/client/p2p/records/envelope.ts';
import { openVote, VOTE_RECORD } from '../../../../src/node/client/p2p/records/fendermint.ts';
import { demoSource } from '../../../support/demo.ts';
import { frozenPeer, validatorKey } from '../../../support/p2p/peers.ts';
import { bridgeOf, closing, eventually, networkOf, tabOf } from '../../../support/p2p/support.ts';
import { failureFrom, reasonOf } from '../../../support/verdicts.ts';

test('a request past the limit is not sent, nor is one more than the queue holds', async () => {
  const peer = closing(await frozenPeer('c'));
  const network = await networkOf([peer.address]);
  await eventually(() => expect(network.peers.get(peer.id)?.chains).toEqual(['c']));
  const ask = (bytes: number) => reasonOf(network.peers.get(peer.id)!.request('c', 'status', new Uint8Array(bytes)));
  expect(await ask(3 * 2 ** 20)).toBe('request-too-large');
  expect(await Promise.race(Array.from({ length: 5000 }, () => ask(0)))).toBe('peer-busy');
});

test('a banned peer is not asked, though the user named it', async () => {
  const bridge = await bridgeOf(await demoSource('alpha'));
  const { node, network } = await tabOf('alpha', [bridge.address]);
  await node.tip();
  const [source] = node.sources.list();
  network.peers.ban(bridge.id, 'It lied.');
  expect(await reasonOf(source.get('status', {}))).toBe('peer-banned');
});

test('a node without peers can neither resolve a block nor share a file', async () => {
  const network = await networkOf([]);
  expect(await reasonOf(network.resolve(cidOf(Uint8Array.of(1), RAW), 'c'))).toBe('no-known-peers');
  await network.blocks();
  const timeout = AbortSignal.timeout.bind(AbortSignal);
  const shortened = vi.spyOn(AbortSignal, 'timeout').mockImplementation(() => timeout(50));
  onTestFinished(() => shortened.mockRestore());
  expect(await reasonOf(network.share(Uint8Array.of(1)))).toBe('share-unreachable');
});

test('a signed vote on something other than parent finality is not counted, and is no lie', async () => {
  const key = validatorKey(0);
  const vote = {
    public_key: [...publicKeyToProtobuf(key.publicKey)],
    subnet_id: [1, []],
    content: { Other: 1 },
    timestamp: 1,
  };
  expect(await failureFrom(openVote(await sealEnvelope(VOTE_RECORD, encodeCbor(vote), key)))).toMatchObject({
    verdict: 'unverified',
    reason: 'vote-unknown',
  });
});
