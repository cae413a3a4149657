/** Tells the journal and the webhook of a network's conditions, and remembers across restarts what was posted. */
import { utf8ToBytes } from '../../../core/bytes.ts';
import { isObject } from '../../../core/json.ts';
import { parseDuration, parseJson, realTimer } from '../../../node/facade/basics.ts';
import type { CliNetwork } from '../../network.ts';
import { Alerts, type Condition, type Told } from './alerts.ts';
import { parseWebhook, Webhook } from './webhook.ts';

declare module '../../../node/platform/events.ts' {
  interface EventMap {
    'trust.expiring': { kind: string };
  }
}

export interface WebhookFlags {
  readonly webhook?: string;
  readonly unknownAfter?: string;
}

const POSTED = 'webhook.v1';

/** Returns the function that takes each new look at the conditions. */
export async function startAlerting(
  flags: WebhookFlags,
  { events, database }: CliNetwork,
  signal: AbortSignal,
): Promise<(name: string, conditions: readonly Condition[]) => void> {
  const unknownAfterMs = parseDuration(flags.unknownAfter ?? '10min', '--unknown-after');
  const webhook = flags.webhook?.trim() ? new Webhook(parseWebhook(flags.webhook), events, signal) : undefined;
  const kept = await database?.getValue(POSTED);
  const stored = kept && parseJson(kept);
  const posted = (isObject(stored) ? { ...stored } : {}) as Told;
  const [forJournal, forWebhook] = [new Alerts({}, unknownAfterMs), new Alerts(posted, unknownAfterMs)];

  return (name, conditions) => {
    const ofTrust = conditions.filter(({ code }) => code.endsWith('trust-expiring'));
    const raised = forJournal.see(ofTrust, realTimer.elapsed()).find(({ outcome }) => outcome === 'raised');
    for (const { code, detail } of raised?.conditions ?? [])
      events.emit('trust.expiring', 'warn', detail, { kind: code });
    for (const notice of forWebhook.see(conditions, realTimer.elapsed())) {
      void webhook?.post(name, notice).then((taken) => {
        if (!taken) return;
        for (const { code, outcome } of notice.conditions) posted[code] = outcome;
        return database?.putValue(POSTED, utf8ToBytes(JSON.stringify(posted)));
      });
    }
  };
}
