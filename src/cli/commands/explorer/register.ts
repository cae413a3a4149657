import type { Command } from 'commander';
import { repeatable, withExamples } from '../../flags.ts';
import { withPairFlags } from '../../parent-flags.ts';

export function register(program: Command): void {
  const tx = program
    .command('tx')
    .description("verify a transaction and its result, by CometBFT's hash or Ethereum's")
    .argument('<hash>')
    .option('--height <height>', 'the block that holds it, for a node without a transaction index')
    .option('--abi <file>', 'an ABI or a Hardhat or Foundry artifact to decode with; repeatable', repeatable);
  withExamples(
    withPairFlags(tx),
    'tx 0xHASH --rpc http://127.0.0.1:26657 --trust HEIGHT:HASH',
    'tx HASH --abi out/Token.sol/Token.json --rpc http://127.0.0.1:26657 --trust HEIGHT:HASH',
  ).action(async (hash: string, flags) => (await import('./explorer.ts')).showTransaction(hash, flags));

  const address = program
    .command('address')
    .description('convert among a public key, f1, f410, 0x and the CometBFT validator address')
    .argument('<key-or-address>', "a public key in hex, base64 or CometBFT's JSON, or an address in any form")
    .option('--testnet', 'spell Filecoin addresses with t, not f')
    .option('--json', 'print one JSON object');
  withExamples(
    address,
    'address 0x2e714a3c385ea88a09998ed74db265dae9853667',
    'address "$(cat validator.pk)" --testnet --json',
  ).action(async (text: string, flags) => (await import('./explorer.ts')).showAddress(text, flags));
}
