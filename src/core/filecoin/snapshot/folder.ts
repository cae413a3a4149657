/** Fendermint's snapshot folders: a manifest, and parts that join to one CAR. */
import { createSHA256 } from 'hash-wasm';
import { equalBytes, upperHex } from '../../bytes.ts';
import { bytesAt, cidAt, countAt, fieldsAt, uint64At } from '../../json.ts';
import { InputError, refuted, type Step } from '../../verdict.ts';
import { type ByteFile, chunksOf, joinFiles } from './byte-file.ts';
import type { Contents } from './contents.ts';

export interface Manifest {
  readonly height: number;
  readonly size: bigint;
  readonly parts: number;
  readonly checksum: Uint8Array;
  readonly stateRoot: string;
}

/** Takes the parsed JSON, or the same fields decoded from CBOR. */
export function parseManifest(json: unknown): Manifest {
  const field = fieldsAt(json, 'manifest.json');
  const parameters = fieldsAt(field('state_params'), "The manifest's state_params");
  const state = parameters('state') === undefined ? parameters : fieldsAt(parameters('state'), "The manifest's state");
  return {
    height: countAt(field('block_height'), "The manifest's block_height"),
    size: uint64At(field('size'), "The manifest's size"),
    parts: countAt(field('chunks'), "The manifest's chunks"),
    checksum: bytesAt(field('checksum'), "The manifest's checksum", 32),
    stateRoot: cidAt(state('state_root'), "The manifest's state_root").toString(),
  };
}

export const isPartName = (name: string): boolean => /^\d+\.part$/i.test(name);

/** Joins the parts in numeric order. None may be missing. */
export function joinParts(name: string, parts: readonly ByteFile[], manifest?: Manifest): ByteFile {
  const sorted = parts.toSorted((a, b) => Number.parseInt(a.name, 10) - Number.parseInt(b.name, 10));
  const gap = sorted.findIndex((part, index) => Number.parseInt(part.name, 10) !== index);
  if (gap >= 0 || sorted.length < (manifest?.parts ?? 1)) {
    throw new InputError(`The snapshot lacks ${gap >= 0 ? gap : sorted.length}.part.`);
  }
  return joinFiles(name, sorted);
}

/** The manifest comes from the same hands as the parts, so agreeing with it shows only that nothing was damaged. */
export async function checkManifest(manifest: Manifest, file: ByteFile, contents: Contents): Promise<Step> {
  const differs = (what: string, stated: string | number, actual: string | number): Error =>
    refuted('snapshot-manifest-mismatch', `The manifest gives the ${what} as ${stated}, but the parts have ${actual}.`);
  if (file.size < manifest.size) {
    const message = `The snapshot is cut off: its parts end at byte ${file.size} of ${manifest.size}.`;
    throw refuted('snapshot-cut-off', message, { offset: file.size });
  }
  if (file.size > manifest.size) throw differs('size', `${manifest.size}`, file.size);
  if (contents.kind !== 'fendermint') throw differs('state root', manifest.stateRoot, 'none');
  if (contents.height !== manifest.height) throw differs('height', manifest.height, contents.height);
  if (contents.stateRoot !== manifest.stateRoot) throw differs('state root', manifest.stateRoot, contents.stateRoot);
  const hash = await createSHA256();
  for await (const chunk of chunksOf(file)) hash.update(chunk);
  const checksum = hash.digest('binary');
  if (!equalBytes(checksum, manifest.checksum))
    throw differs('checksum', upperHex(manifest.checksum), upperHex(checksum));
  return {
    check: 'snapshot-manifest',
    message: "The parts have the manifest's size, checksum, height and state root.",
  };
}
