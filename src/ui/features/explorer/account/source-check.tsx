import { type ReactElement, useState } from 'react';
import { compilerOf } from '../../../../core/abi/build.ts';
import type { Hex } from '../../../../core/bytes.ts';
import {
  type Comparison,
  compareBuilds,
  compareOutput,
  compilerFor,
  fileNameOf,
  parseCompilerFile,
  parseSourceFile,
} from '../../../../node/facade/files.ts';
import { readWhole } from '../../../browser/user-files.ts';
import { Button, FileDrop, Loading, Notice, Problem, useAction } from '../../../kit/index.ts';
import { fetchShipped, useShipped } from '../parts/hosted.ts';
import { runCompiler } from './compiler.ts';
import { type Ran, SourceMatch } from './source-match.tsx';

/** The user's file, or the address of the host's. */
type Given = File | string;

const nameOf = (given: Given): string => (typeof given === 'string' ? fileNameOf(given) : given.name);
const read = (given: Given, signal: AbortSignal): Promise<Uint8Array> =>
  typeof given === 'string' ? fetchShipped(given, signal) : readWhole(given);

/** It stays chosen for the next contract. */
let lastCompiler: File | undefined;

interface Outcome {
  /** Absent where the source waits for a compiler. */
  readonly comparison?: Comparison;
  readonly ran?: Ran;
}

async function check(signal: AbortSignal, code: Uint8Array, source?: Given, solc?: Given): Promise<Outcome> {
  const file = source ? parseSourceFile(await read(source, signal), nameOf(source)) : undefined;
  if (file && !(file.sources && solc))
    return file.builds.length ? { comparison: compareBuilds(code, file.builds) } : {};
  if (!solc) return {};
  const compiler = parseCompilerFile(await read(solc, signal), nameOf(solc));
  if (!file?.sources) return {};
  const { version, output } = await runCompiler(compiler, file.sources.input, signal);
  const ran = { ...compiler, version, isHosts: typeof solc === 'string' };
  return { comparison: compareOutput(code, file.sources, output, version), ran };
}

/** Compares proven code with a source that is compiled here, or with a build. */
export function SourceCheck({ code, address }: { code: Uint8Array; address: Hex }): ReactElement {
  const { shipped } = useShipped();
  const release = compilerOf(code);
  const [source, setSource] = useState<Given>();
  const [own, setOwn] = useState(lastCompiler);
  const hostsSource = shipped?.sources.get(address);
  const hostsCompiler = shipped && compilerFor(shipped, release);
  const { run, cancel, running, value, failure } = useAction(check);
  const start = (given: Given | undefined, solc: File | undefined): void => {
    setSource(given);
    setOwn(solc);
    lastCompiler = solc;
    run(code, given, solc ?? hostsCompiler);
  };
  const wanted = `soljson.js${release ? ` of solc ${release}` : ''}`;
  return (
    <>
      {hostsSource && (
        <div className="row">
          <Button kind="primary" disabled={running} onClick={() => start(hostsSource, own)}>
            Check the host's source
          </Button>
          <span className="muted small">This host has a source for it, which is compiled on your device.</span>
        </div>
      )}
      <div className="columns">
        <FileDrop
          label="Source or build"
          hint={
            source
              ? nameOf(source)
              : "Solc's standard JSON input, a build-info file or an artifact. It stays on this device."
          }
          onFiles={([file]) => start(file, own)}
        />
        <FileDrop
          label="Compiler"
          hint={
            own?.name ??
            (hostsCompiler ? `The host's, unless you bring a ${wanted}.` : `A ${wanted}. It runs in a sandbox.`)
          }
          onFiles={([file]) => start(source, file)}
        />
      </div>
      {running && (
        <Loading>
          Compiling… <Button onClick={cancel}>Cancel</Button>
        </Loading>
      )}
      {failure && <Problem failure={failure} />}
      {value && !value.comparison && (
        <Notice>{source ? `Now choose the compiler: a ${wanted}.` : 'Now choose the source.'}</Notice>
      )}
      {value?.comparison && <SourceMatch of={value.comparison} address={address} ran={value.ran} />}
    </>
  );
}
