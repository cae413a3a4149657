import { AbiRegistry } from '../../../core/abi/registry.ts';
import { checksumWarnings } from '../../../core/fvm/checksum.ts';
import { IDENTITY_LABELS, type Identity, identify } from '../../../core/ipc/keys.ts';
import { describeTransaction, transactionClaim, validatorsClaim } from '../../../node/facade/explorer.ts';
import { parseAbiFile } from '../../../node/facade/files.ts';
import { readUserFile } from '../../files.ts';
import type { ReadingFlags } from '../../flags.ts';
import { print, warn } from '../../output.ts';
import { runClaim } from '../../reading.ts';

interface TransactionFlags extends ReadingFlags {
  readonly height?: string;
  readonly abi?: readonly string[];
}

export async function showTransaction(hash: string, flags: TransactionFlags): Promise<void> {
  const added = await Promise.all((flags.abi ?? []).map(async (path) => parseAbiFile(await readUserFile(path), path)));
  const abis = new AbiRegistry(added.flat());
  await runClaim(
    { ...transactionClaim, describe: (result) => describeTransaction(result, abis) },
    { hash, ...(flags.height !== undefined && { height: flags.height }) },
    flags,
  );
}

export function showValidators(
  flags: ReadingFlags & { readonly height?: string; readonly last?: string },
): Promise<void> {
  const { height, last } = flags;
  return runClaim(
    validatorsClaim,
    { ...(height !== undefined && { height }), ...(last !== undefined && { last }) },
    flags,
  );
}

/** A conversion needs no source. Its JSON has a verdict like any other, so that scripts can treat all alike. */
export function showAddress(text: string, flags: { readonly testnet?: boolean; readonly json?: boolean }): void {
  const identity = identify(text, flags.testnet ? 't' : 'f');
  const warnings = checksumWarnings(text);
  for (const { message } of warnings) warn(`warning: ${message}`);
  if (flags.json) {
    print(JSON.stringify({ verdict: 'verified', ...identity, ...(warnings.length > 0 && { warnings }) }));
    return;
  }
  for (const [key, label] of Object.entries(IDENTITY_LABELS)) {
    const value = identity[key as keyof Identity];
    if (value) print(`${label.padEnd(27)} ${value}`);
  }
}
