/** The page's hold on the demo, whether `sextant serve` plays it through a bridge or the page plays it itself. */

import { InputError, unavailable } from '../../core/verdict.ts';
import { pause } from '../../node/facade/basics.ts';
import type { Programme } from '../../node/facade/demo.ts';
import { Player, type PlayerCommand } from '../../node/facade/demo.ts';
import type { Broadcast } from '../../node/facade/files.ts';
import type { Source } from '../../node/facade/network.ts';
import { loadDemo } from '../../node/facade/on-demand.ts';

/** Another tab may move the player. Polling finds that out without holding one of a host's six connections. */
const POLL_MS = 1000;
const DEADLINE_MS = 10_000;

export interface DemoLink {
  readonly programme: Programme;
  /** To read and to watch. Commands go through `control`. */
  readonly player: Player;
  control(command: PlayerCommand): Promise<void>;
  peers(): readonly string[];
  sources(chain: string): Source[];
}

export async function playInPage(): Promise<DemoLink> {
  const { openDemo } = await loadDemo();
  const { programme, player, source } = await openDemo(async (file) => {
    const response = await fetch(`demo/${file}`).catch(() => undefined);
    if (!response?.ok) throw unavailable('demo-missing', `The demo's file ${file} could not be loaded.`);
    return new Uint8Array(await response.arrayBuffer());
  });
  player.control({ playing: true });
  return {
    programme,
    player,
    control: async (command) => player.control(command),
    peers: () => [],
    sources: (chain) => [source(chain)],
  };
}

async function askPlayer(command?: PlayerCommand): Promise<Broadcast> {
  const post = command && {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(command),
  };
  const response = await fetch('player', { ...post, signal: AbortSignal.timeout(DEADLINE_MS) }).catch(() => undefined);
  if (response?.status === 400) throw new InputError(await response.text());
  if (!response?.ok)
    throw unavailable('player-silent', 'The player does not answer: is "sextant serve" still running?');
  return response.json();
}

export async function followHost(programme: Programme): Promise<DemoLink> {
  const player = new Player(programme);
  let peers: readonly string[] = [];
  let turn: Promise<unknown> = Promise.resolve();
  // One at a time, so that an older answer never overtakes a newer one.
  const exchange = (command?: PlayerCommand): Promise<void> => {
    const done = turn.then(async () => {
      const askedAt = Date.now();
      const answer = await askPlayer(command);
      peers = answer.peers;
      // On one machine the two clocks agree. Elsewhere the exchange itself bounds the difference.
      player.adopt(answer.head, Math.min(Date.now(), Math.max(askedAt, answer.at)));
    });
    turn = done.catch(() => undefined);
    return done;
  };
  await exchange();
  void (async () => {
    for (;;) await pause(POLL_MS).then(() => exchange().catch(() => undefined));
  })();
  return { programme, player, control: exchange, peers: () => peers, sources: () => [] };
}
