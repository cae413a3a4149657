import { describe, expect, test } from 'vitest';
import { ethHex, parseHex, utf8ToBytes } from '../../../src/core/bytes.ts';
import { decodeCbor, encodeCbor } from '../../../src/core/cbor.ts';
import { decompressG1, isSignature, loadBls } from '../../../src/core/filecoin/bls.ts';
import { bdnWeights } from '../../../src/core/filecoin/f3/bdn.ts';
import { certificateFromCbor, certificateToCbor } from '../../../src/core/filecoin/f3/cbor.ts';
import { certificatesFromJson, entriesFromJson, tipsetFromJson } from '../../../src/core/filecoin/f3/json.ts';
import { merkleRoot, signedPayload } from '../../../src/core/filecoin/f3/payload.ts';
import { powerTableCid, stateAt } from '../../../src/core/filecoin/f3/power-table.ts';
import { parseF3Trust } from '../../../src/core/filecoin/f3/presets.ts';
import { decodeRuns, encodeRuns } from '../../../src/core/filecoin/f3/rle.ts';
import type { Certificate } from '../../../src/core/filecoin/f3/types.ts';
import { checkCertificates } from '../../../src/core/filecoin/f3/verify.ts';
import { base64At, cidAt } from '../../../src/core/json.ts';
import { lacksShared, sharedJson } from '../../support/shared.ts';

const DIR = 'data/filecoin/f3';
const json = (name: string) => sharedJson(`${DIR}/${name}.json`);
const start = () => stateAt(parseF3Trust('mainnet'), entriesFromJson(json('mainnet/initial-power-table')));
const mainnet = () => certificatesFromJson(json('mainnet/certificates')) as [Certificate, Certificate, Certificate];

describe.skipIf(lacksShared(DIR))('F3 on real data', () => {
  test('the presets are the manifests of Lotus', () => {
    for (const [name, file] of [
      ['mainnet', 'mainnet/manifest'],
      ['Calibration', 'calibration/manifest-calibrationnet2'],
    ] as const) {
      const { NetworkName, InitialInstance, InitialPowerTable } = json(file);
      expect(parseF3Trust(name)).toEqual({
        network: NetworkName,
        instance: InitialInstance,
        powerTable: InitialPowerTable['/'],
      });
    }
  });

  test('weights and payloads agree with another implementation', () => {
    const derived = json('mainnet/derived');
    expect(bdnWeights(start().table).slice(0, 3)).toEqual(derived.firstCoefficients.map((c: string) => BigInt(c) + 1n));
    expect(mainnet().map((certificate) => signedPayload('filecoin', certificate))).toEqual(
      derived.certificates.map(({ payload }: any) => parseHex(payload)),
    );
  });

  test('certificates 0 and 1 verify, exactly on the threshold, and 9 after them is a gap', async () => {
    const { state, decisions, failure } = await checkCertificates(start(), mainnet());
    expect(decisions).toMatchObject([
      { instance: 0, signers: 961, signedPower: 43176, totalPower: 64763 },
      { instance: 1, signers: 958, signedPower: 43176, totalPower: 64763 },
    ]);
    expect(state).toMatchObject({ instance: 2, head: { epoch: 4919618 } });
    expect(failure).toMatchObject({ verdict: 'refuted', reason: 'f3-instance-gap' });
  });

  test('certificate 9 verifies alone, and its deltas give the next table', async () => {
    const { state, failure } = await checkCertificates({ ...start(), instance: 9 }, [mainnet()[2]]);
    expect(failure).toBeUndefined();
    expect(state.head?.epoch).toBe(4919771);
    expect(`${powerTableCid(state.table)}`).toBe('bafy2bzaceb5yxdkkdomvwpfejeie5iagpx6ete6qnaaq7x4gt4w7isdi6xp2i');
  });

  test('another network, a dropped signer and a changed delta are refuted', async () => {
    const nine = mainnet()[2];
    const reason = async (change: Partial<Certificate>, network = 'filecoin') =>
      (await checkCertificates({ ...start(), instance: 9, network }, [{ ...nine, ...change }])).failure?.reason;
    const [, signing, ...runs] = nine.signers;
    const [delta, ...deltas] = nine.deltas;
    expect(await reason({}, 'calibrationnet2')).toBe('f3-signature-invalid');
    expect(await reason({ signers: [1, signing! - 1, ...runs] })).toBe('f3-quorum-not-reached');
    expect(await reason({ deltas: [{ ...delta!, power: delta!.power + 1n }, ...deltas] })).toBe('f3-delta-mismatch');
  });

  test('a calibration vote verifies under its sender key', async () => {
    await loadBls();
    const { Sender, Vote, Signature } = json('calibration/vote-instance-0').Message;
    const sender = entriesFromJson(json('calibration/initial-power-table')).find(({ id }) => id === BigInt(Sender))!;
    const vote = {
      instance: 0,
      chain: Vote.Value.map(tipsetFromJson),
      commitments: Uint8Array.from(Vote.SupplementalData.Commitments),
      nextTable: cidAt(Vote.SupplementalData.PowerTable, '').bytes,
    };
    const holds = (phase: number) =>
      isSignature(decompressG1(sender.key)!, signedPayload('calibrationnet', vote, phase), base64At(Signature, ''));
    expect([holds(1), holds(5)]).toEqual([true, false]);
  });

  test('certificates survive CBOR', () => {
    for (const certificate of [...mainnet(), ...certificatesFromJson(json('calibration/certificate-6204-no-table'))]) {
      expect(certificateFromCbor(decodeCbor(encodeCbor(certificateToCbor(certificate)), ''))).toEqual(certificate);
    }
  });

  test('the Merkle and RLE+ vectors of go-f3 and go-bitfield hold', () => {
    const { values, roots } = json('vectors/merkle');
    for (const [i, root] of roots.entries()) {
      expect(ethHex(merkleRoot(values.slice(0, i + 1).map(utf8ToBytes)))).toBe(`0x${root}`);
    }
    for (const { hex, runs } of json('vectors/rleplus')) {
      expect(decodeRuns(parseHex(hex))).toEqual(runs);
      expect(encodeRuns(runs)).toEqual(parseHex(hex));
    }
  });
});
