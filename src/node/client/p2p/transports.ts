import type { Multiaddr } from '@multiformats/multiaddr';
import type { Host } from './host.ts';
import { once } from './pacing.ts';

export interface IceServer {
  readonly urls: string | string[];
  readonly username?: string;
  readonly credential?: string;
}

/** Loads each transport beyond WebSocket when it is first needed. */
export class Transports {
  /** WebRTC, and the relay client that carries its signalling. */
  readonly betweenBrowsers: () => Promise<void>;
  readonly #direct: () => Promise<void>;
  readonly #webTransport: () => Promise<void>;

  /** Unless it is given a list, even an empty one, libp2p uses public STUN servers. */
  constructor(host: Host, iceServers: readonly IceServer[] = []) {
    this.betweenBrowsers = once(async () => {
      const [{ betweenBrowsers }, { circuitRelayTransport }] = await Promise.all([
        import('./webrtc.ts'),
        import('@libp2p/circuit-relay-v2'),
      ]);
      await host.addTransport('relay', circuitRelayTransport({ reservationCompletionTimeout: 20_000 }));
      await host.addTransport('webrtc', betweenBrowsers(iceServers));
    });
    this.#direct = once(async () => {
      const { webRTCDirect } = await import('@libp2p/webrtc');
      await host.addTransport('webrtc-direct', webRTCDirect({ rtcConfiguration: { iceServers: [] } }));
    });
    this.#webTransport = once(async () => {
      await host.addTransport('webtransport', (await import('@libp2p/webtransport')).webTransport());
    });
  }

  /** Makes `address` dialable. A WebRTC address may need a second transport to reach its relay. */
  async prepare(address: Multiaddr): Promise<void> {
    const protocols = address.getComponents().map(({ name }) => name);
    if (protocols.includes('webrtc')) await this.betweenBrowsers();
    if (protocols.includes('webrtc-direct')) await this.#direct();
    if (protocols.includes('webtransport')) await this.#webTransport();
  }
}
