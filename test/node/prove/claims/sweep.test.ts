/**
 * One source changes one thing in one answer, for every kind of reading. Whatever still comes out verified must be
 * what the honest source gives, or less. `SEXTANT_SWEEP=N` tries N changes a reading, and `SEXTANT_SWEEP_SEED` others.
 */
import { createHash } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { upperHex } from '../../../../src/core/bytes.ts';
import { orFailure } from '../../../../src/core/reading.ts';
import { unavailable } from '../../../../src/core/verdict.ts';
import type { Source } from '../../../../src/node/client/sources/source.ts';
import { decodeReply, encodeParams, encodeReply } from '../../../../src/node/client/sources/wire.ts';
import { parseTrust } from '../../../../src/node/client/trust.ts';
import { answer } from '../../../../src/node/prove/claims/answer.ts';
import { loadClaim } from '../../../../src/node/prove/claims/registry.ts';
import { setExecutionRunner } from '../../../../src/node/prove/execution/runner.ts';
import { type Fleet, withFleet } from '../../../../src/node/prove/fleet.ts';
import { REVERTED } from '../../../../src/node/services/provider/errors.ts';
import { EthereumApi } from '../../../../src/node/services/provider/ethereum-api.ts';
import { METHODS } from '../../../../src/node/services/provider/methods.ts';
import { type Alteration, alterations } from '../../../support/alterations.ts';
import { DEMO_NOW, demoInfo, demoNode, demoSource, testChecker } from '../../../support/demo.ts';
import { transcriptOf, transcriptRunner } from '../../../support/fvm/transcripts.ts';
import { ADA, ROUTER, TOKEN, TX } from '../../../support/replay/sample.ts';
import { ROUGH_NOW, roughInfo, roughManifest, roughSource } from '../../../support/rough.ts';

const RUNS = Number(process.env.SEXTANT_SWEEP ?? 0);
const SEED = process.env.SEXTANT_SWEEP_SEED ?? '1';

const NETWORKS = {
  demo: {
    now: DEMO_NOW,
    trust: { subnet: parseTrust(demoInfo('alpha').trust), parent: parseTrust(demoInfo('root').trust) },
    sources: { subnet: await demoSource('alpha'), parent: await demoSource('root') },
  },
  rough: {
    now: ROUGH_NOW,
    trust: { subnet: parseTrust(roughInfo('gamma').trust), parent: parseTrust(roughInfo('root').trust) },
    sources: { subnet: await roughSource('gamma'), parent: await roughSource('root') },
  },
};

interface Question {
  readonly name: string;
  readonly network: keyof typeof NETWORKS;
  /** How many changes the quick sweep tries. */
  readonly quick: number;
  ask(fleet: Fleet): Promise<any>;
}

const claim = (kind: string, args = {}, quick = 12, network: Question['network'] = 'demo'): Question => ({
  name: `${kind} ${Object.values(args)
    .map((arg) => String(arg).slice(0, 14))
    .join(' ')} (${network})`,
  network,
  quick,
  ask: async (fleet) => orFailure(answer(fleet, await loadClaim(kind), args)),
});

const method = (name: string, ...params: unknown[]): Question => ({
  name: `${name} ${JSON.stringify(params).replace(/(0x\w{8})\w+/g, '$1')}`,
  network: 'demo',
  quick: 4,
  async ask(fleet) {
    const api = new EthereumApi(await fleet.chain(), { parent: await fleet.parentNode() });
    try {
      const result = await api.connect({ signal: fleet.signal })(name, params);
      // A gap admits to not knowing, and the logs beside it are then only some.
      if ((result as any)?.gaps?.length) return { verdict: 'unverified' };
      // Null means "not yet".
      return { verdict: 'verified', value: { result: result ?? undefined } };
    } catch (error: any) {
      if (error.code === REVERTED) return { verdict: 'verified', value: { reverted: error.data } };
      if (error.data?.verdict) return error.data;
      throw error;
    }
  },
});

/** Recorded system calls stand in for the actors' code, which the recording lacks. */
function execution(height: number, quick: number): Question {
  const question = claim('execute', { height: String(height), calls: 'true' }, quick);
  return {
    ...question,
    ask(fleet) {
      setExecutionRunner(transcriptRunner(TRANSCRIPT));
      return question.ask(fleet).finally(() => setExecutionRunner());
    },
  };
}

const TRANSCRIPT = transcriptOf('alpha');
const roughHash = (what: RegExp): string => roughManifest.transactions.find((one) => what.test(one.what)).hash;
const BLOCK_56 = `0x${upperHex((await (await demoNode('alpha')).header(56)).value.hash)}`;
const BALANCE_OF_ADA = `0x70a08231${ADA.slice(2).padStart(64, '0')}`;

const QUESTIONS: Question[] = [
  claim('header'),
  claim('header', { height: '1' }),
  claim('block', { height: '57' }),
  claim('checkpoint', { height: '60' }),
  claim('checkpoint', { height: '70' }, 6, 'rough'),
  claim('account', { address: ADA }),
  claim('account', { address: TOKEN, slot: '2', height: '60' }),
  claim('call', { to: TOKEN, data: BALANCE_OF_ADA }),
  claim('transaction', { hash: TX.revertsWithReason }),
  claim('transaction', { hash: roughHash(/ERC-721 transfer/) }, 6, 'rough'),
  claim('transaction', { hash: roughHash(/the same bytes/) }, 6, 'rough'),
  claim('trace', { tx: TX.nestedCalls, tracer: 'callTracer', config: '{"withLog":true}' }, 6),
  claim('trace', { tx: TX.tokenTransfer, tracer: 'prestateTracer' }, 6),
  execution(49, 3),
  execution(46, 0),
  claim('info', {}, 3),
  claim('finality', {}, 3),
  claim('finality', {}, 0, 'rough'),
  claim('message', { hash: TX.release }, 3),
  claim('message', { hash: roughHash(/deposit.*250/) }, 0, 'rough'),
  claim('message', { hash: roughHash(/call up with 30/) }, 0, 'rough'),
  claim('message', { hash: roughHash(/release.* 6 /) }, 0, 'rough'),
  claim('message', { hash: roughManifest.accounts.dee }, 0, 'rough'),
  claim('tokens', { address: roughManifest.accounts.ben, height: '45', scan: '5' }, 0, 'rough'),
  claim('history', { address: roughManifest.accounts.eve, height: '53', scan: '2' }, 3, 'rough'),
  claim('history', { address: roughManifest.accounts.ben, height: '45', scan: '5' }, 0, 'rough'),
  claim('validators', { height: '165', last: '6' }, 3),
  method('eth_chainId'),
  method('net_version'),
  method('eth_blockNumber'),
  method('eth_getBlockByNumber', '0x39', true),
  method('eth_getBlockByHash', BLOCK_56, false),
  method('eth_getBlockTransactionCountByNumber', '0x39'),
  method('eth_getBlockTransactionCountByHash', BLOCK_56),
  method('eth_getTransactionByBlockNumberAndIndex', '0x39', '0x2'),
  method('eth_getTransactionByBlockHashAndIndex', BLOCK_56, '0x0'),
  method('eth_getTransactionByHash', TX.tokenTransfer),
  method('eth_getTransactionReceipt', TX.nestedCalls),
  method('eth_getBlockReceipts', '0x31'),
  method('eth_getLogs', { address: [TOKEN, ROUTER], fromBlock: '0x37', toBlock: '0x38' }),
  method('eth_getBalance', ADA, 'finalized'),
  method('eth_getTransactionCount', ADA, 'latest'),
  method('eth_getCode', TOKEN, '0x3c'),
  method('eth_getStorageAt', TOKEN, '0x2', { blockHash: BLOCK_56 }),
  method('eth_call', { to: TOKEN, data: BALANCE_OF_ADA }, '0x3c'),
  method('eth_call', { to: TOKEN, data: '0x12345678' }, '0x3c'),
  method('eth_gasPrice'),
  method('eth_maxPriorityFeePerGas'),
  method('eth_feeHistory', '0x3', '0x39', [50]),
  method('debug_traceTransaction', TX.tokenTransfer, { tracer: 'flatCallTracer' }),
  method('debug_traceBlockByNumber', '0x31', { tracer: 'callTracer' }),
  method('debug_traceBlockByHash', BLOCK_56, { tracer: 'noopTracer' }),
  method('debug_traceCall', { to: TOKEN, data: BALANCE_OF_ADA }, '0x3c', { tracer: 'prestateTracer' }),
  method('eth_simulateV1', { blockStateCalls: [{ calls: [{ to: TOKEN, data: BALANCE_OF_ADA }] }] }, '0x3c'),
  method('sextant_getLogs', { address: TOKEN, fromBlock: '0x2f', toBlock: '0x31' }),
  method('eth_getUncleCountByBlockNumber', '0x39'),
  method('eth_getUncleCountByBlockHash', BLOCK_56),
  method('eth_syncing'),
];

interface Exchange {
  readonly role: string;
  readonly kind: any;
  readonly reply: any;
}

/** Asks with new nodes. `serve` gets each honest answer, under a key for its request, and gives what the node hears. */
function ask(question: Question, serve: (key: string, exchange: Exchange) => any): Promise<any> {
  const { now, trust, sources } = NETWORKS[question.network];
  const sourceOf = (role: string): Source => ({
    name: role,
    async get(kind, params) {
      const reply = await sources[role].get(kind, params);
      return serve(`${role} ${kind} ${upperHex(encodeParams(kind, params))}`, { role, kind, reply });
    },
  });
  const network = {
    trust,
    checker: testChecker,
    now: () => Date.parse(now),
    sources: async (role) => [sourceOf(role)],
  };
  return withFleet(network, question.ask);
}

/** A part that admits to not knowing. */
const saysNothing = (value: any): boolean =>
  value === undefined ||
  [value, value?.outcome, value?.kind].includes('unknown') ||
  (value?.verdict ?? 'verified') !== 'verified';

/** A waiting time in a sentence may be worked out from the chain's pace. */
const withoutTimes = (value: any) =>
  typeof value === 'string' ? value.replace(/(about )?(\d+ (s|min|h|d)\b ?)+/g, '') : value;

const withoutAsides = (value: any) =>
  Array.isArray(value) ? value.filter((line) => !line?.startsWith?.('[unverified] Why: ')) : value;

/** Where `given` says something that `honest` does not. In an answer that is not verified, only parts marked so count. */
function* differences(given: any, honest: any, verified: boolean, path = ''): Generator<[string, string]> {
  if (saysNothing(given)) return;
  [given, honest] = [given, honest].map(withoutAsides);
  if (given && typeof given === 'object' && (!verified || (honest && given.length === honest.length))) {
    for (const key of Object.keys(given)) {
      const mark = given[`${key}Verdict`];
      yield* differences(given[key], honest?.[key], mark ? mark === 'verified' : verified, `${path}.${key}`);
    }
  } else if (verified && withoutTimes(given) !== withoutTimes(honest)) {
    yield [path, `${JSON.stringify(given)}, not ${JSON.stringify(honest)}`.slice(0, 400)];
  }
}

function faultsOf(given: any, honest: any): Map<string, string> {
  const verified = given.verdict === 'verified';
  if (given.verdict === 'crash') return new Map([['crash', given.message]]);
  if (verified && honest.verdict !== 'verified') return new Map([['verdict', `verified, not ${honest.reason}`]]);
  return new Map(differences(given.value, honest.value, verified));
}

const WITHHELD = Symbol('withheld');

/** All changes, in groups of one shape. Whole answers are withheld too, or swapped for another of their kind. */
function changesOf(exchanges: Map<string, Exchange>): (Alteration & { key: string })[][] {
  const groups = new Map<string, (Alteration & { key: string })[]>();
  for (const [key, { role, kind, reply }] of exchanges) {
    const others = [...exchanges.values()].filter((other) => other.kind === kind && other.reply !== reply);
    const whole: Alteration[] = [{ shape: ' withhold', apply: () => WITHHELD }];
    if (others.length) whole.push({ shape: ' swap', apply: (pick) => others[pick(others.length)].reply });
    for (const { shape, apply } of [...whole, ...alterations(reply)]) {
      const name = `${role} ${kind}${shape}`;
      if (!groups.has(name)) groups.set(name, []);
      groups.get(name)!.push({ key, shape: name, apply });
    }
  }
  return [...groups].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, group]) => group);
}

/** No hash covers these, so half of all runs go to them. */
const UNHASHED = /\.events|\.info| status| find|withhold|swap/;

async function sweep(question: Question, runs: number): Promise<string[]> {
  let draws = 0;
  const pick = (n: number) =>
    createHash('sha256').update(`${SEED} ${question.name} ${draws++}`).digest().readUInt32BE() % (n || 1);
  const exchanges = new Map<string, Exchange>();
  const honest = await ask(question, (key, exchange) => exchanges.set(key, exchange) && exchange.reply);
  expect(honest, 'the honest answer').toHaveProperty('value');

  // Each pile gives one change of every shape before it gives a second of any.
  const groups = changesOf(exchanges);
  const piles = [true, false].map((loose) => ({
    round: [] as typeof groups,
    all: groups.filter(([one]) => UNHASHED.test(one.shape) === loose),
  }));
  const faults: string[] = [];
  for (let run = 0; run < runs && groups.some((group) => group.length); ) {
    const pile = piles[run % 2].all.some((group) => group.length) ? piles[run % 2] : piles[1 - (run % 2)];
    if (!pile.round.length) pile.round = pile.all.filter((group) => group.length);
    const [group] = pile.round.splice(pick(pile.round.length), 1);
    const [{ key, shape, apply }] = group.splice(pick(group.length), 1);
    const { kind, role, reply } = exchanges.get(key)!;
    let changed = apply(pick);
    try {
      if (changed !== WITHHELD) changed = decodeReply(kind, encodeReply(kind, changed));
    } catch {
      // No peer can send it.
      continue;
    }
    run++;
    const lie = (asked: string, exchange: Exchange) => {
      if (asked === key && changed === WITHHELD) throw unavailable('not-found', 'The source keeps that back.');
      return asked === key ? changed : exchange.reply;
    };
    const given = await ask(question, lie).catch((error) => ({ verdict: 'crash', message: error.stack }));
    // A source may be behind. The answer is then the true one for its tip, which `tipAge` dates.
    const behind = kind === 'status' && changed.height < reply.height;
    const truths = behind ? [honest, await askBehind(question, role, changed.height)] : [honest];
    const [first, second = first] = truths.map((truth) => faultsOf(given, truth));
    const found = [...first].filter(([path]) => second.has(path)).map(([path, fault]) => `${path}: ${fault}`);
    faults.push(...found.slice(0, 2).map((fault) => `${shape} at ${key.slice(0, 60)}: ${fault}`));
  }
  return faults;
}

/** With a source that honestly ends at `height`. */
const askBehind = (question: Question, late: string, height: number) =>
  ask(question, (_, { role, kind, reply }) => (role === late && kind === 'status' ? { ...reply, height } : reply));

describe('a source that changes one thing gets nothing else verified', () => {
  const chosen = QUESTIONS.filter(({ quick }) => RUNS || quick);
  test.each(chosen.map((question) => [question.name, question] as const))(
    '%s',
    { timeout: 120_000 + 5000 * RUNS },
    async (_, question) => {
      expect(await sweep(question, RUNS || question.quick)).toEqual([]);
    },
  );
});

test('the sweep sees a reading that repeats what it was told', async () => {
  const gullible: Question = {
    ...claim('header'),
    async ask(fleet) {
      const place = await (await fleet.chain())
        .ask((get) => get('findBlock', { hash: Buffer.from(BLOCK_56.slice(2), 'hex') }))
        .catch(() => undefined);
      return { verdict: 'verified', value: { place } };
    },
  };
  expect(await sweep(gullible, 10)).toContainEqual(expect.stringContaining('.place: 57, not 56'));
});

test("the sweep has every one of the provider's methods that reads the chain", () => {
  const swept = new Set(QUESTIONS.map(({ name }) => name.split(' ')[0]));
  const rest = Object.keys(METHODS).filter((name) => !swept.has(name));
  // An estimate needs the actors' code, which no recording has, or is a node's word.
  expect(rest.sort()).toEqual([
    'eth_accounts',
    'eth_estimateGas',
    'eth_mining',
    'eth_sendRawTransaction',
    'net_listening',
    'web3_clientVersion',
    'web3_sha3',
  ]);
});
