import type { Command } from 'commander';
import { lengthOfTime, repeatable, withAccessFlags, withExamples, withListenFlags } from '../../flags.ts';
import { withJournalFlags } from '../../journal/flags.ts';
import { withFilecoinBridgeFlags } from '../../parent-flags.ts';

const DEFAULT_PORT = 26670;

export function register(program: Command): void {
  const bridge = program
    .command('bridge')
    .description('serve chains to browsers over libp2p and HTTP')
    .option('--rpc <url>', 'a CometBFT RPC; repeat it for more chains, or for a stand-in on the same chain', repeatable)
    .option('--recording <file>', 'a file from `sextant record`; repeatable', repeatable);
  withListenFlags(bridge, DEFAULT_PORT)
    .option('--no-webrtc', 'listen on WebSocket alone, not on webrtc-direct at the same UDP port')
    .option(
      '--announce <multiaddr>',
      'the address by which others reach it, behind a proxy or NAT; repeatable',
      repeatable,
    )
    .option('--data-dir <dir>', 'keep its identity and certificate here, so that its addresses last')
    .option('--index', 'keep an index of addresses and hashes in --data-dir, for whole histories')
    .option('--max-clients <count>', 'the most connections that it holds (default: 2000)')
    .option('--peer <multiaddr>', 'another bridge, to share gossip and discovery with; repeatable', repeatable)
    .option('--resolver <multiaddr>', "a Fendermint node's IPLD resolver, for votes and blocks; repeatable", repeatable)
    .option('--trust <HEIGHT:HASH>', "gossip only the verified heads of this root's chain; repeatable", repeatable)
    .option(
      '--trusting-period <time>',
      'how long a verified header can vouch for later ones (default: 14d)',
      lengthOfTime('--trusting-period'),
    )
    .option('--now <ISO-TIME>', 'pin the clock')
    .option('--metrics-port <port>', 'the port of /metrics; 0 picks a free one (default: the one after --port)')
    .option('--metrics-host <address>', 'the address of /metrics', '127.0.0.1');
  withExamples(
    withJournalFlags(withAccessFlags(withFilecoinBridgeFlags(bridge))),
    'bridge --rpc http://127.0.0.1:26657',
    'bridge --rpc http://127.0.0.1:26657 --announce /dns/HOST/tcp/443/tls/ws --data-dir ./bridge --trust HEIGHT:HASH',
    'bridge --recording alpha.recording --recording root.recording --port 0',
  ).action(async (flags) => (await import('./bridge.ts')).bridge(flags));
}
