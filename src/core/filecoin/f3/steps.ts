import type { Step } from '../../verdict.ts';
import { isPreset } from './presets.ts';
import type { Decision, F3Trust } from './types.ts';

export function trustStep(trust: F3Trust): Step {
  const origin = isPreset(trust) ? 'is the one built into Sextant' : 'is the one that was given as the trust root';
  return {
    check: 'f3-trust-root',
    message: `The power table for instance ${trust.instance} of F3 network ${trust.network} ${origin}.`,
    facts: { powerTable: trust.powerTable },
  };
}

export function decisionStep(trust: F3Trust, { instance, chain, signedPower, totalPower, signers }: Decision): Step {
  const handover = instance > trust.instance ? 'Each certificate from there signs the table for the next. ' : '';
  return {
    check: 'f3-certificate',
    message: `${handover}At least 2/3 of the power signed F3 certificate ${instance}, which makes epoch ${chain.at(-1)?.epoch} final.`,
    facts: { instance, signers, signedPower, totalPower },
  };
}
