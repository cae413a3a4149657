/** Counts the longest run of requests that wait for each other, whatever the machine's speed. */
import { setImmediate as turn } from 'node:timers/promises';
import { PeerLink } from '../../src/node/client/p2p/peer-link.ts';

const QUIET_TURNS = 8;

/**
 * Holds back each answer of `fetch` and of a libp2p peer until `work` can do nothing more without one, and then gives them
 * all at once. Code that loads on demand must have loaded before, or it would seem to wait for an answer.
 */
export async function countRoundTrips<T>(work: () => Promise<T>) {
  const [real, realRequest] = [globalThis.fetch, PeerLink.prototype.request];
  /** The bodies or addresses of each round trip's requests. */
  const trips: string[][] = [];
  let waiting: { asked: string; answer: Promise<unknown>; release(): void }[] = [];
  let [bytes, done] = [0, false];
  async function hold<A>(asked: string, answer: Promise<A>) {
    await new Promise<void>((release) => waiting.push({ asked, answer: answer.catch(() => undefined), release }));
    return answer;
  }
  globalThis.fetch = (url, init) => {
    const answer = real(url, init).then(async (response) => {
      const body = await response.arrayBuffer();
      bytes += body.byteLength;
      return new Response(body, response);
    });
    return hold(String(init?.body ?? url), answer);
  };
  PeerLink.prototype.request = function (chain, kind, params, signal) {
    const answer = realRequest.call(this, chain, kind, params, signal).then((body) => {
      bytes += body.length;
      return body;
    });
    return hold(`${kind} ${Buffer.from(params).toString(chain ? 'hex' : 'utf8')}`, answer);
  };
  const result = work().finally(() => (done = true));
  result.catch(() => undefined);
  try {
    while (!done || waiting.length) {
      for (let seen = -1; seen < waiting.length; ) {
        seen = waiting.length;
        await Promise.all(waiting.map(({ answer }) => answer));
        for (let quiet = 0; quiet < QUIET_TURNS; quiet++) await turn();
      }
      const trip = waiting;
      waiting = [];
      if (trip.length && !done) trips.push(trip.map(({ asked }) => asked));
      for (const { release } of trip) release();
    }
  } finally {
    globalThis.fetch = real;
    PeerLink.prototype.request = realRequest;
  }
  return { value: await result, trips, requests: trips.flat().length, bytes };
}
