import type { Answer } from '../../../core/reading.ts';
import type { Chain } from '../../client/chain.ts';
import type { Parent } from '../../client/parent.ts';
import type { Relatives } from '../../client/relatives.ts';
import type { Network } from '../network.ts';

export type Json = string | number | boolean | null | readonly Json[] | JsonObject;
export type JsonObject = { readonly [key: string]: Json | undefined };

/** What was asked, as text. It is saved in an evidence file, so `prove` must validate it. */
export type ClaimArgs = Readonly<Record<string, string | undefined>>;

export interface Question {
  readonly kind: string;
  readonly args: ClaimArgs;
}

/** Where a claim is proven. Each chain opens at the first call, from the checker's own trust roots. */
export interface ClaimContext extends Pick<Network, 'subnetId' | 'maxAgeMs' | 'heardAt'> {
  /** The subnet, from its own root or from one that its parent vouches for. Throws an `InputError` if there is neither. */
  chain(): Promise<Chain>;
  /** The parent, of whatever kind. Throws an `InputError` if there is none. */
  parent(): Promise<Parent>;
  /** The parent, if the network has one. */
  parentIfAny(): Promise<Parent | undefined>;
  readonly relatives: Relatives;
  /** Aborts when the answer is no longer wanted. */
  readonly signal?: AbortSignal;
}

/**
 * One question with a provable answer. A reading command prints a claim; exporting evidence is
 * proving it again while saving what the sources give; checking evidence is proving it from that.
 * So `prove` must ask for nothing that depends on timing, and a verified result holds only proven values.
 */
export interface Claim<Result extends JsonObject = JsonObject> {
  /** Stable: evidence files name it. */
  readonly kind: string;
  /** The chains whose newest block the answer depends on. By default that is both, or with a `height` neither. */
  tips?(args: ClaimArgs): readonly ('subnet' | 'parent')[];
  /** Resolves with the fields that `--json` prints. They state the question too, as it was understood. */
  prove(context: ClaimContext, args: ClaimArgs): Promise<Answer<Result>>;
  /** Lines for a person. The first sums the result up. */
  describe(result: Result): readonly string[];
}

/** For a claim about the subnet alone, at a height or else at its tip. */
export const subnetTipUnlessHeight = ({ height }: ClaimArgs): readonly 'subnet'[] =>
  height === undefined ? ['subnet'] : [];
