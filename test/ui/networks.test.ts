import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/core/verdict.ts';
import { parseHostConfig } from '../../src/node/services/files/host-config.ts';
import { draftOf, readDraft } from '../../src/ui/features/networks/draft.ts';
import { parseSettings } from '../../src/ui/session/settings.ts';

const [A, B] = ['AA', 'BB'].map((byte) => `2:${byte.repeat(32)}`);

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
    `rpc=https://a.example&peer=https://bridge.example/tree&trust=${A}&parent-rpc=127.0.0.1:2`,
    `rpc=127.0.0.1:1&parent-rpc=127.0.0.1:2&subnet=/r1/t0100/t0101&relative-trust=/r1=${A}`,
    `rpc=http://[::1]:1&trust=${A}&parent-eth-rpc=127.0.0.1:2`,
  ])('survive the form: %s', async (query) => {
    const { params, errors } = await readDraft(draftOf(new URLSearchParams(query)));
    expect([[...params], errors]).toEqual([[...new URLSearchParams(query)], {}]);
  });
});

it("the form knows the parent's root for what it is", async () => {
  const { errors } = await readDraft(draftOf(new URLSearchParams(`rpc=127.0.0.1:1&trust=${A}&parent-trust=${A}`)));
  expect(errors.trust).toContain("This is the parent's root");
});

describe("a host's sextant.json", () => {
  const text = '{\r\n  "version": "1",\r\n  "network": "name=Mine"\r\n}\r\n';
  it.each(['utf8', 'utf16le'] as const)('reads in %s with a BOM', (encoding) => {
    expect(parseHostConfig(Buffer.from(`\uFEFF${text}`, encoding)).network).toBe('name=Mine');
  });

  it('is not passed over for a comment, or for other text before it', () => {
    expect(parseHostConfig(Buffer.from(`// Ours\n${text}`)).network).toBe('name=Mine');
    expect(() => parseHostConfig(Buffer.from(`# Ours\n${text}`))).toThrow('is not valid JSON');
  });

  it('is absent where a host answers with its index page, and says why if it is broken', () => {
    expect(parseHostConfig(Buffer.from('<!doctype html>'))).toEqual({});
    expect(() => parseHostConfig(Buffer.from('{"version": 1,}'))).toThrow('is not valid JSON');
    expect(() => parseHostConfig(Buffer.from('{"version": 2}'))).toThrow('must have "version": 1');
  });
});
