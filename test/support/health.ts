import type { Check } from '../../src/core/ipc/health.ts';
import { unavailable } from '../../src/core/verdict.ts';
import type { RequestKind, Source } from '../../src/node/client/sources/source.ts';
import { fendermintParent } from '../../src/node/prove/finality/fendermint-parent.ts';
import { type DemoName, demoNode, demoRecording, demoSource } from './demo.ts';

/** Each check that is not clear, as `raised` or as the reason why it is unknown. */
export const troubles = (checks: readonly Check[]) =>
  Object.fromEntries(
    checks.flatMap((check) =>
      check.outcome === 'clear' ? [] : [[check.code, check.outcome === 'raised' ? 'raised' : check.reason]],
    ),
  );

/** A source that runs `guard` before each request, which may throw. */
export const guarded = (source: Source, guard: (kind: RequestKind, params: any) => unknown): Source => ({
  ...source,
  async get(kind, params, signal) {
    await guard(kind, params);
    return source.get(kind, params, signal);
  },
});

/** A source whose earliest block and state lie `kept` below its tip. It still has the trust root, as a store would. */
export const keeping = (kept: number, root: number) => (source: Source) =>
  guarded(source, async (kind, { height, from }) => {
    const asked = from ?? height;
    if (kind === 'status' || asked === undefined || Math.abs(asked - root) <= 1) return;
    const earliest = (await source.get('status', {}, new AbortController().signal)).height - kept;
    if (asked < earliest) throw unavailable('height-pruned', `Its oldest block is ${earliest}.`);
  });

type Wrap = (source: Source) => Source;

/** A subnet and the root when block `height` was the subnet's newest, through sources that may be wrapped. */
export async function watchedAt(name: DemoName, height: number, wraps: { subnet?: Wrap; parent?: Wrap } = {}) {
  const time = (await demoRecording(name)).timeOf(height);
  const clock = { late: 0 };
  const open = async (one: DemoName, wrap: Wrap = (source) => source) =>
    demoNode(one, { now: () => time + clock.late, sources: [wrap(await demoSource(one, () => time))] });
  const [chain, root] = await Promise.all([open(name, wraps.subnet), open('root', wraps.parent)]);
  return {
    chain,
    root,
    parent: fendermintParent(root),
    clock,
    close: () => Promise.all([chain.close(), root.close()]),
  };
}
