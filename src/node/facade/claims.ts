/** Asking any question by its kind. */
export { answer, type Remarks } from '../prove/claims/answer.ts';
export type { Claim, ClaimArgs, JsonObject } from '../prove/claims/claim.ts';
export { asideFields } from '../prove/claims/printed.ts';
export { loadClaim } from '../prove/claims/registry.ts';
