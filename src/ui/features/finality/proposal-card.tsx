import { type ReactElement, useState } from 'react';
import { DEFAULT_PROPOSAL_SETTINGS, describeProposal, disagreement } from '../../../core/ipc/proposal.ts';
import { hasValue, ifAvailable } from '../../../core/reading.ts';
import { messageOf, VerdictError } from '../../../core/verdict.ts';
import type { FinalityReport, ParentLink } from '../../../node/facade/finality.ts';
import { type Outlook, readMode, readOutlook } from '../../../node/facade/finality.ts';
import { readPreference, writePreference } from '../../browser/preferences.ts';
import { Card, formatCount, Loading, Notice, Problem, plural, TextField, useSession } from '../../kit/index.ts';
import { FIELDS, parseHeights, parseSetting, type Typed } from './proposal-settings.ts';
import { useLatest } from './use-latest.ts';

const MAX_CELLS = 40;

function useTyped(name: string): [Typed, (change: Typed) => void] {
  const [typed, setTyped] = useState<Typed>(() => Object.fromEntries(new URLSearchParams(readPreference(name))));
  const update = (change: Typed): void => {
    setTyped({ ...typed, ...change });
    writePreference(name, new URLSearchParams({ ...typed, ...change }).toString());
  };
  return [typed, update];
}

function attempt<T>(parse: () => T): { value?: T; error?: string } {
  try {
    return { value: parse() };
  } catch (error) {
    return { error: messageOf(error) };
  }
}

/** The parent heights from the final one to the head. */
function Strip({ outlook: { committed, head, reach, nullRounds, proposal } }: { outlook: Outlook }): ReactElement {
  const last = Math.max(committed, head);
  const from = Math.max(committed, (proposal.height ?? Math.min(reach, last)) - MAX_CELLS / 2);
  const to = Math.min(last, from + MAX_CELLS - 1);
  const kindOf = (height: number): string => {
    if (nullRounds.includes(height)) return 'null';
    if (height === committed) return 'taken';
    return height <= (proposal.height ?? 0) ? 'next' : height <= reach ? 'above' : 'loose';
  };
  return (
    <div>
      <div
        className="strip"
        role="img"
        aria-label={`Parent heights ${from} to ${to}, with ${plural(nullRounds.length, 'null round')} in reach`}
      >
        {Array.from({ length: to - from + 1 }, (_, i) => from + i).map((height) => (
          <span key={height} className="block-mark" data-rung={kindOf(height)} title={`${height}`} />
        ))}
      </div>
      <div className="row chart-legend">
        {[
          ['taken', `final: ${formatCount(committed)}`],
          ['next', 'can be proposed'],
          ['above', 'proposal delay'],
          ['loose', `out of reach, up to ${formatCount(last)}`],
          ...(nullRounds.length ? [['null', 'null round']] : []),
        ].map(([rung, label]) => (
          <span key={rung} className="nowrap">
            <span className="swatch block-mark" data-rung={rung} />
            {label}
          </span>
        ))}
      </div>
    </div>
  );
}

const SEEN = { raised: 'stuck', clear: 'moving', unknown: undefined } as const;
const TITLE = 'What comes down next';

export function ProposalCard({ report, link }: { report: FinalityReport; link: ParentLink }): ReactElement {
  const session = useSession();
  const [typed, update] = useTyped(`proposal.${session.chain.status().chainId}`);
  const [open, setOpen] = useState(false);
  const parsed = FIELDS.map(([key]) => attempt(() => parseSetting(typed[key])));
  const assumed = attempt(() => parseHeights(typed.nullRounds));
  const { value: outlook, failure } = useLatest(async () => {
    const { parentHead, pace, checks } = report;
    if ((await ifAvailable(readMode(link.chain, link.subnet.value))) === 'f3') return 'f3' as const;
    if (!hasValue(parentHead)) throw new VerdictError(parentHead);
    const given = Object.fromEntries(
      FIELDS.flatMap(([key], i) => (parsed[i]?.value === undefined ? [] : [[key, parsed[i].value]])),
    );
    const read = await readOutlook(link, {
      head: parentHead.value,
      parentMs: pace?.parentMs,
      given,
      assumed: assumed.value,
    });
    const seen = SEEN[checks.find(({ code }) => code === 'top-down-stuck')?.outcome ?? 'unknown'];
    return { ...read, doubt: disagreement(read.proposal, read.settings, read.steps, seen) };
  }, [report, typed]);
  if (outlook === 'f3') {
    return (
      <Card title={TITLE}>
        <p data-testid="proposal">
          The validators run in F3 mode: they take each parent block once an F3 certificate covers it.
        </p>
      </Card>
    );
  }
  const { settings = DEFAULT_PROPOSAL_SETTINGS, learnt = {} } = outlook ?? {};
  return (
    <Card
      title={TITLE}
      lead="Fendermint's proposal rule, applied to both chains. It is a model: the settings are each validator's own, so they are estimated from recent steps unless you give them."
    >
      {failure ? (
        <Problem failure={failure} />
      ) : outlook ? (
        <>
          <div data-testid="proposal">
            {outlook.doubt ? (
              <Notice tone="warn">{outlook.doubt}</Notice>
            ) : (
              <p>{describeProposal(outlook.proposal, settings)}</p>
            )}
          </div>
          <Strip outlook={outlook} />
        </>
      ) : (
        <Loading />
      )}
      <details className="settings" onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
        <summary>
          Settings: head delay {settings.headDelay}, proposal delay {settings.proposalDelay}, range {settings.maxRange},
          cache {settings.maxCache}
        </summary>
        {open && (
          <>
            <div className="settings-fields">
              {FIELDS.map(([key, label, name], i) => (
                <TextField
                  key={key}
                  label={label}
                  hint={<code>{name}</code>}
                  inputMode="numeric"
                  placeholder={
                    key in learnt
                      ? `${settings[key]}, from the chain`
                      : `${DEFAULT_PROPOSAL_SETTINGS[key]}, the default`
                  }
                  value={typed[key] ?? ''}
                  error={parsed[i]?.error}
                  onChange={(text) => update({ [key]: text })}
                />
              ))}
            </div>
            <TextField
              label="Assume null rounds at"
              hint="Heights to treat as null rounds, besides the parent's real ones, such as 17, 49-55."
              value={typed.nullRounds ?? ''}
              error={assumed.error}
              onChange={(nullRounds) => update({ nullRounds })}
            />
          </>
        )}
      </details>
    </Card>
  );
}
