import type { ReactElement } from 'react';
import { EvidenceActions } from '../features/evidence/evidence-actions.tsx';
import { RootOrigin } from '../features/networks/origin.tsx';
import { Button } from '../kit/button.tsx';
import { Problem } from '../kit/states.tsx';
import { StepFacts, Steps } from '../kit/steps.tsx';
import { type Question, useQuestion, VERDICTS } from '../kit/verdict.tsx';

export default function WhyPanel({ of, subject, claim, exportNow }: Question): ReactElement {
  const { label, meaning } = VERDICTS[of.verdict];
  return (
    // biome-ignore lint/a11y/useKeyWithClickEvents: a modal dialog closes on Escape by itself
    <dialog
      className="panel"
      aria-labelledby="why-title"
      ref={(dialog) => {
        if (dialog && !dialog.open) dialog.showModal();
      }}
      onClose={() => useQuestion.setState({ question: undefined })}
      onClick={({ target, currentTarget }) => target === currentTarget && currentTarget.close()}
    >
      <div className="stack panel-body">
        <div className="panel-head">
          <div>
            <p className="caps">Why</p>
            <h2 id="why-title">{subject ? `${subject}: ${label.toLowerCase()}` : label}</h2>
            <p className="muted">{meaning}</p>
          </div>
          <Button
            kind="quiet"
            icon="close"
            aria-label="Close"
            onClick={(event) => event.currentTarget.closest('dialog')?.close()}
          />
        </div>
        {of.verdict === 'verified' ? (
          <>
            {claim && <EvidenceActions claim={claim} exportNow={exportNow} />}
            <Steps why={of.why} />
            <RootOrigin why={of.why} />
          </>
        ) : (
          <>
            <Problem failure={of} />
            <StepFacts facts={of.facts} />
          </>
        )}
      </div>
    </dialog>
  );
}
