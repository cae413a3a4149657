/** The certificates in an FRC-0108 snapshot (go-f3, `certstore/snapshot.go`), which prove nothing until they are checked. */
import { asCount, asList, type Cbor, decodeCbor, MAX_CBOR_BYTES, unknownFormat } from '../../cbor.ts';
import { unavailable, unverified } from '../../verdict.ts';
import { certificateFromCbor, entriesFromCbor } from '../f3/cbor.ts';
import { applyDeltas, powerTableCid, stateAt, toPowerTable } from '../f3/power-table.ts';
import { presetOf } from '../f3/presets.ts';
import type { Certificate, F3State, F3Trust, PowerTable } from '../f3/types.ts';
import type { ByteFile } from './byte-file.ts';
import { ByteReader, CutOff } from './byte-reader.ts';
import { Car } from './car.ts';
import { sectionsOf } from './sections.ts';

const WHAT = "The snapshot's F3 data";

export interface F3Data {
  readonly first: number;
  readonly last: number;
  readonly table: PowerTable;
  /** Can be read once. */
  readonly certificates: AsyncGenerator<Certificate>;
}

async function readItem(reader: ByteReader): Promise<Cbor> {
  try {
    const length = await reader.varint();
    if (length <= MAX_CBOR_BYTES) return decodeCbor(await reader.take(length), WHAT);
  } catch (error) {
    if (!(error instanceof CutOff)) throw error;
  }
  throw unknownFormat(WHAT, 'whole items of at most 8 MiB');
}

export async function openF3Data(file: ByteFile): Promise<F3Data> {
  const car = await Car.open(file);
  const sections = sectionsOf(car);
  await sections.next();
  const second = await sections.next();
  if (second.done || second.value.bytes) {
    throw unavailable('snapshot-without-f3', `${file.name} holds no F3 certificates: only version 2 snapshots can.`);
  }
  const reader = new ByteReader(car.stream(second.value));
  const [version, first, last, table] = asList(await readItem(reader), WHAT, 4);
  if (version !== 1) throw unknownFormat(WHAT, 'version 1');
  async function* certificates(): AsyncGenerator<Certificate> {
    while (!(await reader.atEnd())) yield certificateFromCbor(await readItem(reader));
  }
  return {
    first: asCount(first, WHAT),
    last: asCount(last, WHAT),
    table: entriesFromCbor(table),
    certificates: certificates(),
  };
}

/** Reads on to the trusted instance. The certificates before it only supply the table, whose CID is then checked. */
export async function skipToTrust(data: F3Data, trust: F3Trust): Promise<F3State> {
  if (trust.instance < data.first || trust.instance > data.last) {
    const message = `The snapshot holds F3 certificates ${data.first} to ${data.last}, and the trust root is at ${trust.instance}.`;
    throw unavailable('f3-no-certificate', message);
  }
  let { table } = data;
  for (let instance = data.first; instance < trust.instance; instance++) {
    const next = await data.certificates.next();
    if (next.done) throw unknownFormat(WHAT, `certificates up to ${data.last}`);
    table = applyDeltas(table, next.value.deltas);
  }
  const own = powerTableCid(toPowerTable(table)).toString();
  const other = ['mainnet', 'calibration'].find((name) => presetOf(name)?.powerTable === own);
  if (other && own !== trust.powerTable) {
    const message = `The snapshot's certificates start from the power table of ${other}, not from the trusted one: give that network.`;
    throw unverified('snapshot-of-another-chain', message, { network: other });
  }
  return stateAt(trust, table);
}
