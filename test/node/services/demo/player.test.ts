import { readFile } from 'node:fs/promises';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Player } from '../../../../src/node/services/demo/player.ts';
import { openDemo } from '../../../../src/node/services/demo/programme.ts';
import { startOf, timeOfBlock } from '../../../../src/node/services/demo/timeline.ts';
import { failureFrom } from '../../../support/verdicts.ts';

const SPAN = { start: 1000, end: 9000 };

function onStoppedClock() {
  const wall = { now: 0 };
  return { wall, player: new Player(SPAN, 2000, () => wall.now) };
}

describe('the player', () => {
  it('runs at its speed, stands while paused and stops at the end', () => {
    const { wall, player } = onStoppedClock();
    wall.now = 500;
    expect(player.now()).toBe(2000);
    player.control({ playing: true, speed: 4 });
    wall.now = 600;
    player.control({ playing: false });
    wall.now = 700;
    expect(player.now()).toBe(2400);
    player.control({ playing: true });
    wall.now = 1e9;
    expect(player.head()).toEqual({ time: SPAN.end, speed: 4, playing: false, run: 0 });
  });

  it('never goes back within one run', () => {
    const command = fc.record(
      { time: fc.integer({ min: 0, max: 10_000 }), speed: fc.integer({ min: 1, max: 64 }), playing: fc.boolean() },
      { requiredKeys: [] },
    );
    fc.assert(
      fc.property(fc.array(fc.tuple(fc.nat(200), command)), (steps) => {
        const { wall, player } = onStoppedClock();
        for (const [wait, order] of steps) {
          wall.now += wait;
          const before = player.head();
          player.control(order);
          expect(player.head().run).toBe(before.run + Number(player.now() < before.time));
        }
      }),
      { seed: 1 },
    );
  });

  it.each([{ speed: 0 }, { speed: 1e6 }, { speed: '4' }, { time: Number.NaN }, { time: null }, { playing: 'yes' }])(
    'refuses %o and stays as it was',
    (command: any) => {
      const { player } = onStoppedClock();
      const before = player.head();
      expect(() => player.control(command)).toThrow(/must be/);
      expect(player.head()).toEqual(before);
    },
  );
});

describe('the demo', () => {
  const read = (file: string) => readFile(new URL(`../../../../public/demo/${file}`, import.meta.url));

  it('shows each chain only as far as the player has come', async () => {
    const { programme, player, source } = await openDemo(read);
    const alpha = source('alpha');
    player.control({ time: timeOfBlock(programme.chains, 'alpha', 57) });
    expect((await alpha.get('status', {})).height).toBe(57);
    expect((await failureFrom(alpha.get('transactions', { height: 58 }))).reason).toBe('height-not-reached');
    player.control({ time: 0 });
    expect((await alpha.get('status', {})).height).toBe(2);
    expect(startOf(programme.chains, 'beta')).toBeGreaterThan(programme.start);
    expect(() => timeOfBlock(programme.chains, 'alpha', 265)).toThrow('The recording has blocks 1 to 264.');
  });

  it('refuses an index of another version', async () => {
    await expect(openDemo(async () => Buffer.from('{"version": 2}'))).rejects.toThrow('has version 2');
  });
});
