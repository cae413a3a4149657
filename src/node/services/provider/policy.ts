import { InputError } from '../../../core/verdict.ts';

/** Whether an answer to a method may pass that is unproven for a reason. */
export type Policy = (method: string, reason: string) => boolean;

const rulesIn = (lists: readonly string[]): string[] =>
  lists.flatMap((list) => String(list).toLowerCase().replace(/\s/g, '').split(','));

/** Everything, nothing, or what some rules name: `METHOD` or `METHOD:REASON`. */
export function policyOf(allowed: boolean | readonly string[]): Policy {
  if (typeof allowed === 'boolean') return () => allowed;
  const rules = rulesIn(allowed);
  return (method, reason) => [method, `${method}:${reason}`].some((rule) => rules.includes(rule.toLowerCase()));
}

export function requireKnownMethods(allowed: readonly string[], methods: readonly string[]): void {
  const known = methods.map((method) => method.toLowerCase());
  const stray = rulesIn(allowed).find((rule) => !known.includes(rule.split(':')[0] as string));
  if (stray !== undefined) {
    throw new InputError(
      `${JSON.stringify(stray.slice(0, 80))} names no method. A rule for unverified answers is like eth_getLogs or eth_call:filecoin-gas.`,
    );
  }
}
