/** One question and its answer on a libp2p stream, each of which ends where its sender stops writing. */
import type { Stream } from '@libp2p/interface';
import { Uint8ArrayList } from 'uint8arraylist';
import { REQUEST_TIMEOUT_MS } from './json-rpc.ts';

/** go-f3's own protocol, which Lotus and Forest nodes serve too. */
export const exchangeProtocol = (network: string): string => `/f3/certexch/get/1/${network}`;
/** A bridge's way to pass on what else a Filecoin RPC gives: `[kind, argument]`, then `[true, answer]` or `[false, reason, message]`. */
export const chainProtocol = (network: string): string => `/sextant/filecoin/1/${network}`;

export const MAX_ANSWER_BYTES = 8 * 2 ** 20;

export async function readToEnd(stream: Stream, maxBytes: number): Promise<Uint8Array> {
  const received = new Uint8ArrayList();
  for await (const chunk of stream) {
    received.append(chunk);
    if (received.byteLength > maxBytes) throw new Error(`it sent more than ${maxBytes} bytes`);
  }
  return received.subarray();
}

export async function writeToEnd(stream: Stream, bytes: Uint8Array): Promise<void> {
  if (!stream.send(bytes)) await stream.onDrain();
  await stream.close();
}

/** Resets the stream if `work` fails or takes too long. */
export async function usingStream<T>(stream: Stream, work: () => Promise<T>): Promise<T> {
  const timer = setTimeout(() => stream.abort(new Error('it did not answer in time')), REQUEST_TIMEOUT_MS);
  try {
    return await work();
  } catch (error) {
    stream.abort(error as Error);
    throw error;
  } finally {
    clearTimeout(timer);
  }
}
