import { checkCommits } from '../../../src/core/cometbft/commit.ts';
import { Fields, readSignedHeader, readValidator } from '../../../src/core/cometbft/json.ts';
import type { LightBlock } from '../../../src/core/cometbft/types.ts';
import type { SignedBlock } from '../../../src/core/cometbft/verify.ts';
import { VerdictError } from '../../../src/core/verdict.ts';
import { loadVerifier } from '../../../src/workers/load-verifier.ts';
import { sharedJson } from '../../support/shared.ts';

const verifier = await loadVerifier();

export const setOf = (json: unknown[] | null) =>
  (json ?? []).map((entry) => readValidator(new Fields(entry, 'validator')));

export const lightBlockJson = (name: string) => sharedJson(`data/cometbft/light-blocks/${name}.json`);

export const parseLightBlock = (json: any): LightBlock => ({
  ...readSignedHeader(new Fields(json.signed_header, 'signed_header')),
  validators: setOf(json.validators),
});

export function checked(block: LightBlock): SignedBlock {
  const [report] = checkCommits(block.validators, [block], verifier);
  if ('verdict' in report) throw new VerdictError(report);
  return { ...block, ...report };
}

export const rulesAt = (now: bigint, trustingPeriod = 10n ** 18n) => ({ now, trustingPeriod, clockDrift: 0n });
