import { expect, it, vi } from 'vitest';
import { joiningChecks } from '../../src/core/checker.ts';
import { testChecker } from '../support/demo.ts';
import { generateChain } from '../support/generator.ts';
import { flipped } from '../support/sources.ts';

it('joins a running check only for the same header under the same set', async () => {
  const chain = generateChain({ height: 3, validators: 4 });
  const [validators, signed] = [chain.validators(2), chain.signedHeader(2)];
  const votes = signed.commit.votes.map((vote) => ({ ...vote, signature: flipped(vote.signature) }));
  const forged = { ...signed, commit: { ...signed.commit, votes } };
  const commits = vi.fn(testChecker.commits);
  const checker = joiningChecks({ ...testChecker, commits });
  const reasonsOf = async (...checks: Parameters<typeof commits>[]) =>
    (await Promise.all(checks.map((check) => checker.commits(...check)))).flat().map((report: any) => report.reason);

  expect(await reasonsOf([validators, [signed]], [validators, [signed]])).toEqual([undefined, undefined]);
  expect(commits).toHaveBeenCalledTimes(1);
  expect(
    await reasonsOf(
      [validators, [signed]],
      [validators, [signed, forged]],
      [validators.slice(1), [signed]],
      [validators, [signed]],
      [validators, [forged]],
    ),
  ).toEqual([undefined, undefined, 'signature-invalid', 'validator-set-mismatch', undefined, 'signature-invalid']);
  expect(commits).toHaveBeenCalledTimes(6);

  commits.mockRejectedValueOnce(new Error('No worker.'));
  await expect(reasonsOf([validators, [signed]])).rejects.toThrow('No worker.');
  expect(await reasonsOf([validators, [signed]])).toEqual([undefined]);
});
