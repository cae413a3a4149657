/** What each event does to the metrics. */
import type { EventMap, EventName } from '../events.ts';
import type { MetricSet } from './definitions.ts';

/** The label that the events of the subnet's parent carry. */
export const PARENT = 'parent';
export const SUBNET = 'subnet';

export type Recorders = { readonly [Name in EventName]?: (data: EventMap[Name], chain: string) => void };

export function recordersFor(metrics: MetricSet): Recorders {
  const verdict = (subject: string, chain: string, of: { verdict: string; reason?: string }, count = 1): void =>
    metrics.sextant_verdicts_total.add(count, { chain, subject, verdict: of.verdict, reason: of.reason ?? '' });

  return {
    'sync.verified'({ from, to, link, signatures }, chain) {
      metrics.sextant_headers_verified_total.add(to - from + 1, { chain, link });
      metrics.sextant_signatures_checked_total.add(signatures, { chain });
      verdict('header', chain, { verdict: 'verified' }, to - from + 1);
    },
    'sync.bisected': (_, chain) => metrics.sextant_bisections_total.add(1, { chain }),
    'source.failed': ({ failure }, chain) => verdict('source', chain, failure),
    'source.refuted': ({ failure }, chain) => verdict('source', chain, failure),
    'source.request'({ source, kind, ms, outcome }, chain) {
      metrics.sextant_source_requests_total.add(1, { chain, kind, outcome });
      metrics.sextant_source_request_seconds.add(ms / 1000, { chain, kind });
      if (chain !== PARENT) return;
      const labels = { method: kind, source, status: outcome === 'ok' ? 'success' : 'error' };
      metrics.ipc_topdown_parent_rpc_call_total.add(1, labels);
      metrics.ipc_topdown_parent_rpc_call_latency_secs.add(ms / 1000, labels);
    },
    'storage.problem': ({ reason }) => metrics.sextant_storage_problems_total.add(1, { reason }),
  };
}
