/** The stream multiplexer. */
import type { Stream, StreamMuxerFactory } from '@libp2p/interface';
import type { AbstractStreamMuxer } from '@libp2p/utils';
import { yamux } from '@libp2p/yamux';

/** What this reads of @libp2p/yamux's own stream. */
interface Windowed {
  readonly recvWindow: number;
  readonly recvWindowCapacity: number;
  sendWindowUpdate(): void;
}

/** The first update opens or accepts the stream. Later ones wait until half the window is used, as in go-yamux. */
function thinUpdates<S extends Stream>(stream: S): S {
  const windowed = stream as S & Windowed;
  const update = windowed.sendWindowUpdate.bind(stream);
  let isOpened = false;
  windowed.sendWindowUpdate = () => {
    if (isOpened && windowed.recvWindowCapacity > windowed.recvWindow / 2) return;
    isOpened = true;
    update();
  };
  return stream;
}

/** @libp2p/yamux answers every frame with a window update, which doubles the messages of a peer that follows a chain. */
export function quietYamux(): StreamMuxerFactory {
  const factory: StreamMuxerFactory = yamux()();
  const create = factory.createStreamMuxer.bind(factory);
  factory.createStreamMuxer = (connection) => {
    const muxer = create(connection) as AbstractStreamMuxer;
    const [open, accept] = [muxer.onCreateStream.bind(muxer), muxer.onRemoteStream.bind(muxer)];
    muxer.onCreateStream = (options) => {
      const stream = open(options);
      return stream instanceof Promise ? stream : thinUpdates(stream);
    };
    muxer.onRemoteStream = (stream) => accept(thinUpdates(stream));
    return muxer;
  };
  return factory;
}
