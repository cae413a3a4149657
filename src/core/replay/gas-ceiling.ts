/**
 * A ceiling on the Filecoin gas of a run, which decides when a call is too heavy to vouch for. It is a
 * multiple of Ethereum's gas, plus all that costs much in the FVM and little or nothing on Ethereum. The
 * figures round up the FVM's price list (`gas/price_list.rs`), in which a WASM instruction costs 4.
 */
import type { Frame } from './execution.ts';
import { Op } from './opcodes.ts';
import { operands, type RunState, topOf } from './steps.ts';

/** It covers memory, copies, hashing and logs, whose prices by the byte are under a fifth of that. */
const PER_EVM_GAS = 1000;
/** Curves, powers and BLAKE2 are interpreted as WASM, on 32-bit words. */
const PER_GAS_OF_ARITHMETIC_PRECOMPILE = 20_000;
const FIRST_ARITHMETIC_PRECOMPILE = 5n;

/** Putting a message into a block. */
const PER_MESSAGE = 3_000_000;
/** A send: finding or making the actor, its instance, and loading and saving its state. */
const PER_SEND = 5_000_000;
/** Two more sends, and the init actor saves its map of addresses. */
const PER_CREATION = 40_000_000;
/** Every call loads the whole code, and looks for its jump destinations. */
const PER_BYTE_OF_CODE_RUN = 200;
const PER_BYTE_STORED = 3400;
/** Into a call and out of it. Ethereum charges for the memory only once. */
const PER_BYTE_PASSED = 40;
/** The outermost input and output count as stored on the chain. */
const PER_BYTE_ON_CHAIN = 1300;

/** The actor loads a slot's way through its tree anew after every call, where Ethereum has it warm. */
const PER_SLOT_RELOADED = 2_000_000;
/** It saves that way, five full nodes in a very large tree, before every call. Transient storage is saved alike. */
const PER_SLOT_SAVED = 35_000_000;

const PER_BYTE_OF_EXPONENT = 160_000;
const SYSCALL = 20_000;

/** What an opcode may cost beyond its multiple of Ethereum's price. */
const SURCHARGES: ReadonlyMap<number, number> = new Map([
  [Op.MUL, 10_000],
  ...[Op.DIV, Op.SDIV, Op.MOD, Op.SMOD].map((code) => [code, 30_000] as const),
  ...[Op.ADDMOD, Op.MULMOD].map((code) => [code, 100_000] as const),
  ...[Op.GAS, Op.SELFBALANCE, Op.ORIGIN, Op.GASPRICE, Op.BASEFEE].map((code) => [code, SYSCALL] as const),
  [Op.BLOCKHASH, 200_000],
  // Each asks the other contract.
  ...[Op.EXTCODESIZE, Op.EXTCODECOPY, Op.EXTCODEHASH, Op.DELEGATECALL].map((code) => [code, PER_SEND] as const),
]);

const ofFrames = ({ input, output, calls }: Frame): number =>
  calls.reduce((sum, call) => sum + ofFrames(call), PER_SEND + PER_BYTE_PASSED * (input.length + output.length));

export class GasCeiling {
  #extra = 0;
  /** Slots that the running code has read or written since a call last began or ended. */
  readonly #loaded = new Set<string>();
  readonly #dirty = new Set<string>();
  /** Slots whose first use Ethereum has charged for. */
  readonly #warm = new Set<string>();

  step(code: number, state: RunState): void {
    if (code === Op.SLOAD || code === Op.SSTORE || code === Op.TLOAD || code === Op.TSTORE) this.#useSlot(code, state);
    else if (code === Op.EXP) {
      this.#extra += PER_BYTE_OF_EXPONENT * Math.ceil((operands(state, 2)[1] as bigint).toString(16).length / 2);
    } else this.#extra += SURCHARGES.get(code) ?? 0;
  }

  #useSlot(code: number, state: RunState): void {
    const transient = code === Op.TLOAD || code === Op.TSTORE;
    const slot = `${transient} ${state.env.address} ${topOf(state)}`;
    if (!this.#loaded.has(slot) && (transient || this.#warm.has(slot))) this.#extra += PER_SLOT_RELOADED;
    if ((code === Op.SSTORE || code === Op.TSTORE) && !this.#dirty.has(slot)) {
      this.#dirty.add(slot);
      this.#extra += PER_SLOT_SAVED;
    }
    this.#loaded.add(slot);
    this.#warm.add(slot);
  }

  /** Control passes to another actor, or comes back. */
  crossCall(): void {
    this.#loaded.clear();
    this.#dirty.clear();
  }

  runCode(bytes: number): void {
    this.#extra += PER_BYTE_OF_CODE_RUN * bytes;
  }

  create(codeBytes: number): void {
    this.#extra += PER_CREATION + PER_BYTE_STORED * codeBytes;
  }

  /** One of Ethereum's precompiles. One that fails has no `price`, and counts as the dearest for its input, a pairing. */
  precompile(address: bigint, inputBytes: number, price: bigint | undefined): void {
    const rate = address < FIRST_ARITHMETIC_PRECOMPILE ? PER_EVM_GAS : PER_GAS_OF_ARITHMETIC_PRECOMPILE;
    this.#extra += rate * Number(price ?? 6000 + 180 * inputBytes);
  }

  total(root: Frame): bigint {
    const onChain = PER_MESSAGE + PER_BYTE_ON_CHAIN * (root.input.length + root.output.length);
    return BigInt(PER_EVM_GAS) * root.gasUsed + BigInt(this.#extra + ofFrames(root) + onChain);
  }
}
