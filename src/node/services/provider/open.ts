/** Puts the Ethereum API on a fleet. It loads at the first request, so that importing the library costs little. */
import type { Fleet } from '../../prove/fleet.ts';
import { EthereumApi } from './ethereum-api.ts';
import type { Connection, RequestArguments } from './provider.ts';
import { questionOf } from './questions.ts';

export interface ApiSettings {
  readonly allowUnverified: boolean | readonly string[];
  /** The request that waits for the connection. A bridge's proof of it also holds all that opening needs. */
  readonly first?: RequestArguments;
}

/** `close` ends the fleet, which it also does if a chain cannot be opened. */
export async function openConnection(
  fleet: Fleet,
  close: Connection['close'],
  { first, ...settings }: ApiSettings,
): Promise<Connection> {
  try {
    let opener = first && questionOf(first.method, first.params);
    if (opener) await fleet.foresee(opener);
    const api = await EthereumApi.open(await fleet.chain(), {
      ...settings,
      parent: await fleet.parentNode(),
      foreignParent: fleet.network.foreignParent && (await fleet.parent()),
      maxAgeMs: fleet.maxAgeMs,
      async foresee(question) {
        const hasCome = JSON.stringify(question) === JSON.stringify(opener);
        opener = undefined;
        if (!hasCome) await fleet.foresee(question);
      },
    });
    return { api, close };
  } catch (error) {
    await close();
    throw error;
  }
}
