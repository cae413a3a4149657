/** One mainnet certificate with its keys cached, in pairings of the same library. */
import * as mcl from 'mcl-wasm';
import { decompressG1, decompressG2, loadBls } from '../src/core/filecoin/bls.ts';
import { certificatesFromJson, entriesFromJson } from '../src/core/filecoin/f3/json.ts';
import { stateAt } from '../src/core/filecoin/f3/power-table.ts';
import { parseF3Trust } from '../src/core/filecoin/f3/presets.ts';
import { checkCertificates } from '../src/core/filecoin/f3/verify.ts';
import { lacksShared, sharedJson } from '../test/support/shared.ts';
import { bestOf, figure, type Row, skipped } from './frame/rows.ts';

const DIR = 'data/filecoin/f3/mainnet';
const WHAT = 'F3: mainnet certificate 9 (948 signers, 7 power changes), keys cached';
const PAIRINGS = 20;

export default async function f3(): Promise<Row[]> {
  if (lacksShared(DIR)) return [skipped(WHAT, 'the mainnet certificates are absent')];
  await loadBls();
  const state = {
    ...stateAt(parseF3Trust('mainnet'), entriesFromJson(sharedJson(`${DIR}/initial-power-table.json`))),
    instance: 9,
  };
  const certificate = certificatesFromJson(sharedJson(`${DIR}/certificates.json`)).at(-1)!;
  async function verify() {
    const { failure } = await checkCertificates(state, [certificate]);
    if (failure) throw new Error(failure.message);
  }
  const start = performance.now();
  await verify();
  const cold = performance.now() - start;

  const [p, q] = [decompressG1(state.table[0]!.key)!, decompressG2(certificate.signature)!];
  const best = await bestOf(15, { verify, pairings: () => Array.from({ length: PAIRINGS }, () => mcl.pairing(p, q)) });
  const pairing = best.pairings / PAIRINGS;
  const against = `mcl pairing ${figure(pairing)} ms`;
  return [
    {
      what: WHAT,
      ours: `${figure(best.verify)} ms`,
      against,
      value: best.verify / pairing,
      unit: 'pairings',
      atMost: 40,
    },
    {
      what: 'F3: the same, first decoding 1,560 keys',
      ours: `${figure(cold)} ms`,
      against,
      value: cold / pairing,
      unit: 'pairings',
    },
  ];
}
