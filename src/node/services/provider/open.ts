/** Puts the Ethereum API on a fleet. It loads at the first request, so that importing the library costs little. */
import type { Fleet } from '../../prove/fleet.ts';
import { EthereumApi } from './ethereum-api.ts';
import type { Connection } from './provider.ts';

export interface ApiSettings {
  readonly allowUnverified: boolean | readonly string[];
}

/** `close` ends the fleet, which it also does if a chain cannot be opened. */
export async function openConnection(
  fleet: Fleet,
  close: Connection['close'],
  settings: ApiSettings,
): Promise<Connection> {
  try {
    const api = await EthereumApi.open(await fleet.chain(), {
      ...settings,
      parent: await fleet.parentNode(),
      foreignParent: fleet.network.foreignParent && (await fleet.parent()),
      maxAgeMs: fleet.maxAgeMs,
      foresee: (question) => fleet.foresee(question),
    });
    return { api, close };
  } catch (error) {
    await close();
    throw error;
  }
}
