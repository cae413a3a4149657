/** The connect form's fields, and their translation to and from link parameters. */

import { InputError } from '../../../core/verdict.ts';
import { formatTrust, isHttpPeer, parseDuration, parseEndpoint, parseTrust } from '../../../node/facade/basics.ts';
import { loadPeerAddresses } from '../../../node/facade/on-demand.ts';

export type ParentKind = 'none' | 'cometbft' | 'f3' | 'ethereum';

export interface Draft {
  readonly name: string;
  readonly sources: string;
  readonly trust: string;
  readonly parentKind: ParentKind;
  readonly parentSources: string;
  readonly parentTrust: string;
  readonly subnet: string;
  readonly period: string;
  /** Parameters that have no field of their own, as a query. */
  readonly others: string;
}

export type DraftErrors = Partial<Record<keyof Draft, string>>;

const OWN_PARAMS = [
  'name',
  'rpc',
  'peer',
  'trust',
  'parent-rpc',
  'parent-trust',
  'parent-f3',
  'parent-eth-rpc',
  'subnet',
  'trusting-period',
];

/** A URL is an RPC's, unless the word "bridge" stands before it. This joins the two into one word. */
const BRIDGE = 'bridge=';

const asPeer = (address: string): string => (address.trim().startsWith('/') ? address : `bridge ${address}`);

function parentKindOf(params: URLSearchParams): ParentKind {
  if (params.has('parent-f3')) return 'f3';
  if (params.has('parent-eth-rpc')) return 'ethereum';
  if (params.has('parent-trust')) return 'cometbft';
  // With no root of any kind, the parent is Filecoin, which the subnet's own chain anchors.
  return params.has('parent-rpc') ? (params.has('relative-trust') ? 'cometbft' : 'f3') : 'none';
}

export function draftOf(params: URLSearchParams): Draft {
  const others = new URLSearchParams([...params].filter(([name]) => !OWN_PARAMS.includes(name)));
  return {
    name: params.get('name') ?? '',
    sources: [...params.getAll('rpc'), ...params.getAll('peer').map(asPeer)].join('\n'),
    trust: params.get('trust') ?? '',
    parentKind: parentKindOf(params),
    parentSources: [...params.getAll('parent-rpc'), ...params.getAll('parent-eth-rpc')].join('\n'),
    parentTrust: params.get('parent-trust') ?? params.get('parent-f3') ?? '',
    subnet: params.get('subnet') ?? '',
    period: params.get('trusting-period') ?? '',
    others: others.toString().replaceAll('%3A', ':'),
  };
}

const isPeer = (address: string): boolean => address.startsWith('/') || address.startsWith(BRIDGE);

function addressesIn(lines: string): string[] {
  const text = lines.replace(/(?<=^|[\s,;])bridge:?[ \t]+(?=(http|ws)s?:)/gi, BRIDGE);
  return text.split(/[\s,;]+/).flatMap((word) => word.replace(/^["'[]+|["'\]]+$/g, '') || []);
}

export const rpcsIn = (text: string): string[] => addressesIn(text).filter((address) => !isPeer(address));

/** Reads every field, so that all mistakes are shown at once. */
export async function readDraft(draft: Draft): Promise<{ params: URLSearchParams; errors: DraftErrors }> {
  const params = new URLSearchParams();
  const errors: DraftErrors = {};
  async function read(field: keyof Draft, pairsOf: (text: string) => Promise<string[][]> | string[][]): Promise<void> {
    const text = draft[field].trim();
    try {
      for (const [name = '', value = ''] of text ? await pairsOf(text) : []) params.append(name, value);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      errors[field] = error.message;
    }
  }
  const sources = (rpcName: string) => (text: string) =>
    Promise.all(
      addressesIn(text).map(async (address) => {
        if (!isPeer(address)) return parseEndpoint(address) && [rpcName, address];
        const peer = address.replace(BRIDGE, '');
        if (isHttpPeer(peer)) return parseEndpoint(peer) && ['peer', peer];
        const { parsePeerAddress } = await loadPeerAddresses();
        return ['peer', parsePeerAddress(peer).toString()];
      }),
    );

  await read('name', (text) => [['name', text]]);
  await read('sources', sources('rpc'));
  await read('trust', (text) => [['trust', formatTrust(parseTrust(text))]]);
  const { parentKind } = draft;
  if (parentKind !== 'none')
    await read('parentSources', sources(parentKind === 'ethereum' ? 'parent-eth-rpc' : 'parent-rpc'));
  if (parentKind === 'cometbft') await read('parentTrust', (text) => [['parent-trust', formatTrust(parseTrust(text))]]);
  if (parentKind === 'f3') {
    await read('parentTrust', async (text) => {
      (await import('../../../core/filecoin/f3/presets.ts')).parseF3Trust(text);
      return [['parent-f3', text]];
    });
  }
  await read('subnet', async (text) => {
    const { formatSubnetId, parseSubnetId } = await import('../../../core/ipc/subnet-id.ts');
    return [['subnet', formatSubnetId(parseSubnetId(text))]];
  });
  await read('period', (text) => {
    parseDuration(text, 'The trusting period');
    return [['trusting-period', text]];
  });
  await read('others', (text) => [...new URLSearchParams(text.replace(/\s*\n\s*/g, '&'))]);

  if (!addressesIn(draft.sources).length) errors.sources = 'Give at least one RPC or peer address.';
  const hasParentRoot = params.has('parent-trust') || params.has('parent-f3');
  if (!params.has('trust') && !((hasParentRoot || params.has('relative-trust')) && params.has('subnet'))) {
    errors.trust ??= "Give a trust root, or else the parent's root and the subnet's id.";
  }
  if (parentKind === 'cometbft' && !hasParentRoot && !params.has('relative-trust')) {
    errors.parentTrust ??= 'The parent needs a trust root too.';
  }
  if (parentKind === 'f3' && !hasParentRoot && !params.has('parent-rpc') && !errors.parentTrust) {
    errors.parentSources ??= 'Give a Lotus or Forest RPC, or an F3 root for a bridge.';
  }
  if (params.has('trust') && params.get('trust') === params.get('parent-trust')) {
    errors.trust = "This is the parent's root. Give one of the subnet's own, or leave it out and give the subnet's id.";
  }
  if (parentKind === 'ethereum' && !params.has('parent-eth-rpc')) errors.parentSources ??= 'Give an Ethereum RPC.';
  return { params, errors };
}
