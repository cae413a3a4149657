import fc from 'fast-check';
import { expect, it } from 'vitest';
import { unavailable } from '../../../../src/core/verdict.ts';
import { readReport } from '../../../../src/node/prove/finality/report.ts';
import { guarded, watchedAt } from '../../../support/health.ts';

const FAILURES = ['not-found', 'height-pruned', 'source-error', 'source-timeout'] as const;

/** Reads a report from cold nodes. `fail` is asked about each request. */
async function reportAt(height: number, fail: (request: string) => (typeof FAILURES)[number] | undefined) {
  const wrap = (chain: string) => (source: any) =>
    guarded(source, (kind, params) => {
      const reason = fail(`${chain} ${kind} ${Object.values(params)}`);
      if (reason) throw unavailable(reason, 'This request fails.');
    });
  const pair = await watchedAt('alpha', height, { subnet: wrap('subnet'), parent: wrap('parent') });
  return readReport(pair).finally(pair.close);
}

it.each([
  [112, ['top-down-stuck', 'validator-change-waiting']],
  [180, ['relayer-stopped', 'signing-power-low', 'validator-change-waiting']],
])(
  'whichever request fails at block %i, no raised check comes out clear',
  { timeout: 180_000 },
  async (height, codes) => {
    const requests = new Set<string>();
    const honest = await reportAt(height, (request) => void requests.add(request));
    expect(honest.diagnoses.map(({ code }) => code)).toEqual(codes);

    const reasons = fc.sample(fc.constantFrom(...FAILURES), { seed: height, numRuns: requests.size });
    const seen = new Set<string>();
    for (const [index, failing] of [...requests].entries()) {
      const { checks } = await reportAt(height, (request) => (request === failing ? reasons[index] : undefined));
      for (const { code, outcome } of checks) {
        if (codes.includes(code)) seen.add(`${code} ${outcome}`);
        expect(outcome, `${code}, with ${reasons[index]} for ${failing}`).not.toBe(
          codes.includes(code) ? 'clear' : 'raised',
        );
      }
    }
    // Each check must have met both a failure that it can do without, and one that it cannot.
    expect(seen.size).toBe(2 * codes.length);
  },
);
