import type { CID } from 'multiformats/cid';
import { equalBytes } from '../../bytes.ts';
import { encodeCbor } from '../../cbor.ts';
import { cidOf } from '../../ipld.ts';
import { refuted } from '../../verdict.ts';
import { entriesToCbor } from './cbor.ts';
import { type F3State, type F3Trust, MAX_PARTICIPANTS, type PowerEntry, type PowerTable } from './types.ts';

const FULL_SCALE = 0xffffn;
const KEY_BYTES = 48;

export const powerTableCid = (table: PowerTable): CID => cidOf(encodeCbor(entriesToCbor(table)));

/** Puts entries into the table's order, and refuses what cannot be a table. */
export function toPowerTable(entries: readonly PowerEntry[]): PowerTable {
  const refuse = (cause: string): Error => refuted('f3-table-invalid', `The power table ${cause}.`);
  if (!entries.length || entries.length > MAX_PARTICIPANTS) throw refuse(`must have 1 to ${MAX_PARTICIPANTS} entries`);
  const seen = new Set<bigint>();
  for (const { id, power, key } of entries) {
    if (seen.has(id)) throw refuse(`lists participant ${id} twice`);
    if (power <= 0n) throw refuse(`gives participant ${id} no power`);
    if (key.length !== KEY_BYTES) throw refuse(`gives participant ${id} a key that is not ${KEY_BYTES} bytes long`);
    seen.add(id);
  }
  return entries.toSorted((a, b) => ((a.power === b.power ? a.id < b.id : a.power > b.power) ? -1 : 1));
}

/** The state at a trust root, from a table that anyone may have given. */
export function stateAt(trust: F3Trust, entries: readonly PowerEntry[]): F3State {
  const table = toPowerTable(entries);
  const cid = powerTableCid(table).toString();
  if (cid !== trust.powerTable) {
    throw refuted('f3-table-mismatch', `The power table given for instance ${trust.instance} is not the trusted one.`, {
      trusted: trust.powerTable,
      given: cid,
    });
  }
  return { network: trust.network, instance: trust.instance, table };
}

/** Each participant's share of 65535, rounded down. */
export function scaledPowers(table: PowerTable): number[] {
  const total = table.reduce((sum, { power }) => sum + power, 0n);
  return table.map(({ power }) => Number((FULL_SCALE * power) / total));
}

/** go-f3's `ApplyPowerTableDiffs`, whose rules leave one list of deltas for each change of table. */
export function applyDeltas(table: PowerTable, deltas: readonly PowerEntry[]): PowerTable {
  if (!deltas.length) return table;
  const entries = new Map(table.map((entry) => [entry.id, entry]));
  let previous = -1n;
  for (const { id, power: change, key } of deltas) {
    const refuse = (cause: string): Error =>
      refuted('f3-delta-invalid', `The power change of participant ${id} ${cause}.`, { participant: `${id}` });
    const old = entries.get(id);
    const power = (old?.power ?? 0n) + change;
    if (id <= previous) throw refuse('is out of order');
    if (change === 0n && !key.length) throw refuse('changes nothing');
    if (power < 0n) throw refuse('leaves less than no power');
    if (!old && !key.length) throw refuse('adds it without a key');
    if (power === 0n && key.length) throw refuse('gives it a key but no power');
    if (old && equalBytes(old.key, key)) throw refuse('repeats its key');
    if (power === 0n) entries.delete(id);
    else entries.set(id, { id, power, key: old && !key.length ? old.key : key });
    previous = id;
  }
  return toPowerTable([...entries.values()]);
}
