import { describe, expect, test } from 'vitest';
import { unavailable } from '../../../src/core/verdict.ts';
import { ahead, scoutOf } from '../../../src/node/client/scout.ts';
import type { Getter, Source } from '../../../src/node/client/sources/source.ts';
import { parseTrust } from '../../../src/node/client/trust.ts';
import { messageArgs, messageClaim } from '../../../src/node/prove/claims/message.ts';
import { fendermintParent } from '../../../src/node/prove/finality/fendermint-parent.ts';
import { readLink } from '../../../src/node/prove/finality/link.ts';
import { parentHeightOf } from '../../../src/node/prove/finality/milestones.ts';
import { checkEvidence, exportEvidence, openEvidence } from '../../../src/node/services/archive/evidence.ts';
import { DEMO_NOW, demoInfo, demoNode, demoSource, testChecker } from '../../support/demo.ts';
import { JOURNEYS } from '../../support/finality.ts';
import { generateChain } from '../../support/generator.ts';
import { nodeOn, statesOf } from '../../support/node.ts';
import { counted, flipped, tampered } from '../../support/sources.ts';

const [alpha, root] = [await demoSource('alpha'), await demoSource('root')];
const distant = (source: Source, glance: Getter = source.get): Source => ({ ...source, glance });
const failing = (error: Error) => () => Promise.reject(error);

describe('the block that submitted checkpoint 50', () => {
  async function search(source: Source, hints?: Map<string, number>) {
    const states = new Set<number>();
    const tap = ({ kind, params }: any) => void (kind === 'stateRoot' && states.add(params.height));
    const parent = await demoNode('root', { sources: [source], tap, hints });
    const link = await readLink(await demoNode('alpha', { sources: [distant(alpha)] }), fendermintParent(parent));
    states.clear();
    const height = await parentHeightOf(link, 'submitted', 50);
    return { height, proven: [...states].sort(), sources: statesOf(parent) };
  }

  test('is proven by the two states beside it', async () => {
    expect(await search(distant(root))).toEqual({ height: 199, proven: [198, 199], sources: ['ok'] });
  });

  const shifted = (by: number): Getter =>
    tampered(root, { stateRoot: (_, { height }) => root.get('stateRoot', { height: height + by }) }).get;
  const undated = tampered(root, { headers: (headers) => headers.map((header) => ({ ...header, time: 0n })) }).get;

  test.each([
    ['gives later states', shifted(3)],
    ['gives earlier states', shifted(-3)],
    ['gives roots that nobody has', tampered(root, { stateRoot: (cid) => flipped(cid) }).get],
    ['gives false times', undated],
    ['lacks everything', failing(unavailable('not-found', 'No.'))],
    ['fails', failing(new Error('Broken.'))],
  ])('is the same, and nobody is blamed, where the source %s to a scout', async (_, glance) => {
    expect(await search(distant(root, glance))).toMatchObject({ height: 199, sources: ['ok'] });
  });

  test.each([198, 200, 1, 10 ** 9])('is the same where a file says that it is %i', async (height) => {
    const hints = new Map<string, number>();
    Object.assign(hints, { has: () => true, get: () => height });
    expect(await search(root, hints)).toMatchObject({ height: 199 });
  });

  test('is unknown where its states are pruned, and nothing is asked below what is kept', async () => {
    const earliest = 300;
    const asked = counted(tampered(root, { status: (status) => ({ ...status, earliest }) }));
    const get: Getter = async (kind, params) => {
      if (kind === 'stateRoot' && (params as any).height < earliest - 1) throw unavailable('height-pruned', 'Gone.');
      return asked.get(kind, params);
    };
    const glances = counted({ name: 'scout', get });
    expect(await search(distant({ name: 'pruned', get }, glances.get))).toMatchObject({ height: undefined });
    const heights = glances.asked.flatMap(({ kind, params }) =>
      kind === 'stateRoot' ? params.height + 1 : (params.from ?? []),
    );
    expect(Math.min(...heights)).toBe(earliest);
  });
});

test('evidence holds nothing that only a scout asked for, and checks by its hints', async () => {
  const [subnet, parent] = (['alpha', 'root'] as const).map((name) => parseTrust(demoInfo(name).trust));
  const options = { trust: { subnet, parent }, checker: testChecker, now: () => Date.parse(DEMO_NOW) };
  const exported = (as: (source: Source) => Source) =>
    exportEvidence(
      { ...options, sources: async (role) => [as(role === 'subnet' ? alpha : root)] },
      messageClaim,
      messageArgs(JOURNEYS[0].hash),
    );
  const [guessed, searched] = [await exported(distant), await exported((source) => source)];
  expect(guessed.result).toMatchObject({ verdict: 'verified', value: searched.result.value });
  expect(guessed.file.length).toBeLessThan(0.6 * searched.file.length);

  const evidence = await openEvidence(guessed.file);
  const unread = new Set<Uint8Array>();
  for (const transcript of evidence.chains.values()) {
    for (const { kind, reply } of transcript.lines()) if (kind === 'ipld' || kind === 'stateRoot') unread.add(reply);
    const { reply } = transcript;
    transcript.reply = (...question) => {
      const given = reply.apply(transcript, question);
      unread.delete(given!);
      return given;
    };
  }
  expect(await checkEvidence(evidence, options)).toMatchObject({ verdict: 'verified', value: searched.result.value });
  expect(unread.size).toBe(0);
});

test('a scout asks for no header twice, for none that is verified, and for nothing while the source is strained', async () => {
  const chain = generateChain({ height: 60, validators: 1 });
  const source = counted(chain.source());
  let strained = false;
  const node = nodeOn(chain, { sources: [{ ...distant(source), strained: () => strained }] });
  await node.tip();
  await node.header(55);
  source.asked.length = 0;
  const scout = scoutOf(node)!;
  await Promise.all([scout.headers(45, 70), scout.headers(40, 50)]);
  await node.header(40);
  expect(source.asked.map(({ params }) => params)).toEqual([
    { from: 45, count: 10 },
    { from: 40, count: 5 },
  ]);
  strained = true;
  ahead(node, async () => void source.asked.push(undefined!));
  expect(source.asked).toHaveLength(2);
});
