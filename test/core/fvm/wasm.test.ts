/** Actor code is untrusted. What it does within the FVM's rules is judged in reference.test.ts. */
import { describe, expect, test } from 'vitest';
import { idAddress } from '../../../src/core/fvm/address.ts';
import { CodeCache } from '../../../src/core/fvm/wasm/engine.ts';
import { NO_RESULT, Op } from '../../../src/core/fvm/wasm/opcodes.ts';
import { Meter } from '../../../src/core/replay/meter.ts';
import { assemble, type Code, i32, load32, Script, store32 } from '../../support/fvm/assemble.ts';
import { messageTo, World } from '../../support/fvm/world.ts';
import { failureFrom } from '../../support/verdicts.ts';

const actorOf = (code: Code, imports: string[] = []) => assemble({ imports, functions: [{ params: 1, code }] });
const ENDLESS = actorOf([Op.loop, NO_RESULT, Op.br, 0, Op.end, ...i32(0)]);
const unlimited = messageTo(idAddress(200), { from: idAddress(0), gasLimit: 2n ** 63n - 1n });

async function run(code: Uint8Array, { suspends = true, pause = async () => {}, bytes = 2 ** 30 } = {}) {
  let now = 0;
  const budget = new Meter({ milliseconds: 500, steps: 0, bytes }, { now: () => (now += 50), pause });
  const machine = await new World().add(200n, code).machine(new CodeCache(suspends), { budget });
  return machine.apply(unlimited, 'implicit');
}

test.for([true, false])('an endless loop stops at the time limit (suspending: %s)', async (suspends) => {
  expect(await failureFrom(run(ENDLESS, { suspends }))).toMatchObject({ reason: 'replay-time-limit' });
});

test('an endless loop gives way, and can be cancelled', async () => {
  let turns = 0;
  const pause = async () => {
    if (++turns === 3) throw new Error('cancelled');
  };
  await expect(run(ENDLESS, { pause })).rejects.toThrow('cancelled');
});

test("memory that the FVM would grant, but the job's limit does not, gives no exit code", async () => {
  const greedy = actorOf([...i32(4000), Op.memoryGrow, 0, Op.drop, ...i32(0)]);
  expect(await failureFrom(run(greedy, { bytes: 2 ** 24 }))).toMatchObject({ reason: 'replay-memory-limit' });
});

test('a frame finds nothing that an earlier one left in memory', async () => {
  const script = new Script();
  script.code.push(...i32(1), Op.memoryGrow, 0, Op.drop, ...store32(8, load32(70_000)), ...store32(70_000, i32(7)));
  script.buffer(12);
  const result = script.create(0x55, [0, 12]);
  script.code.push(...store32(0, i32(9)));
  const machine = await new World().add(200n, script.finish(result)).machine();
  for (const _ of [1, 2]) expect((await machine.apply(unlimited, 'implicit')).data).toEqual(new Uint8Array(12));
});

describe('a module gets no verdict', () => {
  const bls = new Script();
  bls.call('crypto.verify_bls_aggregate', [0, 0, 0, 0, 0]);
  test.for([
    ['if it is not WebAssembly', Uint8Array.of(1, 2, 3), 'not valid'],
    ['if it names a global that only the instrumenter adds', actorOf([Op.globalGet, 1]), 'not valid'],
    ['if it imports what only the instrumenter adds', actorOf(i32(0), ['sextant.refuel']), 'sextant.refuel'],
    ['if it has an instruction outside the FVM', actorOf([0xd0, 0x70, 0xd1]), '0xd0'],
    ['if it checks a BLS signature', bls.finish(), 'BLS'],
  ] as const)('%s', async ([, code, words]) => {
    const failure = await failureFrom(run(code));
    expect(failure).toMatchObject({ reason: 'actor-unsupported', message: expect.stringContaining(words) });
  });
});
