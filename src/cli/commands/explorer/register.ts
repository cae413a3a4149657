import type { Command } from 'commander';
import { EXAMPLE, repeatable, withExamples, withReadingFlags } from '../../flags.ts';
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

  const validators = program
    .command('validators')
    .description('list the validators with their uptime, and the changes of the set')
    .option('--height <height>', 'the last block to read (default: the newest whose votes are proven)')
    .option('--last <count>', 'how many blocks to read, up to 2000 (default: 100)');
  withExamples(
    withReadingFlags(validators),
    `validators ${EXAMPLE.trusted}`,
    `validators --last 1000 ${EXAMPLE.trusted} --json`,
  ).action(async (flags) => (await import('./explorer.ts')).showValidators(flags));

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
