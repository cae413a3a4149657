import { headerClaim } from '../../../node/facade/explorer.ts';
import type { LightNode } from '../../../node/facade/network.ts';
import { writeUserFile } from '../../files.ts';
import type { ReadingFlags } from '../../flags.ts';
import { warn } from '../../output.ts';
import { runClaim } from '../../reading.ts';

interface VerifyFlags extends ReadingFlags {
  readonly to?: string;
  readonly attackEvidence?: string;
  readonly broadcastEvidence?: boolean;
}

async function reportFork(node: LightNode, flags: VerifyFlags): Promise<void> {
  const { fork } = node.status();
  if (!fork) return;
  for (const { source, hash } of fork.branches) warn(`branch of ${source}: ${hash}`);
  for (const { address, power } of fork.signedBoth) warn(`signed both: ${address} with power ${power}`);
  if (flags.attackEvidence !== undefined) {
    await writeUserFile(flags.attackEvidence, `[${fork.branches.map(({ evidence }) => evidence).join(',')}]\n`);
  }
  for (const { source, failure } of flags.broadcastEvidence ? await node.broadcastEvidence() : []) {
    warn(failure ? `${source} did not take the evidence: ${failure.message}` : `${source} took the evidence.`);
  }
}

export function verify(flags: VerifyFlags): Promise<void> {
  const prove: typeof headerClaim.prove = async (context, args) => {
    const node = (await context.chain()) as LightNode;
    return headerClaim.prove(context, args).finally(() => reportFork(node, flags));
  };
  return runClaim({ ...headerClaim, prove }, { height: flags.to }, flags);
}
