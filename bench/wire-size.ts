import { equalBytes } from '../src/core/bytes.ts';
import { signedHeaderJson, validatorJson } from '../src/core/cometbft/to-json.ts';
import { encodeFrame } from '../src/node/client/p2p/frames.ts';
import { encodeSignedHeaders } from '../src/node/client/p2p/responder.ts';
import type { Source } from '../src/node/client/sources/source.ts';
import { encodeReply } from '../src/node/client/sources/wire.ts';
import { demoSource } from '../test/support/demo.ts';
import { generateChain } from '../test/support/generator.ts';
import { figure, type Row } from './frame/rows.ts';

const framed = (body: Uint8Array) => encodeFrame({ type: 'reply', id: 1000, body }).length;
/** Without the white space that a node adds to its answer to a GET. */
const answered = (result: object) => JSON.stringify({ jsonrpc: '2.0', id: 1, result }).length;

/** A light block in JSON is the answers to `commit` and `validators`. */
async function measure(name: string, { get }: Source): Promise<Row[]> {
  const { earliest, height: tip } = await get('status', {});
  const bytes = { json: 0, following: 0, alone: 0 };
  let lastSet: Uint8Array = new Uint8Array(0);
  for (let height = earliest; height <= tip; height++) {
    const [signed] = await get('signedHeaders', { from: height, count: 1 });
    const set = await get('validators', { height });
    const count = String(set.length);
    bytes.json += answered({ signed_header: signedHeaderJson(signed!, set), canonical: true });
    bytes.json += answered({ block_height: String(height), validators: set.map(validatorJson), count, total: count });
    const [forHeader, forSet] = [framed(encodeSignedHeaders([signed!])), framed(encodeReply('validators', set))];
    bytes.alone += forHeader + forSet;
    bytes.following += forHeader + (equalBytes(lastSet, signed!.header.validatorsHash) ? 0 : forSet);
    lastSet = signed!.header.validatorsHash;
  }
  const each = (total: number) => `${figure(total / (tip - earliest + 1))} B`;
  const row = (what: string, ours: number) => ({
    what,
    ours: each(ours),
    against: `JSON ${each(bytes.json)}`,
    value: ours / bytes.json,
  });
  return [
    { ...row(`Light block over libp2p, ${name}`, bytes.following), atMost: 0.25 },
    row('The same with a new validator set', bytes.alone),
  ];
}

export default async () => [
  ...(await measure('recorded subnet', await demoSource('alpha'))),
  ...(await measure('100 validators', generateChain({ height: 100, validators: 100 }).source())),
];
