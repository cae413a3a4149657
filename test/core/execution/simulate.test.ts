import { expect, test } from 'vitest';
import { ethHex, NO_BYTES } from '../../../src/core/bytes.ts';
import { simulate } from '../../../src/core/execution/simulate.ts';
import { idAddress } from '../../../src/core/fvm/address.ts';
import { finish } from '../../../src/core/fvm/kernel/task.ts';
import { messageTo, World } from '../../support/fvm/world.ts';

test('the system actor deploys as an Ethereum account, since the address manager takes no other caller', async () => {
  const world = new World();
  world.add(10n, world.codes.eam!);
  async function senderOf(to?: Uint8Array) {
    const machine = await world.machine();
    await simulate(machine, { ...messageTo(idAddress(10)), from: idAddress(0), to, data: NO_BYTES }, false);
    const { code, delegated } = await finish(machine.environment.state.required(0n));
    return [code, delegated && ethHex(delegated)];
  }
  expect(await senderOf()).toEqual([world.codes.ethaccount, `0x040aff${'00'.repeat(19)}`]);
  expect(await senderOf(idAddress(10))).toEqual([world.codes.system, undefined]);
});
