import { expect, onTestFinished, test, vi } from 'vitest';
import { InputError, unavailable } from '../../src/core/verdict.ts';
import { toFailure } from '../../src/ui/browser/failure.ts';
import { followHost, playInPage } from '../../src/ui/session/demo-link.ts';
import { reasonOf } from '../support/verdicts.ts';

test("a user's mistake and a fault of our own are told apart, and neither blames a source", () => {
  const logged = vi.spyOn(console, 'error').mockImplementation(() => {});
  onTestFinished(() => logged.mockRestore());
  expect([new InputError('Mistyped.'), new TypeError('Oops')].map(toFailure)).toMatchObject([
    { verdict: 'unavailable', reason: 'bad-input' },
    { verdict: 'unavailable', reason: 'internal-error' },
  ]);
});

test("a failure names a peer by its host and its id's end", () => {
  const failure = toFailure(unavailable('not-found', '/ip4/127.0.0.1/tcp/7/ws/p2p/12D3KooWabcdefgh12345678 lacks it.'));
  expect(failure.message).toBe('127.0.0.1:7 (peer …12345678) lacks it.');
});

test('the demo says when its files or its player are gone', async () => {
  vi.stubGlobal('fetch', async () => new Response('', { status: 404 }));
  onTestFinished(() => void vi.unstubAllGlobals());
  expect(await reasonOf(playInPage())).toBe('demo-missing');
  expect(await reasonOf(followHost({ chains: [] } as any))).toBe('player-silent');
});
