/** From an actor's code to a module that can be run. */
import { unsupported } from '../kernel/errors.ts';
import { MAX_FRAME_PAGES } from '../kernel/frame.ts';
import type { Footprint } from '../kernel/program.ts';
import { FILECOIN_ONLY, SYSCALLS } from '../kernel/syscalls/table.ts';
import { instrument } from './instrument.ts';
import { type FunctionType, type Import, type Module, parseModule, typeOfFunction } from './module.ts';
import { I32, I64, Kind } from './opcodes.ts';
import { wasm } from './runtime.ts';

export interface Compiled {
  readonly module: object;
  readonly imports: readonly Import[];
  readonly footprint: Footprint;
  /** False if Fendermint lacks one of its imports. */
  readonly links: boolean;
}

const MAX_CODE_BYTES = 16 * 2 ** 20;
const MAX_TABLE_ENTRIES = 20_000;

/** In the notation of `Syscall.params`. */
const spell = (types: readonly number[]): string =>
  types.map((type) => (type === I32 ? 'i' : type === I64 ? 'I' : '?')).join('');

const hasType = ({ params, results }: FunctionType, expected: string): boolean =>
  spell(params) === expected && spell(results) === 'i';

function links(module: Module, { module: group, name, type }: Import): boolean {
  const fullName = `${group}.${name}`;
  const syscall = SYSCALLS.get(fullName);
  if (syscall) return hasType(module.types[type] as FunctionType, (syscall.returns ? 'i' : '') + syscall.params);
  if (FILECOIN_ONLY.includes(fullName)) return false;
  // A subnet may have built its nodes with syscalls of its own.
  throw unsupported(`the syscall ${JSON.stringify(fullName.slice(0, 80))}`);
}

export async function compile(code: Uint8Array): Promise<Compiled> {
  if (code.length > MAX_CODE_BYTES) throw unsupported('more than 16 MiB of code');
  if (!wasm.validate(code)) throw unsupported('code that is not valid WebAssembly');
  const module = parseModule(code);
  const { memory, table, imports } = module;
  const exported = (name: string, kind: number): number | undefined =>
    module.exports.find((entry) => entry.name === name && entry.kind === kind)?.index;
  const invoke = exported('invoke', Kind.function);
  if (invoke === undefined || !hasType(typeOfFunction(module, invoke), 'i')) {
    throw unsupported('another entry point than "invoke"');
  }
  if (!memory || exported('memory', Kind.memory) === undefined) throw unsupported('no exported memory');
  const tableEntries = table?.initial ?? 0;
  if (memory.initial > MAX_FRAME_PAGES || tableEntries > MAX_TABLE_ENTRIES) {
    throw unsupported('a larger memory or table than the FVM allows');
  }
  return {
    imports,
    links: imports.map((entry) => links(module, entry)).every(Boolean),
    footprint: {
      pages: memory.initial,
      maxPages: memory.maximum,
      tableEntries,
      exportsTable: exported('table', Kind.table) !== undefined,
    },
    module: await wasm.compile(instrument(code, module, invoke)),
  };
}
