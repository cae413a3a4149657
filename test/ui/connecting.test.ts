import { describe, expect, it, onTestFinished } from 'vitest';
import { upperHex } from '../../src/core/bytes.ts';
import { headerHash } from '../../src/core/cometbft/hashes.ts';
import { diagnoseConnection } from '../../src/node/client/diagnose-connection.ts';
import { diagnoseRoot } from '../../src/node/client/diagnose-root.ts';
import { fetchLatestRoot } from '../../src/node/client/latest-root.ts';
import { sourceFrom } from '../../src/node/client/sources/source.ts';
import { sextant } from '../support/cli.ts';
import { demoSource } from '../support/demo.ts';
import { generateChain } from '../support/generator.ts';
import { serveRpc } from '../support/rpc-server.ts';
import { tampered } from '../support/sources.ts';

const chain = generateChain({ height: 20 });
const origin = 'https://sextant.example';

async function served(source = chain.source()) {
  const server = await serveRpc(source);
  onTestFinished(server.close);
  return server;
}

describe('the connection checklist', () => {
  it('names mixed content without making a request, and quotes the address in its command', async () => {
    const { passed, failed } = await diagnoseConnection("http://node.invalid/';$(id)", { origin });
    expect([passed, failed?.check]).toEqual([[], 'mixed-content']);
    expect(failed?.fixes[1].line).toBe("sextant serve --rpc 'http://node.invalid/%27;$(id)' --trust HEIGHT:HASH");
  });

  it('lets an https page call plain http on this machine', async () => {
    const { passed, failed } = await diagnoseConnection((await served()).url, { origin, trust: chain.trust(2) });
    expect([passed.length, failed]).toEqual([5, undefined]);
  });

  it('tells a pruned root from another chain', async () => {
    const pruned = Object.assign(generateChain({ height: 20 }), { earliest: 10 });
    const { url } = await served(pruned.source());
    const diagnose = async (given: object) =>
      (await diagnoseConnection(url, { origin, trust: chain.trust(2), ...given })).failed;
    expect((await diagnose({}))?.message).toContain('It has blocks 10 to 20');
    expect(await diagnose({ chainId: 'generated' })).toBeUndefined();
    expect((await diagnose({ chainId: 'other' }))?.message).toContain('the trust root belongs to chain other');
  });
});

describe('checking a root', () => {
  const parent = generateChain({ height: 20, chainId: 'above' });
  const day = 86_400_000;
  const faultOf = (trust, now = Number(chain.signedHeader(20).header.time / 1_000_000n), source = chain.source()) =>
    diagnoseRoot(source, trust, { other: { role: 'parent', sources: [parent.source()] }, now, trustingPeriodMs: day });

  it('finds nothing wrong with a fresh one, and leaves an unknown one to the checklist', async () => {
    expect(await faultOf(chain.trust(2))).toBeUndefined();
    expect(await faultOf({ height: 2, hash: new Uint8Array(32) })).toBeUndefined();
  });

  it("names the parent's", async () => {
    expect(await faultOf(parent.trust(7))).toMatchObject({
      title: "This is the parent's root",
      message: expect.stringContaining('block 7 of chain above'),
    });
  });

  it("names one that has expired, and a subnet's block 1", async () => {
    expect((await faultOf(chain.trust(2), Date.UTC(2100, 0)))?.message).toContain('Trust in block 2 expired');
    const alpha = await demoSource('alpha');
    const [{ header }] = await alpha.get('signedHeaders', { from: 1, count: 1 });
    expect((await faultOf({ height: 1, hash: headerHash(header) }, undefined, alpha))?.message).toContain('dated 1970');
  });
});

describe('fetching the latest root', () => {
  it('offers the newest block that all who answer have, and names the silent', async () => {
    const behind = generateChain({ height: 15 }).source('behind');
    const { agreed, offers, silent } = await fetchLatestRoot([chain.source(), behind, sourceFrom('mute', {})]);
    expect(agreed).toMatchObject({ height: 15, hash: upperHex(chain.hash(15)) });
    expect([offers.length, silent[0].source]).toEqual([2, 'mute']);
  });

  it('offers nothing when one source differs, or none answers', async () => {
    const forked = chain.fork(10, 'lunatic').source('forked');
    expect((await fetchLatestRoot([chain.source(), chain.source('same'), forked])).agreed).toBeUndefined();
    expect((await fetchLatestRoot([generateChain({ height: 1 }).source()])).agreed).toBeUndefined();
  });

  it('does not take a header of another height', async () => {
    const shifted = tampered(chain.source(), { signedHeaders: () => [chain.signedHeader(3)] });
    expect((await fetchLatestRoot([shifted])).offers).toEqual([]);
  });
});

describe('sextant serve', () => {
  const root = `2:${'AB'.repeat(32)}`;
  it.each([
    [['--rpc', '127.0.0.1:1'], 'A trust root is needed'],
    [['--trust', root], 'A source is needed'],
    [['--rpc', '127.0.0.1:1', '--trust', '2:AB'], 'must have 64 hex digits'],
    [['--rpc', '127.0.0.1:1', '--trust', root, '--parent-trust', root, '--parent-f3', 'mainnet'], 'only one of'],
    [['--peer', 'nonsense', '--trust', root], 'is not a multiaddr'],
  ])('refuses %j in one sentence', async (args, says) => {
    const { code, stderr } = await sextant('serve', ...args);
    expect([code, stderr.trim().split('\n').length]).toEqual([2, 1]);
    expect(stderr).toContain(says);
  });
});
