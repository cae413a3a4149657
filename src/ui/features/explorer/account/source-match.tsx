import type { ReactElement } from 'react';
import type { BuildMatch } from '../../../../core/abi/build.ts';
import { parseAbiEntries } from '../../../../core/abi/parse.ts';
import type { Hex } from '../../../../core/bytes.ts';
import type { Built, Comparison, Compiler } from '../../../../node/facade/files.ts';
import { Button, Code, Fact, Facts, Hash, Notice, Problem, plural, useAction } from '../../../kit/index.ts';
import { addAbis } from '../parts/abis.ts';

/** The compiler that ran, and the version that it gave for itself. */
export type Ran = Compiler & { readonly version: string; readonly isHosts: boolean };

const METADATA: Readonly<Record<BuildMatch['metadata'], string>> = {
  same: "The metadata's hash is the same too, so the code names this very text.",
  other: "The metadata's hash differs, so comments, names and paths may not be the author's.",
  none: "No hash of the source can be compared, so comments, names and paths may not be the author's.",
};

function UseAbi({ build: { name, abi }, address }: { build: Built; address: Hex }): ReactElement {
  const add = useAction(() =>
    addAbis([{ name, entries: parseAbiEntries(abi as unknown[], name), addresses: [address] }]),
  );
  if (add.failure) return <Problem failure={add.failure} />;
  if (add.value) return <span>Read and Write now use its ABI, saved as {add.value[0]}.</span>;
  return <Button onClick={add.run}>Use its ABI</Button>;
}

interface SourceMatchProps {
  readonly of: Comparison;
  readonly address: Hex;
  readonly ran?: Ran;
}

export function SourceMatch({
  of: { match, count, errors, advice, files },
  address,
  ran,
}: SourceMatchProps): ReactElement {
  const abi = match?.build.abi;
  return (
    <section className="stack" aria-label="Result of the comparison">
      {errors.length > 0 ? (
        <Notice tone="bad" title="It does not compile">
          <p>{advice}</p>
          <Code what="errors">{errors.join('\n\n')}</Code>
        </Notice>
      ) : match ? (
        <Notice
          tone={match.metadata === 'same' ? 'good' : 'info'}
          title={`${match.metadata === 'same' ? 'Exact' : 'Partial'} match: ${match.build.name}`}
          actions={Array.isArray(abi) && abi.length > 0 && <UseAbi build={match.build} address={address} />}
        >
          <p>
            {ran
              ? `This compiler turns the source into the code on the chain. ${METADATA[match.metadata]}`
              : `Your build is the code on the chain${match.metadata === 'same' ? '' : ', but for its metadata'}.`}
          </p>
          <p className="small">
            {ran
              ? "That is the compiler's word, and no proof: look for its SHA-256 among Solidity's releases."
              : 'The file is taken at its word, and no source was compiled.'}{' '}
            The constructor is not compared, so it may have stored anything.
            {match.filled.length > 0 && ' It also filled in the values below, which you must judge.'}
          </p>
        </Notice>
      ) : (
        <Notice tone="warn" title="No match">
          The code on the chain is not that of{' '}
          {count === 1 ? 'the contract' : `any of the ${plural(count, 'contract')}`} in that file. {advice}
        </Notice>
      )}
      <Facts>
        {match?.filled.map(({ name, value }) => (
          <Fact key={name + value} label={name}>
            <Hash value={value} full />
          </Fact>
        ))}
        {ran && (
          <>
            <Fact label="Compiler">
              <span className="wrap">{ran.version}</span>{' '}
              <span className="muted">from {ran.isHosts ? 'this host' : 'your file'}</span>
            </Fact>
            <Fact label="Its SHA-256">
              <Hash value={ran.sha256} full />
            </Fact>
          </>
        )}
      </Facts>
      {files.map(([path, text], at) => (
        <details key={path} className="raw" open={!at}>
          <summary className="wrap">{path}</summary>
          <Code what={path}>{text}</Code>
        </details>
      ))}
    </section>
  );
}
