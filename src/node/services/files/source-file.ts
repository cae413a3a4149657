/** A contract's source as solc's standard JSON, a compiler to run on it, and what that answers. */
import { sha256 } from '@noble/hashes/sha2.js';
import { stringify } from 'lossless-json';
import { type BuildMatch, compilerOf, matchBuilds } from '../../../core/abi/build.ts';
import { ethHex, type Hex } from '../../../core/bytes.ts';
import { isObject } from '../../../core/json.ts';
import { InputError } from '../../../core/verdict.ts';
import { wrongFile } from '../../platform/file-kinds.ts';
import { parseJsonFile } from '../../platform/json-file.ts';
import { decodeText } from '../../platform/text.ts';
import { type Built, entriesOf, findBuilds, member } from './build-file.ts';

export interface Sources {
  /** Standard JSON that asks for what a comparison needs. */
  readonly input: string;
  /** The text of each file, by its path. */
  readonly files: ReadonlyMap<string, string>;
  readonly bare: boolean;
}

/** A build-info file has both. */
export interface SourceFile {
  readonly sources?: Sources;
  readonly builds: readonly Built[];
}

export interface Compiler {
  readonly name: string;
  readonly script: string;
  readonly sha256: Hex;
}

const WANTED = "solc's standard JSON input or output, a build-info file, or a Hardhat or Foundry artifact";
const WANTED_COMPILER = 'a soljson.js of solc 0.4.11 or later';
const CODE = ['object', 'immutableReferences', 'linkReferences'].map((part) => `evm.deployedBytecode.${part}`);
const OUTPUTS = { '*': { '*': ['abi', 'metadata', ...CODE], '': ['ast'] } };
const MAX_OUTPUT = 256 * 2 ** 20;
const MAX_ERRORS = 5;
const MAX_ERROR = 2000;

/** Solc takes no number or flag in quotes. */
const unquoted = (key: string, value: unknown): unknown =>
  /^(runs|enabled|viaIR|appendCBOR)$/.test(key) && /^([1-9]\d{0,14}|true|false)$/.test(`${value}`)
    ? JSON.parse(`${value}`)
    : value;

/** Solc's output and artifacts have `sources` too, but without their text. */
const isInput = (value: unknown): boolean =>
  isObject(member(value, 'sources')) &&
  (!!member(value, 'language') || entriesOf(member(value, 'sources')).some(([, one]) => member(one, 'content')));

function sourcesOf(input: unknown, name: string): Sources {
  const language = member(input, 'language') || 'Solidity';
  if (!/^\s*solidity\s*$/i.test(`${language}`))
    throw new InputError(`${name} is in ${stringify(language)}, and only "Solidity" can be compiled here.`);
  const files = new Map<string, string>();
  for (const [path, source] of entriesOf(member(input, 'sources'))) {
    const content = member(source, 'content');
    if (typeof content !== 'string')
      throw new InputError(`${name} has no "content" for ${path}. Nothing is fetched, so it must hold every source.`);
    files.set(path, content);
  }
  if (!files.size) throw new InputError(`${name} holds no source.`);
  const given = Object.fromEntries(entriesOf(member(input, 'settings')));
  if (given.compilationTarget) throw wrongFile(name, "is a contract's metadata", WANTED);
  const sources = Object.fromEntries([...files].map(([path, content]) => [path, { content }]));
  // Neither of these changes the code, and a model checker can run for hours.
  const settings = { ...given, outputSelection: OUTPUTS, modelChecker: undefined };
  const bare = `${member(given.metadata, 'appendCBOR')}` === 'false';
  return { input: stringify({ language: 'Solidity', sources, settings }, unquoted) as string, files, bare };
}

export function parseSourceFile(content: Uint8Array, name: string): SourceFile {
  const text = decodeText(content, name, WANTED);
  if (/^\s*pragma solidity/m.test(text)) throw wrongFile(name, "is Solidity without the compiler's settings", WANTED);
  // Etherscan's API wraps standard JSON in a second pair of braces.
  const value = parseJsonFile(text.replace(/^(\s*)\{(\s*\{.*\}\s*)\}\s*$/s, '$1 $2'), name, WANTED);
  const input = [member(value, 'input'), value].find(isInput);
  const sources = input ? sourcesOf(input, name) : undefined;
  const builds = findBuilds(value, name.replace(/\.json$/i, '')).map((build) => ({ ...build, bare: sources?.bare }));
  if (!sources && !builds.length) throw wrongFile(name, 'holds neither sources nor deployed code', WANTED);
  return { sources, builds };
}

export function parseCompilerFile(content: Uint8Array, name: string): Compiler {
  const script = decodeText(content, name, WANTED_COMPILER);
  if (!/_solidity_compile|_compileStandard/.test(script)) throw wrongFile(name, 'is no such compiler', WANTED_COMPILER);
  return { name, script, sha256: ethHex(sha256(content)) };
}

/** Only a contract's own declarations can be immutable, so the tree is read two levels deep. */
function immutableNames(output: unknown): Map<string, string> {
  const nodesOf = (node: unknown): unknown[] => [member(node, 'nodes') ?? []].flat();
  const declared = entriesOf(member(output, 'sources'))
    .flatMap(([, source]) => nodesOf(member(source, 'ast')))
    .flatMap(nodesOf)
    .filter((node) => member(node, 'mutability') === 'immutable');
  return new Map(declared.map((node) => [`${member(node, 'id')}`, `Immutable ${member(node, 'name')}`]));
}

function parsed(text: unknown): unknown {
  try {
    return typeof text === 'string' && text.length <= MAX_OUTPUT ? JSON.parse(text) : undefined;
  } catch {
    return undefined;
  }
}

interface Compiled {
  readonly builds: readonly Built[];
  /** The first few, as the compiler words them. Warnings are left out. */
  readonly errors: readonly string[];
}

/** `text` comes from foreign code, and may be anything. */
function readOutput(text: string, { bare }: Sources): Compiled {
  const output = parsed(text);
  if (!isObject(output)) throw new InputError("The compiler did not answer with solc's standard JSON.");
  const errors = [output.errors ?? []]
    .flat()
    .filter((error) => member(error, 'severity') === 'error')
    .slice(0, MAX_ERRORS)
    .map((error) => `${member(error, 'formattedMessage') ?? member(error, 'message')}`.trim().slice(0, MAX_ERROR));
  const builds = errors.length ? [] : findBuilds(output.contracts, '', immutableNames(output));
  // A compiler from before immutables lists none.
  return { errors, builds: builds.map((build) => ({ ...build, immutables: build.immutables ?? [], bare })) };
}

/** The files that went into a contract, its own first. A match says nothing of any other. */
function filesOf({ metadata }: Built, { files }: Sources): [path: string, text: string][] {
  const about = parsed(metadata);
  const [own] = entriesOf(member(member(about, 'settings'), 'compilationTarget')).map(([path]) => path);
  return [...files]
    .filter(([path]) => member(member(about, 'sources'), path))
    .sort(([a], [b]) => Number(b === own) - Number(a === own));
}

export interface Comparison {
  readonly match?: BuildMatch<Built>;
  /** How many contracts were compared. */
  readonly count: number;
  readonly errors: readonly string[];
  /** What to try, if nothing matches. */
  readonly advice: string;
  /** The matching contract's sources, by their paths. */
  readonly files: readonly (readonly [string, string])[];
}

export function compareBuilds(code: Uint8Array, builds: readonly Built[]): Comparison {
  const release = compilerOf(code);
  const advice = `Other settings or another compiler do that too${release ? `: the code names solc ${release}` : ''}.`;
  return { match: matchBuilds(code, builds), count: builds.length, errors: [], advice, files: [] };
}

/** `version` and `output` are what a compiler answered to `sources`. */
export function compareOutput(code: Uint8Array, sources: Sources, output: string, version: string): Comparison {
  const { builds, errors } = readOutput(output, sources);
  const { match, count } = compareBuilds(code, builds);
  const [wanted, used] = [compilerOf(code), /\d+\.\d+\.\d+/.exec(version)?.[0]];
  const advice =
    wanted && wanted !== used
      ? `The code names solc ${wanted}, and this compiler is ${used ?? 'another'}. Try ${wanted}.`
      : errors.length
        ? ''
        : 'Other settings do that too: the optimizer, its runs, viaIR, the EVM version or the libraries.';
  return { match, count, errors, advice, files: match ? filesOf(match.build, sources) : [] };
}
