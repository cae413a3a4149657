import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { compareBytes, upperHex } from '../../../src/core/bytes.ts';
import { decode, encode } from '../../../src/core/codec.ts';
import { signedHeaderCodec, validatorsCodec } from '../../../src/core/cometbft/codec.ts';
import { commitHash, dataHash, headerHash, validatorsHash } from '../../../src/core/cometbft/hashes.ts';
import { Fields, readBase64, readCommit, readHeader, readSignedHeader } from '../../../src/core/cometbft/json.ts';
import { parseTime } from '../../../src/core/cometbft/time.ts';
import { totalPower } from '../../../src/core/cometbft/validators.ts';
import {
  NOT_ENOUGH_TRUST,
  requireQuorum,
  signersAmong,
  verifyAdjacent,
  verifySkipping,
} from '../../../src/core/cometbft/verify.ts';
import { failureOf } from '../../../src/core/verdict.ts';
import { lacksShared, sharedJson, sharedPath } from '../../support/shared.ts';
import { failureFrom } from '../../support/verdicts.ts';
import { checked, lightBlockJson, parseLightBlock, rulesAt, setOf } from './support.ts';

const absent = lacksShared('data/cometbft');
const namesIn = (folder: string) =>
  absent ? [] : readdirSync(sharedPath(`data/cometbft/${folder}`)).map((file) => file.replace('.json', ''));

describe.skipIf(absent)('light blocks of real chains', () => {
  test('there are 37', () => expect(namesIn('light-blocks')).toHaveLength(37));

  test.each(namesIn('light-blocks'))('%s gets its stated result', async (name) => {
    const json = lightBlockJson(name);
    const { expected } = json;
    const block = parseLightBlock(json);
    expect(upperHex(headerHash(block.header))).toBe(expected.block_hash);
    expect(upperHex(validatorsHash(block.validators))).toBe(expected.validators_hash);
    expect(String(totalPower(block.validators))).toBe(expected.total_power);
    const { header, commit, validators } = block;
    expect(decode(signedHeaderCodec, encode(signedHeaderCodec, block))).toEqual({ header, commit });
    expect(decode(validatorsCodec, encode(validatorsCodec, validators))).toEqual(validators);
    if (!expected.valid) return expect((await failureFrom(() => checked(block))).reason).toBe('signature-invalid');
    const signed = checked(block);
    requireQuorum(signed);
    expect(String(signed.signedPower)).toBe(expected.signed_power);
    if (json.trusted_next_validators) {
      expect(String(totalPower(signersAmong(setOf(json.trusted_next_validators), signed)))).toBe(
        expected.trusted_signed_power,
      );
    }
  });

  test.each([
    ['celestia-10000', 'celestia-10020', 281420503n, 281420503n],
    ['mocha-4-2279100', 'mocha-4-2279130', 511366245n, 511862423n],
    ['mocha-4-11000', 'mocha-4-15000', 103101481n, 103106249n],
    ['mocha-4-10000', 'mocha-4-157000', 25000000n, 50000000n],
    ['mocha-4-15000', 'mocha-4-50000', 159879278n, 163885819n],
    ['mocha-4-50000', 'mocha-4-157000', 243147872n, 359226659n],
  ])('%s vouches for %s', (from, to, signed, total) => {
    const json = lightBlockJson(from);
    const target = checked(parseLightBlock(lightBlockJson(to)));
    const overlap = verifySkipping(
      parseLightBlock(json).header,
      setOf(json.next_validators ?? json.validators),
      target,
      rulesAt(target.header.time + 1n),
    );
    expect(overlap).toEqual({ signed, total });
  });

  test.each(['kvstore-v0_34', 'kvstore-v0_37', 'kvstore-v0_38', 'gaia-v0_34'])(
    'a whole block of %s hashes to its header',
    (dialect) => {
      const { block, block_id } = sharedJson(`data/cometbft/rpc/${dialect}/incoming/block_at_height_10.json`).result;
      const header = readHeader(new Fields(block.header, 'header'));
      const commit = readCommit(new Fields(block.last_commit, 'commit'));
      expect(upperHex(headerHash(header))).toBe(block_id.hash);
      expect(dataHash(block.data.txs.map((text: string) => readBase64(text, 'tx')))).toEqual(header.dataHash);
      expect(commitHash(commit, commit.votes as any)).toEqual(header.lastCommitHash);
    },
  );
});

describe.skipIf(absent)('model-based cases', () => {
  const sorted = (set: any) =>
    setOf(set.validators).sort((a, b) => Number(b.power - a.power) || compareBytes(a.address, b.address));

  function verdictsOf(name: string): [actual: string, expected: string][] {
    const { initial, input } = sharedJson(`data/cometbft/mbt/single_step/${name}.json`);
    let trusted = {
      header: readHeader(new Fields(initial.signed_header.header, 'header')),
      next: sorted(initial.next_validator_set),
    };
    return input.map(({ block: json, now, verdict }: any) => {
      try {
        const block = checked({
          ...readSignedHeader(new Fields(json.signed_header, 'signed')),
          validators: sorted(json.validator_set),
        });
        const rules = rulesAt(parseTime(now)!, BigInt(initial.trusting_period));
        if (block.header.height === trusted.header.height + 1) verifyAdjacent(trusted.header, block, rules);
        else verifySkipping(trusted.header, trusted.next, block, rules);
        trusted = { header: block.header, next: sorted(json.next_validator_set) };
        return ['SUCCESS', verdict];
      } catch (error) {
        return [failureOf(error).reason === NOT_ENOUGH_TRUST ? 'NOT_ENOUGH_TRUST' : 'INVALID', verdict];
      }
    });
  }

  test('all 41 give their 99 verdicts', () => {
    const names = namesIn('mbt/single_step');
    const steps = names.flatMap((name) =>
      verdictsOf(name).map(([actual, expected], step) => ({ name, step, actual, expected })),
    );
    expect([names.length, steps.length]).toEqual([41, 99]);
    expect(steps.filter(({ actual, expected }) => actual !== expected)).toEqual([]);
  });
});
