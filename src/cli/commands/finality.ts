import type { Command } from 'commander';
import { withForeignParentFlags } from '../filecoin/flags.ts';
import { repeatable, withExamples, withParentFlags, withReadingFlags } from '../flags.ts';

const SUBNET = '--rpc http://127.0.0.1:26657';
const TRUSTED = `${SUBNET} --trust HEIGHT:HASH`;
const PARENT = '--parent-rpc http://127.0.0.1:36657 --parent-trust HEIGHT:HASH';

const work = (): Promise<typeof import('../finality.ts')> => import('../finality.ts');

const withPairFlags = (command: Command): Command =>
  withForeignParentFlags(withParentFlags(withReadingFlags(command))).option(
    '--subnet <id>',
    "the subnet's id; with it, the parent's trust root is enough",
  );

export function register(program: Command): void {
  const checkpoint = program
    .command('checkpoint')
    .description("verify a checkpoint's messages and activity")
    .argument('<height>');
  withExamples(withReadingFlags(checkpoint), `checkpoint 60 ${TRUSTED}`).action(async (height, flags) =>
    (await work()).checkpoint(height, flags),
  );

  const account = program
    .command('account')
    .description("prove an account's balance and nonce, or a storage slot")
    .argument('<address>', 'in any form: 0x…, or f0… to f4…')
    .option('--height <height>', 'the state after this block (default: the newest provable)')
    .option('--slot <slot>', 'a storage slot, in decimal or 0x hex');
  withExamples(
    withReadingFlags(account),
    `account f064 ${TRUSTED}`,
    `account f064 --slot 1 --height 100 ${TRUSTED} --json`,
  ).action(async (address, flags) => (await work()).account(address, flags));

  const finality = program.command('finality').description("prove how far a subnet's blocks and messages have come");
  withExamples(
    withPairFlags(finality),
    `finality --subnet ID ${SUBNET} ${PARENT}`,
    `finality ${TRUSTED} ${PARENT} --json`,
  ).action(async (flags) => (await work()).finality(flags));

  const message = program
    .command('message')
    .description('follow a fund, release or cross-subnet call hop by hop')
    .argument(
      '<transaction-or-address>',
      'a transaction of the subnet or its parent, or an address for its recent messages',
    )
    .option('--sibling-rpc <url>', "another subnet's RPC, to follow messages into it; repeatable", repeatable);
  withExamples(withPairFlags(message), `message 0xHASH --subnet ID ${SUBNET} ${PARENT}`).action(async (query, flags) =>
    (await work()).message(query, flags),
  );
}
