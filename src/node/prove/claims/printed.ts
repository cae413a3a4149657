import type { Answer, Unproven } from '../../../core/reading.ts';
import type { Failure, Step } from '../../../core/verdict.ts';
import type { Remarks } from './answer.ts';
import type { JsonObject } from './claim.ts';

/** A reading's fields beside its verdict. Unless that is `verified`, any field may be missing, and none is proven by it. */
export type Result<Fields> =
  | ({ readonly verdict: 'verified'; readonly why?: readonly Step[] } & Fields & Remarks)
  | (Failure & Partial<Fields & Remarks>);

/** The one object that `--json` prints and that the library resolves with. */
export function resultOf<Fields extends object>(checked: Answer<Fields> | Failure, withWhy = false): Result<Fields> {
  if (checked.verdict === 'verified')
    return { verdict: checked.verdict, ...checked.value, ...(withWhy && { why: checked.why }) };
  const { verdict, reason, message, source, facts } = checked;
  return { verdict, reason, message, source, facts, ...('value' in checked && checked.value) } as Result<Fields>;
}

/** Fields that nothing proves, to stand beside a result. */
export const asideFields = ({ value, reason, message }: Unproven<JsonObject>): JsonObject => ({
  ...value,
  unverified: { fields: Object.keys(value), reason, message },
});
