import { expect, test } from 'vitest';
import { chooseHosted, hostedSettings, olderChains, withVerified } from '../../src/ui/session/hosted-roots.ts';

const PAGE = 'https://site.example/explorer/?network=a#/blocks';
const root = (height: number) => `${height}:${'AB'.repeat(32)}`;
const chains = { chainId: 'child', parentChainId: 'top' };
const offer = (height: number, more = '') => ({
  ...chains,
  id: 'a',
  link: `trust=${root(height)}&parent-trust=${root(height + 1)}&peer=./${more}`,
});
const first = withVerified([], hostedSettings(offer(1), [], PAGE), chains);

test("a new visitor takes the host's roots, and its own address as the peer", () => {
  const settings = hostedSettings(offer(1), [], PAGE);
  expect([settings.trust?.height, settings.peers]).toEqual([1, ['https://site.example/explorer/']]);
  expect(olderChains(offer(1), settings)).toEqual([]);
  expect(withVerified([], settings, { chainId: 'child' })).toEqual([['child', root(1)]]);
});

test('a returning visitor goes on from their own, which nothing replaces', () => {
  const settings = hostedSettings(offer(50), first, PAGE);
  expect([settings.trust?.height, settings.parentTrust?.height]).toEqual([1, 2]);
  expect(olderChains(offer(50), settings)).toEqual(['child', 'top']);
  expect(withVerified(first, hostedSettings(offer(50), [], PAGE), chains)).toBe(first);
});

test('a root is kept for its chain alone, and never under a pinned clock', () => {
  const sibling = hostedSettings({ ...offer(50), chainId: 'other' }, first, PAGE);
  expect([sibling.trust?.height, sibling.parentTrust?.height]).toEqual([50, 2]);
  const pinned = hostedSettings(offer(50, '&now=2026-01-01'), first, PAGE);
  expect(pinned.trust?.height).toBe(50);
  expect(withVerified([], pinned, chains)).toEqual([]);
});

test('a network is chosen by its id, and a list that cannot be read is refused', () => {
  const networks = [offer(1), { ...offer(1), id: 'b' }];
  expect([chooseHosted(networks, null).id, chooseHosted(networks, 'B ').id]).toEqual(['a', 'b']);
  expect(() => chooseHosted(networks, 'c')).toThrow('This host has these networks: a, b.');
  expect(() => chooseHosted([null as any], null)).toThrow('needs an "id" and a "link"');
});
