import { type ReactElement, useState } from 'react';
import { Button, Card, Form, Notice, Problem, SelectField, TextField, useAction } from '../../kit/index.ts';
import { findSaved, type Origin, type SavedNetwork, saveNetwork } from '../../session/saved-networks.ts';
import { anchorOf, parseSettings, type Settings } from '../../session/settings.ts';
import { Checklist, type Target } from './checklist.tsx';
import { type Draft, type DraftErrors, draftOf, type ParentKind, readDraft, rpcsIn } from './draft.ts';
import { forgetHeaders, openNetwork } from './open.ts';
import { RootField } from './root-field.tsx';

interface ConnectFormProps {
  readonly initial: URLSearchParams;
  /** The saved network that this form changes. */
  readonly replaces?: SavedNetwork;
}

const PARENT_KINDS: readonly { value: ParentKind; label: string }[] = [
  { value: 'none', label: 'Not followed' },
  { value: 'cometbft', label: 'Another IPC chain' },
  { value: 'f3', label: 'Filecoin, verified by F3' },
  { value: 'ethereum', label: 'An Ethereum RPC, unverified' },
];

const PARENT_SOURCES: Record<Exclude<ParentKind, 'none'>, string> = {
  cometbft: 'CometBFT RPCs. Not needed where a bridge serves both chains.',
  f3: 'Lotus or Forest JSON-RPC addresses.',
  ethereum: 'Nothing that it says can be proven, so all of it is marked unverified.',
};

const targetsOf = ({ rpcs, trust, parentRpcs, parentTrust }: Settings): Target[] => [
  ...rpcs.map((rpc) => ({ rpc, trust })),
  ...(parentTrust ? parentRpcs : []).map((rpc) => ({ rpc, trust: parentTrust })),
];

export function ConnectForm({ initial, replaces }: ConnectFormProps): ReactElement {
  const [draft, setDraft] = useState(() => draftOf(initial));
  const [errors, setErrors] = useState<DraftErrors>({});
  const [origins, setOrigins] = useState<Partial<Record<keyof Draft, Origin>>>({});

  const field = <Name extends keyof Draft>(name: Name) => ({
    value: draft[name],
    error: errors[name],
    onChange(value: string, sources?: readonly string[]): void {
      setDraft({ ...draft, [name]: value });
      setErrors({ ...errors, [name]: undefined });
      setOrigins({ ...origins, [name]: { kind: sources ? 'fetched' : 'pasted', at: Date.now(), sources } });
    },
  });

  const connect = useAction(async () => {
    const read = await readDraft(draft);
    setErrors(read.errors);
    if (Object.keys(read.errors).length) return;
    const settings = parseSettings(read.params);
    const earlier = replaces ?? findSaved(settings);
    // A field that was left as it was still holds what a link, or the saved network, put there.
    const untouched: Origin = { kind: 'link', at: Date.now() };
    const parentOrigin = origins.parentTrust ?? earlier?.parentOrigin ?? earlier?.origin ?? untouched;
    const origin = settings.trust ? (origins.trust ?? earlier?.origin ?? untouched) : parentOrigin;
    const chainId = earlier && anchorOf(earlier.settings) === anchorOf(settings) ? earlier.chainId : undefined;
    if (saveNetwork({ settings, origin, parentOrigin, chainId }, earlier) && earlier) await forgetHeaders(earlier);
    openNetwork(read.params);
  });

  const check = useAction(async () => {
    const read = await readDraft(draft);
    setErrors({ sources: read.errors.sources, parentSources: read.errors.parentSources });
    return read.errors.sources ? undefined : targetsOf(parseSettings(read.params));
  });

  const { parentKind } = draft;
  const failure = connect.failure ?? check.failure;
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
            hint="CometBFT RPCs and bridge addresses, one a line. None is trusted. With two or more, a fork can be seen."
            {...field('sources')}
          />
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
            <TextField
              label="Parent's root"
              mono
              hint="mainnet, calibration, or NETWORK:INSTANCE:POWER_TABLE_CID"
              {...field('parentTrust')}
            />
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
          <details open={Boolean(initial.get('trusting-period') || errors.period || draftOf(initial).others)}>
            <summary>More settings</summary>
            <div className="stack">
              <TextField
                label="Trusting period"
                placeholder="14d"
                hint="How long a verified block vouches for later ones. Keep it below the time that validators' stake stays locked."
                {...field('period')}
              />
              <TextField label="Other link parameters" mono placeholder="name=value&…" {...field('others')} />
            </div>
          </details>
        </Card>
      </div>
      {failure && <Problem failure={failure} />}
      <div className="row">
        <Button type="submit" kind="primary" disabled={connect.running}>
          {replaces ? 'Save and connect' : 'Connect'}
        </Button>
        <Button onClick={check.run}>Check the connection</Button>
      </div>
      {check.value?.length === 0 && <Notice>The checklist is for RPCs. The Peers view says why a dial failed.</Notice>}
      {check.value?.map((target) => (
        <Card key={target.rpc}>
          <Checklist target={target} />
        </Card>
      ))}
    </Form>
  );
}
