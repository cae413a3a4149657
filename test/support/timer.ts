import { setImmediate } from 'node:timers/promises';
import { realTimer, type Timer } from '../../src/node/platform/clock.ts';

/** A timer whose waits take no time: it jumps ahead instead. Deadlines still run in real time. */
export function quickTimer(real: Timer = realTimer): Timer & { waits: number[]; skip(ms: number): void } {
  const waits: number[] = [];
  let skipped = 0;
  const elapsed = () => real.elapsed() + skipped;
  return {
    waits,
    elapsed,
    after: real.after,
    skip(ms) {
      skipped += ms;
    },
    async sleep(ms) {
      waits.push(ms);
      const end = elapsed() + ms;
      await setImmediate();
      skipped += Math.max(0, end - elapsed());
    },
  };
}
