import { basename } from 'node:path';
import { startBridge } from '../../../bridge/bridge.ts';
import type { FilecoinBridgeFlags } from '../../../bridge/filecoin.ts';
import { InputError } from '../../../core/verdict.ts';
import { EventBus, parseDuration, parseInstant, parseTrust } from '../../../node/facade/basics.ts';
import { openRecording, recordingSource } from '../../../node/facade/evidence.ts';
import type { Source } from '../../../node/facade/network.ts';
import { rpcSource } from '../../../node/facade/network.ts';
import { type AccessFlags, endpointsOf } from '../../access.ts';
import { readUserFile } from '../../files.ts';
import { type ListenFlags, wholeNumber } from '../../flags.ts';
import type { JournalFlags } from '../../journal/flags.ts';
import { startObserving } from '../../journal/observing.ts';
import { closeOnSignal, startWithin } from '../../lifetime.ts';
import { print, warn } from '../../output.ts';
import { serveMetrics } from '../watch/server.ts';

const MAX_RECORDING_BYTES = 256 * 2 ** 20;
const MAX_PORT = 65_535;
const MAX_CLIENTS = 1_000_000;

interface BridgeFlags extends AccessFlags, ListenFlags, JournalFlags, FilecoinBridgeFlags {
  readonly rpc?: readonly string[];
  readonly filecoinRpc?: readonly string[];
  readonly recording?: readonly string[];
  readonly webrtc: boolean;
  readonly announce?: readonly string[];
  readonly dataDir?: string;
  readonly index?: boolean;
  readonly maxClients?: string;
  readonly peer?: readonly string[];
  readonly resolver?: readonly string[];
  readonly trust?: readonly string[];
  readonly trustingPeriod?: string;
  readonly now?: string;
  readonly metricsPort?: string;
  readonly metricsHost: string;
}

async function sourcesOf(flags: BridgeFlags): Promise<Source[]> {
  const { rpc, recording = [] } = flags;
  const recordings = recording.map(async (path) =>
    recordingSource(await openRecording(await readUserFile(path, MAX_RECORDING_BYTES), path), { name: basename(path) }),
  );
  return [...endpointsOf(flags, rpc).map(rpcSource), ...(await Promise.all(recordings))];
}

export async function bridge(flags: BridgeFlags): Promise<void> {
  const { host, port, webrtc, dataDir, announce, trustingPeriod } = flags;
  const nextPort = port && (port + 1) % (MAX_PORT + 1);
  const metricsPort = wholeNumber('--metrics-port', flags.metricsPort ?? String(nextPort), 0, MAX_PORT);
  const maxClients =
    flags.maxClients === undefined ? undefined : wholeNumber('--max-clients', flags.maxClients, 1, MAX_CLIENTS);
  const pinned = flags.now === undefined ? undefined : parseInstant(flags.now, '--now');
  const verify = {
    roots: (flags.trust ?? []).map((text) => parseTrust(text)),
    now: pinned === undefined ? undefined : () => pinned,
    trustingPeriodMs: trustingPeriod === undefined ? undefined : parseDuration(trustingPeriod, '--trusting-period'),
  };
  const chains = await sourcesOf(flags);
  const servesFilecoin = Boolean(flags.f3Network ?? flags.filecoinRpc ?? flags.f3Peer);
  if (!chains.length && !servesFilecoin) throw new InputError('Give what to serve: --rpc URL or --recording FILE.');

  const events = new EventBus();
  const { close } = await startWithin(async (life) => {
    const observing = life.own(startObserving(flags, events));
    const settings = {
      host,
      port,
      webrtc,
      dataDir,
      index: flags.index,
      announce,
      maxClients,
      maxPerAddress: flags.maxPerAddress,
      peers: flags.peer,
      resolvers: flags.resolver,
    };
    const running = life.own(await startBridge({ ...settings, chains, verify, events }));
    if (servesFilecoin) {
      const { mountFilecoin } = await import('../../../bridge/filecoin.ts');
      life.own(
        await mountFilecoin(running.network.host.libp2p, {
          ...flags,
          filecoinRpc: endpointsOf(flags, flags.filecoinRpc),
        }),
      );
    }
    const metrics = await serveMetrics(observing.metrics, {
      host: flags.metricsHost,
      port: metricsPort,
      unready: running.unready,
    });
    life.own(metrics);
    const served = [
      ...running.chains.map((id) => `chain ${id}`),
      ...(servesFilecoin ? [`Filecoin ${flags.f3Network}`] : []),
    ];
    print(`Serving ${served.join(', ')} at:`);
    for (const address of running.addresses) print(address);
    print(`HTTP: ${running.url}`);
    print(`Metrics: ${metrics.url}`);
    if (dataDir === undefined) warn('note: These addresses change at each start. --data-dir keeps them.');
    return {};
  });
  closeOnSignal(close);
}
