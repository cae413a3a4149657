import { InputError } from '../../../core/verdict.ts';
import type { Claim } from './claim.ts';

/** Every kind of claim that an evidence file may name. Each loads on demand. */
const CLAIMS: Readonly<Record<string, () => Promise<Claim>>> = {
  header: async () => (await import('./header.ts')).headerClaim,
  block: async () => (await import('./block.ts')).blockClaim,
  checkpoint: async () => (await import('./checkpoint.ts')).checkpointClaim,
  account: async () => (await import('./account.ts')).accountClaim,
  tokens: async () => (await import('./tokens.ts')).tokensClaim,
  history: async () => (await import('./history.ts')).historyClaim,
  validators: async () => (await import('./validators.ts')).validatorsClaim,
  finality: async () => (await import('./finality.ts')).finalityClaim,
  message: async () => (await import('./message.ts')).messageClaim,
  transaction: async () => (await import('./transaction.ts')).transactionClaim,
  call: async () => (await import('./call.ts')).callClaim,
  trace: async () => (await import('./trace.ts')).traceClaim,
  info: async () => (await import('./info.ts')).infoClaim,
  simulate: async () => (await import('../execution/simulate-claim.ts')).simulateClaim,
  execute: async () => (await import('../execution/claim.ts')).executeClaim,
};

export function loadClaim(kind: string): Promise<Claim> {
  const load = Object.hasOwn(CLAIMS, kind) ? CLAIMS[kind] : undefined;
  if (!load)
    throw new InputError(
      `This Sextant knows no claim of the kind ${JSON.stringify(kind.slice(0, 40))}: update Sextant.`,
    );
  return load();
}
