import type { NodeEvent } from '../../../node/facade/basics.ts';
import { trackMemory } from '../../../node/facade/basics.ts';
import type { Session } from '../../session/session.ts';

const TICK_MS = 1000;
const MAX_TICKS = 120;
const MAX_JUMPS = 64;
/** Rates are averaged over this many ticks. */
const WINDOW_TICKS = 5;
const ENTRY_BYTES = 300;

/** Running totals at one moment. */
export interface Tick {
  readonly at: number;
  /** By chain. */
  readonly headers: Readonly<Record<string, number>>;
  /** By `sourceKey`. */
  readonly bytes: ReadonlyMap<string, number>;
  /** By worker. */
  readonly busyMs: ReadonlyMap<number, number>;
}

/** A skip from a trusted height, which either held or had to be halved. */
export interface Jump {
  readonly chain: string;
  readonly from: number;
  readonly to: number;
  readonly held: boolean;
}

export const sourceKey = (chain: string, source: string): string => `${chain} ${source}`;

export function perSecond(before: Tick, after: Tick, total: (tick: Tick) => number | undefined): number {
  return (Math.max(0, (total(after) ?? 0) - (total(before) ?? 0)) * 1000) / Math.max(1, after.at - before.at);
}

/** What the nodes of a session have been doing lately. */
export class Activity {
  /** The oldest first. */
  ticks: readonly Tick[] = [];
  jumps: readonly Jump[] = [];
  readonly #headers: Record<string, number> = {};
  readonly #timer: ReturnType<typeof setInterval>;
  readonly #untrack = trackMemory({
    name: 'Sync chart history',
    kind: 'queue',
    read: () => {
      const entries = this.ticks.length + this.jumps.length;
      return { entries, maxEntries: MAX_TICKS + MAX_JUMPS, bytes: entries * ENTRY_BYTES };
    },
  });

  constructor({ nodes, pool }: Session) {
    const tick = (): void => {
      const bytes = nodes.flatMap(({ label, node }) =>
        node.status().sources.map(({ name, bytes }) => [sourceKey(label, name), bytes] as const),
      );
      const busyMs = new Map(pool.stats().workers.map(({ worker, busyMs }) => [worker, busyMs]));
      const now = { at: Date.now(), headers: { ...this.#headers }, bytes: new Map(bytes), busyMs };
      this.ticks = [...this.ticks, now].slice(-MAX_TICKS);
    };
    tick();
    this.#timer = setInterval(tick, TICK_MS);
  }

  record(event: NodeEvent): void {
    const { chain = '' } = event;
    if (event.name === 'sync.bisected')
      this.#jump({ chain, from: event.data.trusted, to: event.data.target, held: false });
    if (event.name !== 'sync.verified') return;
    const { from, to, link, anchor } = event.data;
    this.#headers[chain] = (this.#headers[chain] ?? 0) + to - from + 1;
    if (link === 'skip') this.#jump({ chain, from: anchor, to: from, held: true });
  }

  /** How fast a total has risen over the last few seconds. */
  rate(total: (tick: Tick) => number | undefined): number {
    const recent = this.ticks.slice(-WINDOW_TICKS - 1);
    return perSecond(recent[0] as Tick, recent.at(-1) as Tick, total);
  }

  close(): void {
    clearInterval(this.#timer);
    this.#untrack();
  }

  /** The shortest jump gives way, since following the tip makes many that say little. */
  #jump(jump: Jump): void {
    const full = this.jumps.length >= MAX_JUMPS;
    const shortest = full && this.jumps.reduce((a, b) => (b.to - b.from < a.to - a.from ? b : a));
    this.jumps = [...this.jumps.filter((kept) => kept !== shortest), jump];
  }
}
