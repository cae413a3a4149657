/** Which IPC a chain runs. No header or query states it, so it is told from the forms that have changed. */
import type { AppHashForm } from './app-hash.ts';
import type { ChainMessage } from './chain-message.ts';

/** Plain JSON. Whatever is absent was not seen. */
export type IpcVersion = {
  /** `legacy` is every tagged release, and main until the app hash changed. */
  readonly generation: 'current' | 'legacy' | 'unknown';
  /** The releases that the subnet's nodes may run, in words. */
  readonly node: string;
  /** The same for its actor on the parent. */
  readonly contracts?: string;
  /** How its validators agree on the parent's finality. */
  readonly topDown?: 'votes' | 'f3';
};

export const CURRENT_RELEASES = 'main since 30 October 2025';

export interface Signs {
  readonly appHash: AppHashForm;
  /** Whether its state holds a gateway that is laid out as today's. Any chain may have an app hash of 32 bytes. */
  readonly hasGateway: boolean;
  /** Of recent blocks, newest first. */
  readonly messages: readonly ChainMessage[];
  readonly contracts?: string;
}

function legacyReleases(messages: readonly ChainMessage[]): string {
  const signed = messages.find((message) => message.kind === 'signed');
  if (!signed) return 'a tagged release, or main until October 2025';
  return signed.originImplied ? 'axon-r01 to axon-r07' : 'axon-r08, axon-r09, or main until October 2025';
}

export function versionOf({ appHash, hasGateway, messages, contracts }: Signs): IpcVersion {
  const step = messages.find((message) => message.kind === 'top-down');
  const seen = { contracts, topDown: step && (step.certificate ? ('f3' as const) : ('votes' as const)) };
  if (appHash === 'cid') return { generation: 'legacy', node: legacyReleases(messages), ...seen };
  if (appHash === 'keccak' && hasGateway) return { generation: 'current', node: CURRENT_RELEASES, ...seen };
  return { generation: 'unknown', node: 'none that Sextant knows', ...seen };
}

export const TOP_DOWN_BY = { votes: "its validators' votes", f3: 'F3 certificates' } as const;
