/** WebRTC between browsers. */
import type { Stream, StreamHandler, StreamHandlerOptions } from '@libp2p/interface';
import { webRTC } from '@libp2p/webrtc';
import { waitAtMost } from '../../platform/timing.ts';
import type { TransportFactory } from './host.ts';
import type { IceServer } from './transports.ts';

const DIALLER_MS = 3000;

/**
 * In @libp2p/webrtc the listener closes the dialler's `init` channel as soon as it has ended the
 * signalling. A busy dialler then misses that the channel was ever open, and waits until it times
 * out. So the listener ends the signalling only after the dialler has, which is past that wait.
 */
function closeAfterDialler(stream: Stream): Stream {
  const close = stream.close.bind(stream);
  const diallerDone = new Promise((done) => {
    stream.addEventListener('remoteCloseWrite', done);
    stream.addEventListener('close', done);
  });
  stream.close = async (options) => {
    await waitAtMost(DIALLER_MS, diallerDone);
    await close(options);
  };
  return stream;
}

export function betweenBrowsers(iceServers: readonly IceServer[]): TransportFactory {
  const create = webRTC({ rtcConfiguration: { iceServers: [...iceServers] } });
  return (components) => {
    const { registrar } = components;
    const patient = {
      handle: (protocol: string, handler: StreamHandler, options?: StreamHandlerOptions) =>
        registrar.handle(protocol, (stream, connection) => handler(closeAfterDialler(stream), connection), options),
      unhandle: (protocol: string) => registrar.unhandle(protocol),
    };
    return create(Object.create(components, { registrar: { value: patient } }));
  };
}
