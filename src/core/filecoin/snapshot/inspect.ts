import type { BulkHasher } from '../../bulk-hasher.ts';
import { type Proven, proven, type Step } from '../../verdict.ts';
import type { ByteFile } from './byte-file.ts';
import { checkManifest, type Manifest } from './folder.ts';
import { openForestIndex } from './forest-index.ts';
import type { Container } from './format.ts';
import { type Scan, type ScanProgress, scanCar } from './scan.ts';

/** A CAR file, or the joined parts of a Fendermint folder with its manifest. */
export interface Snapshot {
  readonly file: ByteFile;
  readonly manifest?: Manifest;
}

export interface Inspection extends Scan {
  readonly container: Container;
}

/** Proves only that the file is sound in itself. Its `contents` are what it claims to be. */
export async function inspectSnapshot(
  { file, manifest }: Snapshot,
  hasher: BulkHasher,
  onProgress?: (progress: ScanProgress) => void,
): Promise<Proven<Inspection>> {
  const scan = await scanCar(file, hasher, onProgress);
  const hashed: Step = {
    check: 'snapshot-blocks',
    message: `Each of the ${scan.blocks} blocks hashes to its CID, and the roots are among them.`,
  };
  const compression = (await openForestIndex(file)) ? 'forest' : 'zstd';
  const container = file.parts ? 'fendermint-parts' : scan.compressed ? compression : 'car';
  return proven({ ...scan, container }, hashed, manifest ? await checkManifest(manifest, file, scan.contents) : []);
}
