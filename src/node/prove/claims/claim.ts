import type { Proven } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';

export type Json = string | number | boolean | null | readonly Json[] | JsonObject;
export type JsonObject = { readonly [key: string]: Json | undefined };

/** What was asked, as text. It is saved in an evidence file, so `prove` must validate it. */
export type ClaimArgs = Readonly<Record<string, string | undefined>>;

export interface ClaimContext {
  /** The subnet, from the checker's own trust root. Throws an `InputError` if there is none. */
  chain(): Promise<Chain>;
  /** Whether the checker gave a trust root for the subnet. */
  readonly hasTrust: boolean;
  /** The parent, from the checker's own trust root. Throws an `InputError` if there is none. */
  parent(): Promise<Chain>;
  /** The subnet's sources before it has a trust root, for proving one through the parent. */
  untrusted(chainId: string): Promise<Pick<Chain, 'ask' | 'checker'>>;
  /** The subnet from a trust root that the claim has itself proven, through the parent. */
  chainFrom(trust: Chain['trust']): Promise<Chain>;
}

/**
 * One question with a provable answer. A reading command prints a claim; exporting evidence is
 * proving it again while saving what the sources give; checking evidence is proving it from that.
 * So `prove` must ask for nothing that depends on timing, and its result holds only proven values.
 */
export interface Claim<Result extends JsonObject = JsonObject> {
  /** Stable: evidence files name it. */
  readonly kind: string;
  /** Resolves with the fields that `--json` prints. */
  prove(context: ClaimContext, args: ClaimArgs): Promise<Proven<Result>>;
  /** Lines for a person. The first sums the result up. */
  describe(result: Result): readonly string[];
}
