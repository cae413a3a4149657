/** A config file is a JSON object of flags. It fills in the ones that the command line left out. */
import type { Command, Option } from 'commander';
import { isObject } from '../core/json.ts';
import { InputError, messageOf } from '../core/verdict.ts';
import { parseJsonFile } from '../node/facade/basics.ts';
import { parseHeaders } from '../node/facade/network.ts';
import { readUserFile } from './files.ts';
import { repeatable } from './flags.ts';

/** `parent-rpc`, `parent_rpc`, `parentRpc` and `--parent-rpc` are one key. */
const folded = (name: string): string => name.toLowerCase().replace(/[-_\s]/g, '');

/** A parent is of one kind, so the one that the command line names sets a config file's aside. */
export const PARENT_KINDS: readonly string[] = ['parentTrust', 'parentF3', 'parentEthRpc'];

const optionsBelow = (command: Command): Option[] => [...command.options, ...command.commands.flatMap(optionsBelow)];

function valueFor(option: Option, given: unknown): unknown {
  if (option.isBoolean() || option.negate) {
    if (/^(true|false)$/i.test(String(given).trim())) return /true/i.test(String(given));
    throw new Error('must be true or false');
  }
  const values = Array.isArray(given) ? given : [given];
  if (values.some((value) => typeof value === 'object')) throw new Error('must be text or a number');
  if (values.length > 1 && option.parseArg !== repeatable) throw new Error('takes one value');
  return values.reduce(
    (before, value) => (option.parseArg ? option.parseArg(String(value), before) : String(value)),
    undefined,
  );
}

/** A header that names no address is meant for the file's own RPC, and must not go to one that is typed. */
const addressedHeaders = (given: unknown): unknown[] =>
  [given].flat().filter((line) => parseHeaders([String(line)]).every(({ origin }) => origin));

/** Reads one entry of a file's `networks`, which may hold only the flags of `command`. */
export function flagsIn(entry: unknown, command: Command, where: string): Record<string, unknown> {
  if (!isObject(entry)) throw new InputError(`${where} must be a JSON object of flags.`);
  const given = Object.entries(entry).filter(([, value]) => value !== null);
  return Object.fromEntries(
    given.map(([key, value]) => {
      const option = command.options.find((one) => folded(one.attributeName()) === folded(key));
      if (!option) throw new InputError(`${where} sets ${JSON.stringify(key)}, which is no flag of a network.`);
      return [option.attributeName(), naming(where, key, () => valueFor(option, value))];
    }),
  );
}

function naming<T>(where: string, key: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw new InputError(`In ${where}, ${JSON.stringify(key)}: ${messageOf(error).replace(/\.$/, '')}.`);
  }
}

export async function applyConfig(path: string, program: Command, command: Command): Promise<void> {
  const config = parseJsonFile(await readUserFile(path), path, 'a JSON object of flags');
  if (typeof config !== 'object' || !config || Array.isArray(config))
    throw new InputError(`${path} must hold a JSON object of flags.`);
  const isTyped = (name: string): boolean => command.getOptionValueSource(name) === 'cli';
  const keys = Object.keys(config).map(folded);
  const isElsewhere = command.options
    .map((option) => option.attributeName())
    .some((name) => /rpc$/i.test(name) && isTyped(name) && keys.includes(folded(name)));
  for (const [key, given] of Object.entries(config)) {
    if (folded(key) === 'version') {
      if (Number(given) === 1) continue;
      throw new InputError(`${path} has "version": ${JSON.stringify(given)}, and this Sextant reads version 1.`);
    }
    if (folded(key) === 'networks') {
      if (command.name() === 'host') command.setOptionValueWithSource('networks', given, 'config');
      continue;
    }
    const matches = (option: Option): boolean => folded(option.attributeName()) === folded(key);
    // One file serves every command, so a flag of another command is no mistake.
    if (!optionsBelow(program).some(matches))
      throw new InputError(`${path} sets ${JSON.stringify(key)}, which is no flag of any command.`);
    const option = command.options.find(matches);
    if (!option || given === null || isTyped(option.attributeName())) continue;
    if (PARENT_KINDS.includes(option.attributeName()) && PARENT_KINDS.some(isTyped)) continue;
    naming(path, key, () => {
      const usable = option.attributeName() === 'header' && isElsewhere ? addressedHeaders(given) : given;
      command.setOptionValueWithSource(option.attributeName(), valueFor(option, usable), 'config');
    });
  }
}
