import { InputError, unavailable } from '../../core/verdict.ts';
import { parseTrust } from '../../node/client/trust.ts';
import type { Question } from '../../node/prove/claims/claim.ts';
import type { TrustRoots } from '../../node/prove/network.ts';
import { isProven, MAX_QUESTION_BYTES, MAX_SINCE } from '../../node/services/bridge-client/protocol.ts';

/** A client's network has a subnet, a parent, and perhaps some chains above. */
const MAX_ROOTS = 8;

export interface ProofRequest extends Question {
  readonly trust: TrustRoots;
  /** The id of the chain in each role, for a client that has come past its trust roots. */
  readonly chains: Readonly<Record<string, string>>;
  readonly subnetId: string | undefined;
  /** The proofs that the client holds. */
  readonly since: readonly string[];
}

/** Reads `CLAIM?QUERY`, which is the same over HTTP and over libp2p. */
export function parseProofRequest(target: string): ProofRequest {
  if (target.length > MAX_QUESTION_BYTES) throw unavailable('request-too-large', 'The question is too long.');
  const [kind = ''] = target.split('?', 1);
  if (!isProven(kind)) throw unavailable('request-unsupported', 'The bridge does not prove that.');
  const query = new URLSearchParams(target.slice(kind.length));
  query.sort();
  const under = (prefix: string): [string, string][] =>
    [...query].flatMap(([name, value]) => (name.startsWith(prefix) ? [[name.slice(prefix.length), value]] : []));
  if (under('trust.').length > MAX_ROOTS) throw new InputError(`A question has at most ${MAX_ROOTS} trust roots.`);
  return {
    kind,
    args: Object.fromEntries(under('arg.')),
    trust: Object.fromEntries(under('trust.').map(([role, root]) => [role, parseTrust(root)])),
    chains: Object.fromEntries(under('chain.')),
    subnetId: query.get('subnet') ?? undefined,
    since: query.get('since')?.split('.', MAX_SINCE) ?? [],
  };
}
