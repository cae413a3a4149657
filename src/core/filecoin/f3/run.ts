/** Checks a whole run of certificates from a file or a snapshot. */
import { type Proven, proven, unavailable, VerdictError } from '../../verdict.ts';
import { powerTableCid, stateAt, toPowerTable } from './power-table.ts';
import { formatF3Trust, parseF3Trust, parseNetworkName } from './presets.ts';
import { decisionStep, trustStep } from './steps.ts';
import type { Certificate, Decision, F3State, F3Trust, PowerEntry } from './types.ts';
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

/** `network` is a name, and the table is then trusted for the first certificate; or a whole trust root, which the table must fit. */
export function checkList(
  network: string,
  entries: readonly PowerEntry[],
  certificates: readonly [Certificate, ...Certificate[]],
  onDecision?: (decision: Decision) => void,
): Promise<Proven<F3Report>> {
  const trust = network.includes(':')
    ? parseF3Trust(network)
    : trustInTable(parseNetworkName(network), certificates[0].instance, entries);
  return checkRun(trust, stateAt(trust, entries), certificates, onDecision);
}
