/** The Filecoin jobs of a worker. Each loads its code when it is first asked for, and takes and gives plain data. */

import type { GivenTable } from '../core/filecoin/f3/run.ts';
import type { Certificate, Decision, F3State, F3Trust } from '../core/filecoin/f3/types.ts';
import { chunksOf } from '../core/filecoin/snapshot/byte-file.ts';
import { type BackendChoice, createBulkHasher } from './hashing/bulk-hasher.ts';
import { blobFile, seldom, snapshotService } from './snapshot-service.ts';

export const filecoinService = {
  ...snapshotService,

  async checkCertificates(state: F3State, certificates: readonly Certificate[]) {
    return (await import('../core/filecoin/f3/verify.ts')).checkCertificates(state, certificates);
  },

  pairingMemory: async () => (await import('../core/filecoin/bls.ts')).wasmBytes(),

  async checkCertificateList(
    network: string,
    table: GivenTable,
    certificates: readonly [Certificate, ...Certificate[]],
    onDecision: (decision: Decision) => void,
  ) {
    return (await import('../core/filecoin/f3/run.ts')).checkList(network, table, certificates, seldom(onDecision));
  },

  async checkSnapshotCertificates(file: File, trust: F3Trust, onDecision: (decision: Decision) => void) {
    const { checkSnapshotCertificates } = await import('../core/filecoin/snapshot/anchor.ts');
    return checkSnapshotCertificates(blobFile(file), trust, seldom(onDecision));
  },

  async hashPiece(file: File, backend: BackendChoice, onProgress: (bytes: number) => void) {
    const [{ hashPiece }, hasher] = await Promise.all([
      import('../core/filecoin/proofs/piece.ts'),
      createBulkHasher(backend),
    ]);
    const report = seldom(onProgress);
    async function* chunks(): AsyncGenerator<Uint8Array> {
      let bytes = 0;
      for await (const chunk of chunksOf(blobFile(file))) {
        yield chunk;
        bytes += chunk.length;
        report(bytes);
      }
    }
    try {
      return { piece: await hashPiece(chunks(), hasher), hasher: hasher.status() };
    } finally {
      hasher.close();
    }
  },

  async checkProof(statement: unknown, key: Uint8Array | undefined) {
    return (await import('../core/filecoin/proofs/check.ts')).checkProof(statement, key);
  },
};

export type FilecoinService = typeof filecoinService;
