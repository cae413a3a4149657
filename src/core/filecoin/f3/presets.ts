/** The trust roots of Filecoin's public networks, from the F3 manifests that Lotus ships. */

import { cidAt, countAt } from '../../json.ts';
import { InputError } from '../../verdict.ts';
import type { F3Trust } from './types.ts';

export interface F3Preset extends F3Trust {
  /** What people call the network. The first is shown. */
  readonly aliases: readonly [string, ...string[]];
  readonly chainId: number;
}

const F3_PRESETS: readonly F3Preset[] = [
  {
    network: 'filecoin',
    aliases: ['mainnet'],
    chainId: 314,
    instance: 0,
    powerTable: 'bafy2bzacecklgxd2eksmodvhgurqvorkg3wamgqkrunir3al2gchv2cikgmbu',
  },
  {
    network: 'calibrationnet2',
    aliases: ['calibration', 'calibnet'],
    chainId: 314159,
    instance: 0,
    powerTable: 'bafy2bzacednijkh5dhb6jb7snxhhtjt7zuqaydlewoha3ordhy76dhgwtmptg',
  },
];

export function presetOf(name: string): F3Preset | undefined {
  const plain = name.trim().toLowerCase();
  return F3_PRESETS.find(({ network, aliases }) => network === plain || aliases.includes(plain));
}

export const presetOfChain = (id: number): F3Preset | undefined => F3_PRESETS.find(({ chainId }) => chainId === id);

/** The name that certificates sign: a preset's, or else the one given. */
export function parseNetworkName(text: string): string {
  const name = presetOf(text)?.network ?? text.trim();
  if (/^[\w./-]{1,64}$/.test(name)) return name;
  throw new InputError('An F3 network name has 1 to 64 letters, digits, dots, dashes or slashes.');
}

/** Reads a preset's name, or `NETWORK:INSTANCE:CID`. */
export function parseF3Trust(text: string): F3Trust {
  const [name = '', instance, table, ...rest] = text.split(':');
  const preset = presetOf(name);
  if (preset && instance === undefined) {
    return { network: preset.network, instance: preset.instance, powerTable: preset.powerTable };
  }
  if (table === undefined || rest.length) {
    throw new InputError('An F3 trust root is mainnet, calibration, or NETWORK:INSTANCE:POWER_TABLE_CID.');
  }
  return {
    network: parseNetworkName(name),
    instance: countAt(instance, 'The instance of the F3 trust root'),
    powerTable: cidAt(table, 'The power table of the F3 trust root').toString(),
  };
}

export const formatF3Trust = ({ network, instance, powerTable }: F3Trust): string =>
  `${network}:${instance}:${powerTable}`;

export const isPreset = (trust: F3Trust): boolean =>
  F3_PRESETS.some((preset) => formatF3Trust(preset) === formatF3Trust(trust));
