import type { ReactElement } from 'react';
import { type BuildMatch, matchBuild } from '../../../../core/abi/build.ts';
import { parseBuildFile } from '../../../../node/facade/files.ts';
import { readWhole } from '../../../browser/user-files.ts';
import { FileDrop, Hash, Notice, Problem, plural, useAction } from '../../../kit/index.ts';

function Match({ name, sameMetadata, filled }: BuildMatch & { name: string }): ReactElement {
  return (
    <Notice tone="good" title={`This is the code of your build of ${name}`}>
      <p>
        {sameMetadata ? '' : "Its metadata differs, so the source's comments, names or paths may. "}
        The file is taken at its word, so compile the source yourself. The constructor is not compared.
      </p>
      {filled.length > 0 && <p>The deployment filled in these immutables or libraries, which you must judge:</p>}
      {filled.map((value) => (
        <p key={value}>
          <Hash value={value} full />
        </p>
      ))}
    </Notice>
  );
}

/** Compares proven code with the user's own build. */
export function BuildCheck({ code }: { code: Uint8Array }): ReactElement {
  const { run, value, failure } = useAction(async (_, file: File) => {
    const builds = parseBuildFile(await readWhole(file), file.name);
    const matches = builds.flatMap(({ name, code: built }) => {
      const match = matchBuild(code, built);
      return match ? [{ name, ...match }] : [];
    });
    return { count: builds.length, match: matches.find(({ sameMetadata }) => sameMetadata) ?? matches[0] };
  });
  return (
    <>
      <FileDrop
        label="Compare with your build"
        hint="A Hardhat or Foundry artifact, or solc's JSON output. It stays on this device."
        onFiles={([file]) => run(file)}
      />
      {failure && <Problem failure={failure} />}
      {value?.match && <Match {...value.match} />}
      {value && !value.match && (
        <Notice tone="warn" title="This is other code">
          It differs from the {plural(value.count, 'contract')} in that file. Another compiler version or other settings
          do that too.
        </Notice>
      )}
    </>
  );
}
