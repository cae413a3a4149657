import type { Command } from 'commander';
import type { AccessFlags } from './access.ts';
import { type NetworkFlags, repeatable, withParentFlags, withReadingFlags, withRelativeFlags } from './flags.ts';

export interface ForeignParentFlags extends NetworkFlags, AccessFlags {
  readonly parentF3?: string;
  readonly parentEthRpc?: readonly string[];
}

/** For a parent that is not a CometBFT chain. */
export function withForeignParentFlags(command: Command): Command {
  return command
    .option(
      '--parent-f3 <root>',
      "Filecoin's F3 root: NETWORK:INSTANCE:CID, mainnet or calibration; without any root, a Lotus or Forest --parent-rpc is proven from the subnet",
    )
    .option('--parent-eth-rpc <url>', 'read the parent from an Ethereum RPC, unverified; repeatable', repeatable);
}

export function withFilecoinBridgeFlags(command: Command): Command {
  return command
    .option('--f3-network <name>', 'also serve this Filecoin network: mainnet, calibration or an F3 network name')
    .option('--filecoin-rpc <url>', 'a Lotus or Forest RPC, for certificates and blocks; repeatable', repeatable)
    .option('--f3-peer <multiaddr>', 'a Filecoin node, for certificates; repeatable', repeatable);
}

export const hasForeignParent = (flags: ForeignParentFlags): boolean =>
  flags.parentF3 !== undefined || !!flags.parentEthRpc?.length;

/** A parent RPC that no trust root leads to can only be Filecoin's, which the subnet anchors. */
export const isRootless = (flags: NetworkFlags): boolean =>
  !!flags.parentRpc?.length && flags.parentTrust === undefined && !flags.relativeTrust?.length;

/** For a reading of a subnet together with its parent. */
export const withPairFlags = (command: Command): Command =>
  withRelativeFlags(withForeignParentFlags(withParentFlags(withReadingFlags(command)))).option(
    '--subnet <id>',
    "the subnet's id; with it, the parent's trust root is enough",
  );
