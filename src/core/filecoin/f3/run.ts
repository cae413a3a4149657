/** Checks a whole run of certificates from a file or a snapshot. */
import { equalBytes } from '../../bytes.ts';
import { type Failure, type Proven, proven, refuted, unavailable, unverified, VerdictError } from '../../verdict.ts';
import { powerTableCid, stateAt, toPowerTable } from './power-table.ts';
import { formatF3Trust, parseF3Trust, parseNetworkName, presetOf } from './presets.ts';
import { decisionStep, trustStep } from './steps.ts';
import type { Certificate, Decision, F3State, F3Trust, PowerEntry, Tipset } from './types.ts';
import { checkCertificates } from './verify.ts';

export type F3Report = {
  readonly network: string;
  /** Of the last certificate. */
  readonly instance: number;
  /** The newest final epoch. */
  readonly epoch: number;
  /** The trust root from which a later run can start. */
  readonly nextTrust: string;
};

export function reportOf({ network, instance, table, head }: F3State): F3Report {
  if (!head) throw unavailable('f3-no-certificate', `There is no F3 certificate ${instance} to check.`);
  const nextTrust = formatF3Trust({ network, instance, powerTable: powerTableCid(table).toString() });
  return { network, instance: instance - 1, epoch: head.epoch, nextTrust };
}

/** The trust root that a user means by giving a table. */
export const trustInTable = (network: string, instance: number, entries: readonly PowerEntry[]): F3Trust => ({
  network,
  instance,
  powerTable: powerTableCid(toPowerTable(entries)).toString(),
});

/** `start` must be the state at `trust`. One certificate that fails refutes the run. */
export async function checkRun(
  trust: F3Trust,
  start: F3State,
  certificates: AsyncIterable<Certificate> | Iterable<Certificate>,
  onDecision?: (decision: Decision) => void,
): Promise<Proven<F3Report>> {
  let state = start;
  let last: Decision | undefined;
  for await (const certificate of certificates) {
    const progress = await checkCertificates(state, [certificate]);
    if (progress.failure) throw new VerdictError(progress.failure);
    [state, last] = [progress.state, progress.decisions[0] as Decision];
    onDecision?.(last);
  }
  return proven(reportOf(state), trustStep(trust), last ? decisionStep(trust, last) : []);
}

/** A power table from a file, with the instance that the file says it is for. */
export interface GivenTable {
  readonly entries: readonly PowerEntry[];
  readonly instance?: number;
}

const decideAlike = (a: F3State, b: F3State): boolean =>
  reportOf(a).nextTrust === reportOf(b).nextTrust && equalBytes((a.head as Tipset).key, (b.head as Tipset).key);

const span = (from: number, to: number): string => (from === to ? `${from}` : `${from} to ${to}`);

function gap(trust: F3Trust, state: F3State, next: number): VerdictError {
  const [missingFrom, missingTo] = [state.instance, next - 1];
  const lacks = `lacks ${span(missingFrom, missingTo)}, so nothing from ${next} on can be checked`;
  if (!state.head) return unverified('f3-instance-gap', `The file ${lacks}.`, { missingFrom, missingTo });
  const { instance, epoch, nextTrust } = reportOf(state);
  const held = `Verified: F3 certificate${instance > trust.instance ? 's' : ''} ${span(trust.instance, instance)}, up to final epoch ${epoch}`;
  const facts = { instance, epoch, nextTrust, missingFrom, missingTo };
  return unverified('f3-instance-gap', `${held}. But the file ${lacks}.`, facts);
}

/** A first certificate that fails may be genuine, and only paired with the wrong table or name. */
async function misfit(
  failure: Failure,
  start: F3State,
  first: Certificate,
  stated: number | undefined,
): Promise<Failure> {
  if (stated !== undefined && stated !== first.instance) {
    const message = `The power table is that of instance ${stated}, and does not sign the first certificate: give the table of instance ${first.instance}.`;
    return unverified('f3-table-of-another-instance', message, { instance: first.instance, tableInstance: stated })
      .failure;
  }
  for (const name of failure.reason === 'f3-signature-invalid' ? ['mainnet', 'calibration'] : []) {
    const { network } = presetOf(name) as F3Trust;
    if (network !== start.network && !(await checkCertificates({ ...start, network }, [first])).failure) {
      return { ...failure, message: `${failure.message} It is signed for ${name}: give that network.` };
    }
  }
  return failure;
}

/**
 * `network` is a name, and the table is then trusted for the first certificate; or a whole trust root, which the
 * table must fit. The certificates may come in any order, and from several nodes, which differ in their signers.
 */
export async function checkList(
  network: string,
  table: GivenTable,
  certificates: readonly [Certificate, ...Certificate[]],
  onDecision?: (decision: Decision) => void,
): Promise<Proven<F3Report>> {
  const sorted = certificates.toSorted((a, b) => a.instance - b.instance);
  const lowest = (sorted[0] as Certificate).instance;
  const isRoot = network.includes(':');
  const trust = isRoot ? parseF3Trust(network) : trustInTable(parseNetworkName(network), lowest, table.entries);
  let state = stateAt(trust, table.entries);
  let last: { readonly from: F3State; readonly decision: Decision } | undefined;
  for (const certificate of sorted.filter(({ instance }) => instance >= trust.instance)) {
    if (certificate.instance > state.instance) throw gap(trust, state, certificate.instance);
    const twin = last?.decision.instance === certificate.instance ? last : undefined;
    const from = twin?.from ?? state;
    const { failure, state: next, decisions } = await checkCertificates(from, [certificate]);
    if (failure)
      throw new VerdictError(last || isRoot ? failure : await misfit(failure, from, certificate, table.instance));
    if (twin && !decideAlike(state, next)) {
      throw refuted('f3-base-mismatch', `Two F3 certificates ${certificate.instance} decide differently.`);
    }
    [state, last] = [next, { from, decision: decisions[0] as Decision }];
    onDecision?.(last.decision);
  }
  return proven(reportOf(state), trustStep(trust), last ? decisionStep(trust, last.decision) : []);
}
