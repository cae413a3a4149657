import { InputError } from '../../../core/verdict.ts';

/** Whether an answer to a method may pass that is unproven for a reason. */
export type Policy = (method: string, reason: string) => boolean;

/** Everything, nothing, or what some rules name: `METHOD` or `METHOD:REASON`. */
export function policyOf(allowed: boolean | readonly string[], methods: readonly string[]): Policy {
  if (typeof allowed === 'boolean') return () => allowed;
  const known = methods.map((method) => method.toLowerCase());
  const rules = allowed.flatMap((list) => String(list).toLowerCase().replace(/\s/g, '').split(','));
  const stray = rules.find((rule) => !known.includes(rule.split(':')[0] as string));
  if (stray !== undefined) {
    throw new InputError(
      `${JSON.stringify(stray.slice(0, 80))} names no method. A rule for unverified answers is like eth_getLogs or eth_call:filecoin-gas.`,
    );
  }
  return (method, reason) => [method, `${method}:${reason}`].some((rule) => rules.includes(rule.toLowerCase()));
}
