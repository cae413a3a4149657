/** Which changes of a network's checks an operator is told of. */
import { type Check, checksAt } from '../../../core/ipc/health.ts';
import type { LightNode } from '../../../node/facade/network.ts';
import { expiresSoon, isCatchingUp } from '../../../node/facade/network.ts';

export interface Condition {
  readonly code: string;
  readonly outcome: Check['outcome'];
  readonly detail: string;
}

/** The conditions that came to one outcome together. */
export interface Notice {
  readonly outcome: Check['outcome'];
  readonly conditions: readonly Condition[];
}

/** The last outcome that was told of each condition. One that was never told counts as clear. */
export type Told = Record<string, Check['outcome']>;

type Node = Pick<LightNode, 'status' | 'trustingPeriodMs'>;

function trustIn(role: string, node: Node, now: number): Condition[] {
  const status = node.status();
  const { phase, problem, trustedUntil } = status;
  const prefix = role === 'subnet' ? '' : `${role}-`;
  const [code, forkCode] = [`${prefix}trust-expiring`, `${prefix}fork-detected`];
  if (phase === 'forked') return [{ code: forkCode, outcome: 'raised', detail: `${problem?.message}` }];
  const soon = expiresSoon(status, now, node.trustingPeriodMs);
  if (trustedUntil === undefined || (soon && isCatchingUp(status))) {
    return [{ code, outcome: 'unknown', detail: `No recent block of the ${role} has been verified.` }];
  }
  const until = new Date(trustedUntil).toISOString();
  const detail = !soon
    ? `Trust in the ${role} lasts until ${until}.`
    : trustedUntil > now
      ? `Trust in the ${role} runs out at ${until}, unless a newer block is verified by then.`
      : `Trust in the ${role} ran out at ${until}: give a new trust root.`;
  return [
    { code, outcome: soon ? 'raised' : 'clear', detail },
    { code: forkCode, outcome: 'clear', detail: `No fork of the ${role} is known from this trust root.` },
  ];
}

/** The health checks as they stand at `now`, and whether each node can go on. */
export const conditionsOf = (checks: readonly Check[], nodes: ReadonlyMap<string, Node>, now: number): Condition[] => [
  ...checksAt(checks, now).map((check) => ({
    code: check.code,
    outcome: check.outcome,
    detail:
      check.outcome === 'raised'
        ? `${check.unproven ? 'Unproven: ' : ''}${check.title}. ${check.detail}`
        : check.detail,
  })),
  ...[...nodes].flatMap(([role, node]) => trustIn(role, node, now)),
];

export class Alerts {
  readonly #told: Told;
  readonly #unknownAfterMs: number;
  readonly #unknownSince = new Map<string, number>();

  constructor(told: Told, unknownAfterMs: number) {
    this.#told = { ...told };
    this.#unknownAfterMs = unknownAfterMs;
  }

  /** What is news. A short spell of `unknown` is none, and neither is the same outcome after it. */
  see(conditions: readonly Condition[], elapsed: number): Notice[] {
    const news = conditions.filter(({ code, outcome }) => {
      const since = this.#unknownSince.get(code) ?? elapsed;
      if (outcome === 'unknown') this.#unknownSince.set(code, since);
      else this.#unknownSince.delete(code);
      if (outcome === 'unknown' && elapsed - since < this.#unknownAfterMs) return false;
      return outcome !== (this.#told[code] ?? 'clear');
    });
    for (const { code, outcome } of news) this.#told[code] = outcome;
    return (['raised', 'unknown', 'clear'] as const)
      .map((outcome) => ({ outcome, conditions: news.filter((one) => one.outcome === outcome) }))
      .filter((notice) => notice.conditions.length);
  }
}
