import { expect, test } from 'vitest';
import { upperHex } from '../../src/core/bytes.ts';
import { resolve } from '../../src/ui/features/explorer/search/resolve.ts';
import { demoNode } from '../support/demo.ts';
import { ADA, STATE_ROOT, TX } from '../support/explorer.ts';

const node = await demoNode('alpha');
const tip = (await node.tip()).value;
const notes = [{ chainId: '4101', address: ADA, label: 'Ada', abi: '' }];

test.each([
  ['57', '/block/57'],
  [upperHex(tip.hash).toLowerCase(), '/block/264'],
  [TX.tokenTransfer.toUpperCase(), `/tx/${TX.tokenTransfer}?height=49`],
  [`Transaction Hash: ${TX.tokenTransfer}`, `/tx/${TX.tokenTransfer}?height=49`],
  [`https://explorer.example/tx/${TX.legacy}?tab=logs`, `/tx/${TX.legacy}?height=48`],
  ['t410fdcrhof4cpg36oqfygdwbe4g6rfrnydzuko6ddua', `/address/${ADA}`],
  [`ethereum:${ADA}@4101`, `/address/${ADA}`],
  ['0xff00000000000000000000000000000000000079', '/address/f0121'],
  [STATE_ROOT, `/ipld/${STATE_ROOT}`],
  ['ADA', `/address/${ADA}`],
])('a search for %s leads to %s', async (text, route) => expect(await resolve(node, text, notes)).toBe(route));
