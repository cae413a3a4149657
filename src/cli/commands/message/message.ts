import { AbiRegistry } from '../../../core/abi/registry.ts';
import { InputError } from '../../../core/verdict.ts';
import { parseAbiFile } from '../../../node/facade/files.ts';
import { messageArgs, messageClaimWith } from '../../../node/facade/messages.ts';
import { readUserFile } from '../../files.ts';
import { runClaim } from '../../reading.ts';
import { type WaitFlags, waitForDelivery } from './wait.ts';

export async function message(query: string, flags: WaitFlags & { readonly abi?: readonly string[] }): Promise<void> {
  if (flags.timeout !== undefined && !flags.wait) throw new InputError('--timeout needs --wait.');
  const added = await Promise.all((flags.abi ?? []).map(async (path) => parseAbiFile(await readUserFile(path), path)));
  const claim = messageClaimWith(new AbiRegistry(added.flat()));
  await (flags.wait ? waitForDelivery(claim, query, flags) : runClaim(claim, messageArgs(query), flags));
}
