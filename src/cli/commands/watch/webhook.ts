/** Posts notices in a form that Slack, Discord and a program all take. The address is a secret, and is never shown. */
import { InputError } from '../../../core/verdict.ts';
import type { EventBus } from '../../../node/facade/basics.ts';
import { backOff, limiter, parseEndpoint, realTimer, type Timer } from '../../../node/facade/basics.ts';
import type { Notice } from './alerts.ts';

declare module '../../../node/platform/events.ts' {
  interface EventMap {
    'webhook.posted': { event: string };
    'webhook.failed': { event: string; final: boolean };
  }
}

const EVENTS = { raised: 'raised', clear: 'cleared', unknown: 'unknown' } as const;
/** Discord takes 2,000 characters. */
const MAX_TEXT = 1900;
const DISCORD_SUPPRESS_EMBEDS = 4;
const MAX_WAITING = 100;
const REQUEST_MS = 10_000;
/** The waits double from a second to five minutes, which makes about an hour in all. */
const RETRY = { tries: 20, firstMs: 1000, mostMs: 300_000 };

export interface WebhookTarget {
  readonly url: URL;
  readonly headers: Readonly<Record<string, string>>;
}

export function parseWebhook(text: string): WebhookTarget {
  const bare = text.trim().replace(/^["'<]|["'>]$/g, '');
  if (!/^https?:\/\//i.test(bare) || !URL.canParse(bare)) {
    throw new InputError('--webhook must be a URL that begins with https:// or http://.');
  }
  const url = Object.assign(new URL(bare), { username: '', password: '' });
  return { url, headers: { ...parseEndpoint(bare).headers, 'content-type': 'application/json' } };
}

/** Slack shows `text` and Discord `content`. In neither can a chain's words mention anyone, or be markup. */
export function bodyOf(network: string, { outcome, conditions }: Notice): object {
  const event = EVENTS[outcome];
  const whole = conditions
    .map(({ code, detail }) => `${network}: ${code} is ${event}. ${detail}`.replace(/[\p{Cc}\p{Cf}]/gu, ' '))
    .join('\n');
  const text = whole.length > MAX_TEXT ? `${whole.slice(0, MAX_TEXT).replace(/\p{Cs}/gu, '')}…` : whole;
  return {
    version: 1,
    event,
    network,
    checks: conditions.map(({ code, detail }) => ({ code, detail })),
    text: text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;'),
    mrkdwn: false,
    unfurl_links: false,
    unfurl_media: false,
    content: `\`\`\`\n${text.replaceAll('`', "'")}\n\`\`\``,
    allowed_mentions: { parse: [] },
    flags: DISCORD_SUPPRESS_EMBEDS,
  };
}

interface Miss {
  readonly cause: string;
  /** Absent where another try would fare no better. */
  readonly leastWaitMs?: number;
}

export class Webhook {
  readonly #target: WebhookTarget;
  readonly #events: EventBus;
  readonly #signal: AbortSignal;
  readonly #timer: Timer;
  readonly #inTurn = limiter(1);
  #waiting = 0;

  constructor(target: WebhookTarget, events: EventBus, signal: AbortSignal, timer: Timer = realTimer) {
    this.#target = target;
    this.#events = events;
    this.#signal = signal;
    this.#timer = timer;
  }

  /** Notices arrive in the order given. Resolves with whether this one did, and never rejects. */
  async post(network: string, notice: Notice): Promise<boolean> {
    const event = EVENTS[notice.outcome];
    if (this.#waiting >= MAX_WAITING) return this.#failed(event, `${MAX_WAITING} notices are waiting already`, true);
    this.#waiting++;
    const body = JSON.stringify(bodyOf(network, notice));
    return this.#inTurn(() => this.#deliver(event, body)).finally(() => this.#waiting--);
  }

  async #deliver(event: string, body: string): Promise<boolean> {
    for (let tries = 1; !this.#signal.aborted; tries++) {
      const miss = await this.#send(body);
      if (!miss) {
        this.#events.emit('webhook.posted', 'info', `The webhook took a notice (${event}).`, { event });
        return true;
      }
      if (this.#signal.aborted) break;
      if (miss.leastWaitMs === undefined || tries === RETRY.tries) return this.#failed(event, miss.cause, true);
      if (tries === 1) this.#failed(event, miss.cause, false);
      const waitMs = Math.max(miss.leastWaitMs, backOff(tries, RETRY.firstMs, RETRY.mostMs));
      await this.#timer.sleep(Math.min(waitMs, RETRY.mostMs), this.#signal);
    }
    return false;
  }

  async #send(body: string): Promise<Miss | undefined> {
    const { url, headers } = this.#target;
    const signal = AbortSignal.any([this.#signal, AbortSignal.timeout(REQUEST_MS)]);
    try {
      const response = await fetch(url, { method: 'POST', headers, body, signal, redirect: 'manual' });
      await response.body?.cancel();
      if (response.ok) return undefined;
      const { status } = response;
      const passing = status === 408 || status === 429 || status >= 500;
      const leastWaitMs = passing ? 1000 * Number(response.headers.get('retry-after')) || 0 : undefined;
      return { cause: `it answered with status ${status}`, leastWaitMs };
    } catch (error) {
      // An error's sentence may quote the address.
      const code = (error as { cause?: NodeJS.ErrnoException }).cause?.code;
      return { cause: code ? `it cannot be reached (${code})` : 'it did not answer', leastWaitMs: 0 };
    }
  }

  #failed(event: string, cause: string, final: boolean): false {
    const message = `The webhook did not take a notice (${event}): ${cause}. It is ${final ? 'given up' : 'tried again'}.`;
    this.#events.emit('webhook.failed', final ? 'error' : 'warn', message, { event, final });
    return false;
  }
}
