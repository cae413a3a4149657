import fc from 'fast-check';
import { beforeEach, describe, expect, it, vi } from 'vitest';
import { InputError } from '../../src/core/verdict.ts';
import { parseHostConfig } from '../../src/node/services/files/host-config.ts';
import { draftOf, readDraft } from '../../src/ui/features/networks/draft.ts';
import { conflictOf, forgetNetwork, savedNetworks, saveNetwork } from '../../src/ui/session/saved-networks.ts';
import { parseSettings } from '../../src/ui/session/settings.ts';

const [A, B, C] = ['AA', 'BB', 'CC'].map((byte) => `2:${byte.repeat(32)}`);
const network = (query: string, chainId?: string) => ({
  settings: parseSettings(query),
  origin: { kind: 'pasted' as const },
  chainId,
});

describe('link parameters', () => {
  it('merge repeated sources, and refuse what is ambiguous', () => {
    expect(parseSettings('rpc=127.0.0.1:1&rpc=http://127.0.0.1:1/&rpc=').rpcs).toHaveLength(1);
    expect(() => parseSettings(`trust=${A}&trust=${B}`)).toThrow('gives "trust" twice');
    expect(() => parseSettings(`parent-trust=${A}&parent-f3=mainnet`)).toThrow('A network has one parent');
    expect(() => parseSettings(Array.from({ length: 17 }, (_, n) => `peer=${n}`).join('&'))).toThrow('at most 16');
  });

  it('are read or refused, whatever they hold', () => {
    const name = fc.constantFrom('trust', 'rpc', 'peer', 'now', 'trusting-period', 'parent-trust', 'subnet', 'name');
    fc.assert(
      fc.property(fc.array(fc.tuple(name, fc.oneof(fc.string(), fc.webUrl()))), (pairs) => {
        try {
          parseSettings(new URLSearchParams(pairs));
        } catch (error) {
          expect(error).toBeInstanceOf(InputError);
        }
      }),
      { seed: 1, numRuns: 500 },
    );
  });

  it.each([
    `name=Mine&rpc=127.0.0.1:1&trust=${A}&parent-rpc=127.0.0.1:2&parent-trust=${B}&trusting-period=2d&now=2026-01-01`,
    `peer=/ip4/127.0.0.1/tcp/1/ws&parent-f3=calibration&subnet=/r314159/t0123`,
    `rpc=http://[::1]:1&trust=${A}&parent-eth-rpc=127.0.0.1:2`,
  ])('survive the form: %s', async (query) => {
    const { params, errors } = await readDraft(draftOf(new URLSearchParams(query)));
    expect([[...params], errors]).toEqual([[...new URLSearchParams(query)], {}]);
  });
});

describe("a host's sextant.json", () => {
  const text = '{\r\n  "version": "1",\r\n  "network": "name=Mine"\r\n}\r\n';
  it.each(['utf8', 'utf16le'] as const)('reads in %s with a BOM', (encoding) => {
    expect(parseHostConfig(Buffer.from(`\uFEFF${text}`, encoding)).network).toBe('name=Mine');
  });

  it('is absent where a host answers with its index page, and says why if it is broken', () => {
    expect(parseHostConfig(Buffer.from('<!doctype html>'))).toEqual({});
    expect(() => parseHostConfig(Buffer.from('{"version": 1,}'))).toThrow('is not valid JSON');
    expect(() => parseHostConfig(Buffer.from('{"version": 2}'))).toThrow('must have "version": 1');
  });
});

describe('a link', () => {
  const saved = [network(`rpc=127.0.0.1:1&trust=${A}&parent-trust=${C}`, 'mine')];
  it.each([
    ['the same root and another source', `rpc=127.0.0.1:9&trust=${A.toLowerCase()}`, 'mine', undefined],
    ['another chain', `rpc=127.0.0.1:9&trust=${B}`, 'other', undefined],
    ['a later clock', `trust=${A}&now=2999-01-01`, 'mine', undefined],
    ['another root for a saved source', `rpc=http://127.0.0.1:1&trust=${B}`, undefined, 'root'],
    ['another root of a saved chain', `rpc=127.0.0.1:9&trust=${B}`, 'mine', 'root'],
    ['a parent that vouches for a saved chain', `parent-trust=${B}&subnet=/r1/t01`, 'mine', 'root'],
    ["another parent's root", `trust=${A}&parent-trust=${B}`, 'mine', 'parent-root'],
    ['another kind of parent', `trust=${A}&parent-f3=mainnet`, 'mine', 'parent-root'],
    ['an earlier clock', `trust=${A}&now=2020-01-01`, 'mine', 'rules'],
    ['another trusting period', `trust=${A}&trusting-period=999d`, 'mine', 'rules'],
  ])('with %s', (_, query, chainId, about) => {
    expect(conflictOf(parseSettings(query), saved, chainId)?.about).toBe(about);
  });
});

describe('saved networks', () => {
  const stored = new Map<string, string>();
  beforeEach(() => {
    stored.clear();
    vi.stubGlobal('localStorage', {
      getItem: (key) => stored.get(key),
      setItem: (key, value) => stored.set(key, value),
    });
  });

  it('are listed by last use, replaced and forgotten', () => {
    const [a, b, c] = [A, B, C].map((root) => network(`trust=${root}`, root));
    for (const one of [a, b, a]) saveNetwork(one);
    expect(savedNetworks().map(({ chainId }) => chainId)).toEqual([A, B]);
    saveNetwork(c, a);
    forgetNetwork(b);
    expect(savedNetworks().map(({ chainId }) => chainId)).toEqual([C]);
  });

  it('outlive a damaged neighbour', () => {
    const good = { query: `trust=${A}`, origin: { kind: 'link' } };
    stored.set('sextant.networks.v1', JSON.stringify([null, 7, { query: 'trust=x' }, good]));
    saveNetwork(network(`trust=${B}`));
    expect(savedNetworks()).toHaveLength(2);
  });
});
