const MARKS = { verified: '✓', unverified: '?', refuted: '✗', unavailable: '–' };

/** The verdict of any result, in a mark and a word as well as a colour, and why it is not verified. */
export function VerdictBadge({ result }: { result: { verdict: keyof typeof MARKS; message?: string } }) {
  const { verdict, message } = result;
  return (
    <>
      <span className={`verdict ${verdict}`}>
        <span aria-hidden>{MARKS[verdict]}</span> {verdict}
      </span>
      {verdict !== 'verified' && ` ${message}`}
    </>
  );
}
