import { lazy, type ReactElement, Suspense, useState } from 'react';
import { durationWarning, isHttpPeer, wallClock } from '../../../node/facade/basics.ts';
import { Button, Card, Form, Notice, Problem, SelectField, TextField, useAction } from '../../kit/index.ts';
import { readShelf } from '../../session/network-storage.ts';
import type { Origin, SavedNetwork } from '../../session/saved-networks.ts';
import { parseSettings, type Settings } from '../../session/settings.ts';
import { type Change, submit } from './changes.ts';
import { Checklist, type Target } from './checklist.tsx';
import { type Draft, type DraftErrors, draftOf, type ParentKind, readDraft, rpcsIn } from './draft.ts';
import { HeadersField } from './headers-field.tsx';
import { applyAndOpen } from './open.ts';
import { RootQuestion } from './question.tsx';
import { RootField } from './root-field.tsx';

const F3RootField = lazy(async () => ({ default: (await import('../f3/root-field.tsx')).RootField }));

interface ConnectFormProps {
  readonly initial: URLSearchParams;
  /** The network that `initial` is of, which says where its roots came from. */
  readonly from?: SavedNetwork;
  /** The anchor of the saved network that this form changes. */
  readonly edited?: string;
}

/** What was typed. It is kept in the form's entry of the history, so that Back finds it again. */
interface Typed {
  readonly draft: Draft;
  readonly origins: Partial<Record<keyof Draft, Origin>>;
}

const PARENT_KINDS: readonly { value: ParentKind; label: string }[] = [
  { value: 'none', label: 'Not followed' },
  { value: 'cometbft', label: 'Another IPC chain' },
  { value: 'f3', label: 'Filecoin' },
  { value: 'ethereum', label: 'An Ethereum RPC, unverified' },
];

const PARENT_SOURCES: Record<Exclude<ParentKind, 'none'>, string> = {
  cometbft: 'CometBFT RPCs. Not needed where a bridge serves both chains.',
  f3: 'Lotus or Forest JSON-RPC addresses.',
  ethereum: 'Nothing that it says can be proven, so all of it is marked unverified.',
};

function targetsOf(settings: Settings, from: SavedNetwork | undefined): Target[] {
  const { rpcs, trust, parentRpcs, parentTrust, params } = settings;
  // A saved root has done its work, and may since have expired or been pruned.
  const isSaved = (name: string): boolean => from?.settings.params.get(name) === params.get(name);
  const chainId = isSaved('trust') ? from?.chainId : undefined;
  const parentVerified = isSaved('parent-trust') && from?.chainId !== undefined && !from.parentUntried;
  const bridges = settings.peers.filter(isHttpPeer);
  return [
    ...bridges.map((rpc) => ({ rpc, bridge: true, trust, chainId })),
    ...rpcs.map((rpc) => ({ rpc, trust, chainId, network: { settings, role: 'subnet' as const } })),
    ...(parentTrust ? (parentRpcs.length ? parentRpcs : bridges) : []).map((rpc) => ({
      bridge: !parentRpcs.length,
      network: { settings, role: 'parent' as const },
      rpc,
      trust: parentVerified ? undefined : parentTrust,
    })),
  ];
}

export function ConnectForm({ initial, from, edited }: ConnectFormProps): ReactElement {
  const [typed, setTyped] = useState<Typed>(() => history.state?.typed ?? { draft: draftOf(initial), origins: {} });
  const [errors, setErrors] = useState<DraftErrors>({});
  const { draft, origins } = typed;

  const apply = useAction((_, change: () => Change) => {
    history.replaceState({ typed }, '');
    return applyAndOpen(change());
  });

  const connect = useAction(async () => {
    const read = await readDraft(draft);
    setErrors(read.errors);
    if (Object.keys(read.errors).length) return undefined;
    const settings = parseSettings(read.params);
    // A field that was left as it was still holds what a link, or the saved network, put there.
    const untouched: Origin = from && from.origin.kind !== 'host' ? from.origin : { kind: 'link', at: wallClock() };
    const parentOrigin = origins.parentTrust ?? from?.parentOrigin ?? untouched;
    const origin = settings.trust ? (origins.trust ?? untouched) : parentOrigin;
    const outcome = submit(readShelf(), { settings, origin, parentOrigin }, edited);
    return 'about' in outcome ? outcome : void apply.run(() => outcome);
  });

  const check = useAction(async () => {
    const read = await readDraft(draft);
    setErrors(read.errors);
    const targets = read.errors.sources ? undefined : targetsOf(parseSettings(read.params), from);
    return { targets, faults: Object.values(read.errors) };
  });

  const field = <Name extends keyof Draft>(name: Name) => ({
    value: draft[name],
    error: errors[name],
    onChange(value: string, sources?: readonly string[]): void {
      const origin: Origin = { kind: sources ? 'fetched' : 'pasted', at: wallClock(), sources };
      setTyped({ draft: { ...draft, [name]: value }, origins: { ...origins, [name]: origin } });
      setErrors({ ...errors, [name]: undefined });
      // Neither a question nor a checklist may stay beside fields that it is not about.
      connect.cancel();
      check.cancel();
    },
  });

  const { parentKind } = draft;
  const failure = connect.failure ?? apply.failure ?? check.failure;
  const { targets, faults = [] } = check.value ?? {};
  return (
    <Form onSubmit={connect.run}>
      <div className="columns">
        <Card title="Subnet">
          <TextField label="Name" placeholder="Optional" maxLength={60} {...field('name')} />
          <TextField
            label="Sources"
            mono
            rows={3}
            placeholder={'http://127.0.0.1:26657\n/ip4/127.0.0.1/tcp/4001/ws/p2p/12D3KooW…'}
            hint="CometBFT RPCs and bridge addresses, one a line; a bridge's URL goes after the word “bridge”. None is trusted. With two or more, a fork can be seen."
            {...field('sources')}
          />
          <HeadersField addresses={[...rpcsIn(draft.sources), ...rpcsIn(draft.parentSources)]} />
          <RootField label="Trust root" rpcs={rpcsIn(draft.sources)} {...field('trust')} />
        </Card>
        <Card title="Parent" lead="Optional. With it, Sextant follows each block and message up to the parent.">
          <SelectField label="The parent is" options={PARENT_KINDS} {...field('parentKind')} />
          {parentKind !== 'none' && (
            <TextField
              label="Parent's sources"
              mono
              rows={2}
              hint={PARENT_SOURCES[parentKind]}
              {...field('parentSources')}
            />
          )}
          {parentKind === 'cometbft' && (
            <RootField label="Parent's root" rpcs={rpcsIn(draft.parentSources)} {...field('parentTrust')} />
          )}
          {parentKind === 'f3' && (
            <Suspense>
              <F3RootField optional rpcs={rpcsIn(draft.parentSources)} {...field('parentTrust')} />
            </Suspense>
          )}
          {parentKind !== 'none' && (
            <TextField
              label="Subnet id"
              mono
              placeholder="/r314/f410f…"
              hint="Optional. With it a verified parent can vouch for the subnet, which then needs no root of its own."
              {...field('subnet')}
            />
          )}
          <details
            open={Boolean(
              draftOf(initial).period || history.state?.typed?.draft.period || errors.period || draftOf(initial).others,
            )}
          >
            <summary>More settings</summary>
            <div className="stack">
              <TextField
                label="Trusting period"
                placeholder="14d"
                hint={
                  durationWarning(draft.period, 'Here') ??
                  "How long a verified block vouches for later ones. Keep it below the time that validators' stake stays locked."
                }
                {...field('period')}
              />
              <TextField label="Other link parameters" mono placeholder="name=value&…" {...field('others')} />
            </div>
          </details>
        </Card>
      </div>
      {failure && <Problem failure={failure} />}
      {connect.value && <RootQuestion question={connect.value} onAnswer={apply.run} onCancel={connect.cancel} />}
      <div className="row">
        <Button type="submit" kind="primary" disabled={connect.running}>
          {edited ? 'Save and connect' : 'Connect'}
        </Button>
        <Button onClick={check.run}>Check the connection</Button>
      </div>
      {faults.length > 0 && (
        <Notice
          tone="warn"
          title={`This cannot connect until ${faults.length > 1 ? 'the marked fields are' : 'the marked field is'} mended`}
        >
          {targets?.length ? 'The checklist below leaves that out.' : undefined}
        </Notice>
      )}
      {targets?.length === 0 && (
        <Notice>The checklist is for RPCs and a bridge's URL. The Peers view says why a dial failed.</Notice>
      )}
      {targets?.map((target) => (
        <Card key={`${target.rpc} ${target.network?.role}`}>
          <Checklist target={target} />
        </Card>
      ))}
    </Form>
  );
}
