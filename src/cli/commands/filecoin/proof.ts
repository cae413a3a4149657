import { createReadStream } from 'node:fs';
import type { ProofReport } from '../../../core/filecoin/proofs/check.ts';
import { hashPiece, type PieceReport, parsePieceCid, reportPiece } from '../../../core/filecoin/proofs/piece.ts';
import { MAX_KEY_FILE_BYTES, readKeyFile, readStatementFile } from '../../../node/facade/files.ts';
import { loadWasmHasher } from '../../../workers/hashing/wasm-hasher.ts';
import { fileError, readUserFile } from '../../files.ts';
import { type OutputFlags, progress, report } from '../../output.ts';

const describePiece = ({ pieceCid, pieceCidV2, size, paddedSize }: PieceReport): string[] => [
  `piece ${pieceCid}`,
  `version 2 ${pieceCidV2}`,
  `${size} bytes, ${paddedSize} padded`,
];

export async function piece(path: string, flags: OutputFlags & { readonly expect?: string }): Promise<void> {
  const expected = flags.expect === undefined ? undefined : parsePieceCid(flags.expect);
  const line = progress();
  async function* chunks(): AsyncGenerator<Uint8Array> {
    const stream = createReadStream(path, { highWaterMark: 2 ** 20 });
    try {
      for await (const chunk of stream) {
        yield chunk;
        line.update(`Hashed ${Math.floor(stream.bytesRead / 2 ** 20)} MiB.`);
      }
    } catch (error) {
      throw fileError('read', path, error);
    }
  }
  const hashed = await hashPiece(chunks(), await loadWasmHasher()).finally(line.done);
  report(reportPiece(hashed, expected), describePiece, flags);
}

const loadKey = async (path: string): Promise<Uint8Array> =>
  readKeyFile(await readUserFile(path, MAX_KEY_FILE_BYTES), path);

const describeProof = ({ summary, key }: ProofReport): string[] => [
  summary,
  ...(key ? [key.note, `key digest ${key.digest}`] : []),
];

export async function verify(path: string, flags: OutputFlags & { readonly key?: string }): Promise<void> {
  const { checkProof } = await import('../../../core/filecoin/proofs/check.ts');
  const statement = readStatementFile(await readUserFile(path), path);
  const keyFile = flags.key === undefined ? undefined : await loadKey(flags.key);
  report(await checkProof(statement, keyFile), describeProof, flags);
}

export async function key(path: string, flags: OutputFlags): Promise<void> {
  const { proveKey } = await import('../../../core/filecoin/proofs/check.ts');
  report(await proveKey(await loadKey(path)), ({ note, digest }) => [note, `key digest ${digest}`], flags);
}
