import type { Command } from 'commander';
import {
  repeatable,
  typedFlags,
  withAccessFlags,
  withExamples,
  withNetworkFlags,
  withOutputFlags,
} from '../../flags.ts';

const F3_ROOT = 'mainnet, calibration, or NETWORK:INSTANCE:POWER_TABLE_CID';

function registerF3(program: Command): void {
  const f3 = program.command('f3').description("check Filecoin's finality certificates");
  withExamples(f3, 'f3 verify --network filecoin --power-table table.json certificates.json');
  const verify = f3
    .command('verify')
    .description('verify F3 certificates from a file, a snapshot or a node')
    .argument('[certificates]', "certificates in Lotus's or Forest's JSON, or a version 2 snapshot")
    .option('--network <name>', `${F3_ROOT}; with --power-table, any network name`)
    .option('--power-table <file>', 'trust this table, in JSON, to sign the first certificate of the file')
    .option('--rpc <url>', 'a Lotus or Forest RPC; repeatable', repeatable)
    .option('--peer <multiaddr>', 'a bridge or a Filecoin node; repeatable', repeatable)
    .option('--data-dir <dir>', 'keep the progress with --rpc or --peer here, and resume from it');
  withExamples(
    withOutputFlags(withAccessFlags(verify)),
    'f3 verify --network filecoin --power-table table.json certificates.json',
    'f3 verify --network calibration --rpc http://127.0.0.1:1234 --data-dir ./sextant-data',
  ).action(async (file, flags, command) => (await import('./f3.ts')).verifyF3(file, flags, typedFlags(command)));
  const root = f3
    .command('root')
    .description('offer a recent F3 trust root, on the word of nodes')
    .option('--rpc <url>', 'a Lotus or Forest RPC; repeat it, and all must agree', repeatable)
    .option('--network <name>', "mainnet, calibration or an F3 network name (default: by the node's chain id)");
  withExamples(withOutputFlags(withAccessFlags(root)), 'f3 root --rpc http://127.0.0.1:1234').action(async (flags) =>
    (await import('./f3-root.ts')).offerF3Root(flags),
  );
}

function registerSnapshot(program: Command): void {
  const snapshot = program.command('snapshot').description('open CAR files and snapshots, hashing every block');
  withExamples(snapshot, 'snapshot inspect chain.car', 'snapshot verify chain.car --root CID');
  const subcommand = (name: string, description: string): Command =>
    withOutputFlags(
      snapshot
        .command(name)
        .description(description)
        .argument('<path>', "a CAR file, plain or in zstd, or a folder of Fendermint's")
        .option('--address <address>', "also read an account from the snapshot's state")
        .option('--slot <slot>', 'and one slot of its storage'),
    );
  withExamples(
    subcommand('inspect', 'hash every block, and show what the snapshot claims to be'),
    'snapshot inspect chain.forest.car.zst --address f099',
  ).action(async (path, flags) => (await import('./snapshot.ts')).inspect(path, flags));
  const verify = subcommand('verify', 'hash every block, and tie the snapshot to a trust root')
    .option('--root <cid>', 'a root that the CAR must have; repeat it for each block of a tipset', repeatable)
    .option('--network <root>', `check a Filecoin snapshot's own certificates from ${F3_ROOT}`);
  withExamples(
    withNetworkFlags(verify),
    'snapshot verify chain.car --root CID',
    'snapshot verify ./snapshot-100 --rpc http://127.0.0.1:26657 --trust HEIGHT:HASH',
  ).action(async (path, flags, command) => (await import('./snapshot.ts')).verify(path, flags, typedFlags(command)));
}

function registerProof(program: Command): void {
  const proof = program.command('proof').description("check Filecoin's storage proofs");
  withExamples(proof, 'proof piece data.car', 'proof verify post.json --key post.vk');
  const work = () => import('./proof.ts');
  const piece = proof
    .command('piece')
    .description("compute a file's piece CID")
    .argument('<file>')
    .option('--expect <cid>', 'refute the file unless it has this piece CID');
  withExamples(withOutputFlags(piece), 'proof piece data.car').action(async (file, flags) =>
    (await work()).piece(file, flags),
  );

  const verify = proof
    .command('verify')
    .description('verify a Merkle or PoDSI inclusion proof, a Winning or Window PoSt, or a PoRep')
    .argument('<statement>', 'the statement with its proof, in JSON')
    .option('--key <file>', 'the verifying key of a PoSt or PoRep');
  withExamples(withOutputFlags(verify), 'proof verify inclusion.json', 'proof verify post.json --key post.vk').action(
    async (file, flags) => (await work()).verify(file, flags),
  );

  const key = proof.command('key').description("say whether a verifying key is one of Filecoin's").argument('<file>');
  withExamples(withOutputFlags(key), 'proof key post.vk').action(async (file, flags) =>
    (await work()).key(file, flags),
  );
}

export function register(program: Command): void {
  for (const group of [registerF3, registerSnapshot, registerProof]) group(program);
}
