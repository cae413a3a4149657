import { expect, test, vi } from 'vitest';
import { memoryStore } from '../../../../src/node/client/store/memory.ts';
import { churn, generateChain } from '../../../support/generator.ts';
import { nodeOn } from '../../../support/node.ts';
import { counted } from '../../../support/sources.ts';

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

test('no history is filled in below a stop of a skipping sync', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  try {
    const chain = generateChain({ height: 5000, validators: churn(4, 1500) });
    const source = counted(chain.source());
    const store = memoryStore();
    const stored = Promise.withResolvers<void>();
    // The first stop is kept, and the store takes its time to say so.
    const putHeaders: typeof store.putHeaders = async (records) => {
      await store.putHeaders(records);
      if (records[0].height > 1) await stored.promise;
    };
    const node = nodeOn(chain, { sources: [source], store: { ...store, putHeaders, hasRoom: () => false } });
    const spans = () => source.asked.flatMap(({ params }) => (params.count > 1 ? params.from + params.count : []));
    node.follow();
    await vi.advanceTimersByTimeAsync(11_000);
    expect(node.status().tip?.height).toBeGreaterThan(100);
    expect(node.status().tip?.height).toBeLessThan(5000);
    const early = spans();
    stored.resolve();
    await vi.waitFor(() => expect(spans().length).toBeGreaterThan(early.length));
    expect([early, spans()[0]]).toEqual([[], 5000]);
  } finally {
    vi.useRealTimers();
  }
});
