import { lazy, type ReactElement, Suspense, useState } from 'react';
import { useLocation } from 'wouter';
import type { NodeStatus, Phase } from '../../../node/facade/basics.ts';
import { isHttpPeer, shortenPeers } from '../../../node/facade/basics.ts';
import type { LightNode } from '../../../node/facade/network.ts';
import { PHASES } from '../../frame/phases.ts';
import { Age, Button, Card, LinkButton, Notice, useSession, VerdictBadge } from '../../kit/index.ts';
import { useShelf } from '../../session/network-storage.ts';
import { childOf, nameOf } from '../../session/saved-networks.ts';
import { editRoute } from '../networks/open.ts';

const Checklist = lazy(async () => ({ default: (await import('../networks/checklist.tsx')).Checklist }));

const TITLES: Partial<Record<Phase, (chain: string) => string>> = {
  halted: (chain) => `The ${chain} has halted`,
  silent: (chain) => `No source of the ${chain} answers`,
  frozen: (chain) => `The ${chain} is frozen for an upgrade`,
  expired: (chain) => `Trust in the ${chain} has expired`,
  forked: (chain) => `The ${chain} has forked`,
  failed: (chain) => `The ${chain} cannot be verified`,
};

interface TroubleProps {
  readonly name: 'subnet' | 'parent';
  readonly node: LightNode;
  readonly status: NodeStatus;
  readonly rpcs: readonly string[];
}

/** Says why a chain is not being followed, and offers the way on. */
export function Trouble({ name, node, status, rpcs }: TroubleProps): ReactElement | undefined {
  const { settings, demo } = useSession();
  const { saved } = useShelf();
  const [path] = useLocation();
  const [checks, setChecks] = useState(0);
  const { phase, problem, tip, chainId } = status;
  const title = TITLES[phase]?.(name);
  if (!title || !problem || (phase === 'forked' && path === '/fork')) return undefined;

  const disconnected = phase === 'silent' || phase === 'failed';
  // Someone who never got through needs the checklist at once. Someone who did may only be offline.
  const showsChecklist = disconnected && (checks > 0 || !tip);
  const bridges = settings.peers.filter(isHttpPeer);
  const addresses = [...rpcs, ...bridges];
  const edit = editRoute();
  const child = name === 'subnet' && phase === 'failed' && !tip && childOf(settings, saved);
  const retry = (): void => {
    node.wake();
    setChecks(checks + 1);
  };
  const actions = !demo && (disconnected || phase === 'expired' || phase === 'forked') && (
    <>
      {phase === 'forked' && <LinkButton to="/fork">See both branches</LinkButton>}
      {phase === 'expired' && <LinkButton to={edit}>Give a new trust root</LinkButton>}
      {disconnected && <Button onClick={retry}>{addresses.length ? 'Check the connection' : 'Try again'}</Button>}
      {disconnected && <LinkButton to={edit}>Change this network</LinkButton>}
    </>
  );
  return (
    <>
      <Notice tone={PHASES[phase].tone} title={title} actions={actions}>
        {shortenPeers(problem.message)}{' '}
        {problem.verdict === 'refuted' && <VerdictBadge of={problem} subject={problem.source} />}
        {child && <p>This is the parent's root of “{nameOf(child)}”. A subnet needs a root of its own chain.</p>}
        {tip && phase !== 'forked' && (
          <p>
            The newest verified block was made <Age time={tip.time} />.
          </p>
        )}
      </Notice>
      {showsChecklist &&
        addresses.map((rpc) => (
          <Card key={`${rpc} ${checks}`}>
            <Suspense>
              <Checklist
                target={{
                  rpc,
                  bridge: bridges.includes(rpc),
                  trust: node.trust,
                  chainId,
                  network: { settings, role: name },
                }}
              />
            </Suspense>
          </Card>
        ))}
    </>
  );
}
