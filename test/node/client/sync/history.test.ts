import { expect, test, vi } from 'vitest';
import { generateChain } from '../../../support/generator.ts';
import { nodeOn } from '../../../support/node.ts';

test('history that nobody wants comes a batch at a time on an idle link, and all at once when it is wanted', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  try {
    const chain = generateChain({ height: 300, validators: 1 });
    const plain = chain.source();
    const slow = Promise.withResolvers<void>();
    const get = async (kind: any, params: any) => {
      if (kind === 'transactions') await slow.promise;
      return plain.get(kind, params);
    };
    const node = nodeOn(chain, { sources: [{ name: 'slow', get }] as any });
    const lowest = () => node.status().verified.at(-1)![0];
    let wanted = false;
    node.follow({ history: () => wanted });
    await vi.advanceTimersByTimeAsync(4000);
    expect(lowest()).toBe(300);
    const pending = node.ask((ask) => ask('transactions', { height: 300 }));
    await vi.advanceTimersByTimeAsync(3000);
    expect(lowest()).toBe(300);
    slow.resolve();
    await pending;
    await vi.advanceTimersByTimeAsync(5000);
    expect(lowest()).toBe(300 - 64);
    wanted = true;
    node.wake();
    await vi.advanceTimersByTimeAsync(100);
    expect(lowest()).toBe(1);
  } finally {
    vi.useRealTimers();
  }
});
