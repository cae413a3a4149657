import { type ReactElement, useState } from 'react';
import { formatF3Trust, parseF3Trust } from '../../../core/filecoin/f3/presets.ts';
import { parseDuration, parseInstant, parseTrust } from '../../../node/facade/basics.ts';
import type { Remarks } from '../../../node/facade/claims.ts';
import { loadClaim } from '../../../node/facade/claims.ts';
import { checkEvidence, type Evidence } from '../../../node/facade/evidence.ts';
import type { Role } from '../../../node/facade/network.ts';
import {
  Button,
  Card,
  Code,
  Form,
  formatTime,
  Hash,
  Loading,
  Notice,
  Problem,
  Steps,
  Tabs,
  TextField,
  useAction,
  VerdictBadge,
} from '../../kit/index.ts';
import { sharedPool } from '../../session/run.ts';
import { Warnings } from '../explorer/parts/warnings.tsx';
import { RootChoice } from './root-choice.tsx';

/** A root for each role that the file states one for, beside the rules. */
type Given = { readonly period: string; readonly asOf: string; readonly f3?: string } & {
  readonly [R in Role]?: string;
};

interface CheckerProps {
  readonly evidence: Evidence;
  /** A time that came with the file's link. Like its root, it is only offered. */
  readonly suggestedTime?: string;
}

export function Checker({ evidence, suggestedTime }: CheckerProps): ReactElement {
  const [given, setGiven] = useState<Given>({ period: '', asOf: '' });
  const check = useAction(async (_, { period, asOf, f3: f3Root, ...roots }: Given) => {
    const trust = Object.fromEntries(
      Object.entries(roots).flatMap(([role, root]) => (root?.trim() ? [[role, parseTrust(root)]] : [])),
    );
    const time = asOf.trim() ? parseInstant(asOf, 'The time to check as of') : undefined;
    const now = time === undefined ? Date.now : () => time;
    const trustingPeriodMs = period.trim() ? parseDuration(period, 'The trusting period') : undefined;
    const f3 = f3Root?.trim() ? parseF3Trust(f3Root) : undefined;
    const result = await checkEvidence(evidence, { trust, f3, now, trustingPeriodMs, checker: sharedPool() });
    return { result, time, lines: (await loadClaim(evidence.kind)).describe(result.value) };
  });
  // A verdict belongs to the roots and the time that it was reached with.
  const change = (name: keyof Given) => (value: string) => {
    check.cancel();
    setGiven({ ...given, [name]: value });
  };
  const checkAsOf = (asOf: string): void => {
    setGiven({ ...given, asOf });
    check.run({ ...given, asOf });
  };
  const { value, failure, running } = check;
  const isAboutTime = failure && /expired|future/.test(failure.reason);
  const retry = isAboutTime && suggestedTime && given.asOf !== suggestedTime && (
    <Button onClick={() => checkAsOf(suggestedTime)}>Check as of {suggestedTime.slice(0, 30)}</Button>
  );

  return (
    <>
      <Card title="Trust" lead="A file's own trust root is never believed. Give yours, or confirm the file's.">
        <Form onSubmit={() => check.run(given)}>
          {(Object.keys(evidence.statedTrust) as Role[]).map((role) => {
            const stated = evidence.statedTrust[role];
            return (
              stated && (
                <RootChoice key={role} chain={role} stated={stated} value={given[role] ?? ''} onChange={change(role)} />
              )
            );
          })}
          {evidence.statedF3 && (
            <TextField
              label="Your F3 trust root for the parent"
              mono
              rows={2}
              required
              hint={
                <>
                  The file names <Hash value={formatF3Trust(evidence.statedF3)} full /> Use that only if you also have
                  it from someone you trust.
                </>
              }
              value={given.f3 ?? ''}
              onChange={change('f3')}
            />
          )}
          <TextField
            label="Trusting period"
            placeholder="14d"
            hint="Keep it below the time for which the subnet holds a leaving validator's stake."
            value={given.period}
            onChange={change('period')}
          />
          <TextField
            label="Check as of"
            placeholder="Now"
            hint="For an old file whose root has expired, a time such as 2026-12-21T16:16:00Z. Validators who have since left could have forged it."
            value={given.asOf}
            onChange={change('asOf')}
          />
          <div>
            <Button type="submit" kind="primary">
              Check the evidence
            </Button>
          </div>
        </Form>
      </Card>
      {(running || value || failure) && (
        <Card title="Result" badge={value && <VerdictBadge of={value.result} subject="The file's claim" />}>
          {running && <Loading />}
          {failure && <Problem failure={failure} actions={retry} />}
          {value && (
            <>
              {value.result.verdict !== 'verified' ? (
                <Problem failure={value.result} />
              ) : (
                <Notice tone="good" icon="verified" title={value.lines[0]}>
                  Checked with no network, {value.time === undefined ? 'as of now' : `as of ${formatTime(value.time)}`}.
                </Notice>
              )}
              <Warnings of={(value.result.value as Remarks).warnings} />
              <Tabs
                label="The result"
                tabs={[
                  { id: 'summary', label: 'Summary', content: <Code what="summary">{value.lines.join('\n')}</Code> },
                  ...(value.result.verdict === 'verified'
                    ? [{ id: 'why', label: 'Why', content: <Steps why={value.result.why} /> }]
                    : []),
                  {
                    id: 'json',
                    label: 'JSON',
                    content: <Code what="JSON">{JSON.stringify(value.result.value, null, 2)}</Code>,
                  },
                ]}
              />
            </>
          )}
        </Card>
      )}
    </>
  );
}
