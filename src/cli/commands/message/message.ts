import { AbiRegistry } from '../../../core/abi/registry.ts';
import { messageArgs, messageClaimWith } from '../../../node/prove/claims/message.ts';
import { parseAbiFile } from '../../../node/services/files/abi-file.ts';
import { readUserFile } from '../../files.ts';
import type { ReadingFlags } from '../../flags.ts';
import { runClaim } from '../../reading.ts';

export async function message(
  query: string,
  flags: ReadingFlags & { readonly abi?: readonly string[] },
): Promise<void> {
  const added = await Promise.all((flags.abi ?? []).map(async (path) => parseAbiFile(await readUserFile(path), path)));
  await runClaim(messageClaimWith(new AbiRegistry(added.flat())), messageArgs(query), flags);
}
