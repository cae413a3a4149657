/**
 * The seeded cases on which the `fvm` crate was run. Its answers are in `test/fixtures/fvm/answers.txt`, so
 * a change to what a seed gives needs new answers. docs/execution.md says how they were made.
 */
import { createHash } from 'node:crypto';
import { idAddress } from '../../../src/core/fvm/address.ts';
import type { MessageKind } from '../../../src/core/fvm/kernel/machine.ts';
import type { Message } from '../../../src/core/ipc/chain-message.ts';
import { RAW } from '../../../src/core/ipld.ts';
import { load32, Script } from './assemble.ts';
import { Random } from './random.ts';
import { randomModule } from './random-code.ts';
import { ethAddress, HEAD, keyAddress, LEAF, randomAddress, randomScript } from './random-script.ts';
import { messageTo, World } from './world.ts';

export interface Case {
  world: World;
  messages: { message: Message; kind: MessageKind }[];
}

export const CASES = 1000;
/** In this case an actor calls itself as deep as the FVM allows. */
export const DEEPEST = 0;

const RICH = 10n ** 24n;

function populated(world: World, random: Random) {
  const { account, placeholder, ethaccount } = world.codes;
  world.add(100n, account!, { balance: RICH }, keyAddress(1));
  world.add(101n, ethaccount!, { balance: 10n ** 9n, delegated: ethAddress(1) });
  world.add(102n, placeholder!, { balance: RICH, delegated: ethAddress(2) });
  // Enough actors, at times, for buckets to split and collapse.
  random.times(0, random.pick(2, 2, 2, 110), (index) => world.add(300n + BigInt(index), account!));
  return world;
}

function deepest(random: Random): Case {
  const script = new Script();
  script.call('ipld.block_stat', [load32(script.send(idAddress(200), 2n) + 4)]);
  const world = populated(new World(), random).add(200n, script.finish(script.create(RAW, [0, script.end])));
  return { world, messages: [{ message: messageTo(idAddress(200)), kind: 'explicit' }] };
}

function codeCase(random: Random): Case {
  const world = populated(new World(), random).add(200n, randomModule(random));
  const limits = [10n ** 9n, BigInt(680_000 + random.below(130_000))];
  const to = idAddress(200);
  return {
    world,
    messages: limits.map((gasLimit, i) => ({
      message: messageTo(to, { gasLimit, nonce: BigInt(i) }),
      kind: 'explicit',
    })),
  };
}

function kernelCase(random: Random): Case {
  const codes = Object.values(new World().codes);
  // Only the init actor may create others, and an account's constructor runs when it is first sent to.
  const special = random.pick('init', 'init', 'account');
  const world = new World(special === 'init' ? { init: creator(random, codes) } : { account: keeper() });
  populated(world, random).put(LEAF);
  const [head, own] = [world.put(HEAD), Object.values(world.codes)];
  world.add(200n, randomScript(random, [201n, 202n, 1n], own), { head, balance: 20n, delegated: ethAddress(9) });
  world.add(201n, randomScript(random, [202n], own), { head, balance: random.pick(0n, 7n) });
  world.add(202n, randomScript(random, [], own), { head });
  const messages = random.times(2, 3, (index) => ({
    kind: random.mostly<MessageKind>('explicit', 'implicit'),
    message: messageTo(random.percent(85) ? idAddress(random.pick(200, 200, 201, 1)) : randomAddress(random), {
      from: random.mostly(
        random.pick(idAddress(100), keyAddress(1)),
        ethAddress(1),
        ethAddress(2),
        ethAddress(4),
        idAddress(200),
      ),
      nonce: BigInt(random.mostly(index, 0)),
      value: random.mostly(random.pick(0n, 11n), 2n * RICH, -1n),
      gasLimit: BigInt(random.percent(70) ? 10 ** 9 : 500_000 + random.below(6_000_000)),
      gasFeeCap: random.mostly(200n, 103n, 50n),
      method: random.mostly(2n, 0n),
      params: random.bytes(0, 5),
    }),
  }));
  return { world, messages };
}

/** An init actor that tries to create actors. */
function creator(random: Random, codes: World['empty'][]) {
  const script = new Script();
  random.times(1, 3, () => {
    const address = random.pick([0, 0], script.bytes(ethAddress(2)), script.bytes(ethAddress(7)));
    const [code] = script.bytes(random.pick(...codes.slice(2)).bytes);
    script.call('actor.create_actor', [random.pick(102n, 100n, 600n, 601n), code, ...address]);
    script.call('actor.next_actor_address', script.buffer(21));
  });
  return script.finish(script.create(RAW, [0, script.end]));
}

/** An account that keeps its parameters as its state. */
function keeper() {
  const script = new Script();
  script.call('self.set_root', [script.link([0x20, 0])]);
  return script.finish();
}

export function caseOf(seed: number): Case {
  const random = new Random(seed);
  return seed === DEEPEST ? deepest(random) : seed % 2 ? codeCase(random) : kernelCase(random);
}

export interface Answer {
  code: number;
  gas: string;
  /** Hex, like the values of the events. */
  data: string;
  events: [emitter: number, entries: [key: string, value: string][]][];
  root: string;
}

const short = (value: unknown) => createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 8);

/** A line of the fixture. For each message: exit code, gas, a digest of return data and events, and one of the state root. */
export const lineOf = (answers: Answer[]) =>
  answers
    .map(({ code, gas, data, events, root }) => [code, gas, short([data, events]), short(root)].join(' '))
    .join(', ');
