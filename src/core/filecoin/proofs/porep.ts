/** The public inputs of an interactive proof of replication (rust-fil-proofs, `storage-proofs-porep/src/stacked`). */
import { sha256 } from '@noble/hashes/sha2.js';
import { bigIntToBytes, concatBytes } from '../../bytes.ts';
import { drgParents, expanderParents, type Graph } from './graph.ts';
import { fromLittleEndian, toLittleEndian } from './little-endian.ts';
import { hash254 } from './piece.ts';
import { porepShape } from './registry.ts';

export interface PorepStatement {
  readonly kind: 'porep';
  readonly sectorSize: number;
  readonly porepId: Uint8Array;
  readonly legacyGraph: boolean;
  readonly proverId: Uint8Array;
  readonly sectorNumber: bigint;
  readonly ticket: Uint8Array;
  readonly seed: Uint8Array;
  readonly commD: Uint8Array;
  readonly commR: Uint8Array;
}

/** One list of inputs for each partition. */
export function porepInputs(statement: PorepStatement): bigint[][] {
  const { sectorSize, porepId, proverId, sectorNumber, ticket, seed, commD, commR } = statement;
  const graph: Graph = { nodes: BigInt(sectorSize / 32), porepId, legacy: statement.legacyGraph };
  const replicaId = hash254(proverId, bigIntToBytes(sectorNumber, 8), ticket, commD, porepId);
  const challengeInputs = (index: number): bigint[] => {
    const draw = fromLittleEndian(sha256(concatBytes(replicaId, seed, toLittleEndian(index, 4))));
    const node = 1n + (draw % (graph.nodes - 1n));
    // The node is opened in the data tree, and after its parents in three more places.
    return [node, ...drgParents(graph, node), ...expanderParents(graph, node), node, node, node];
  };
  const { partitions, challenges } = porepShape(sectorSize);
  return Array.from({ length: partitions }, (_, partition) => [
    ...[replicaId, commD, commR].map(fromLittleEndian),
    ...Array.from({ length: challenges }, (_, i) => challengeInputs(partition * challenges + i)).flat(),
  ]);
}
