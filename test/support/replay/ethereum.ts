/** Runs a transaction of go-ethereum's tracer tests on the recording interpreter, under Ethereum's rules. */
import { createBlock } from '@ethereumjs/block';
import { createCustomCommon, Mainnet } from '@ethereumjs/common';
import { EVMMockBlockchain, NobleBN254 } from '@ethereumjs/evm';
import { SimpleStateManager } from '@ethereumjs/statemanager';
import { createTxFromRLP } from '@ethereumjs/tx';
import { Account, createAddressFromString, eoaCode7702RecoverAuthority, hexToBytes } from '@ethereumjs/util';
import { createVM, runTx } from '@ethereumjs/vm';
import { bigIntToBytes, bytesToBigInt, ethHex, parseHex } from '../../../src/core/bytes.ts';
import { DEFAULT_LIMITS, Meter } from '../../../src/core/replay/meter.ts';
import { RecordingEvm } from '../../../src/core/replay/recording-evm.ts';
import { OpcodeLogger } from '../../../src/core/replay/tracers/opcodes.ts';
import { formatTrace } from '../../../src/core/replay/tracers/trace.ts';

const FORKS = {
  homesteadBlock: 'homestead',
  eip150Block: 'tangerineWhistle',
  eip158Block: 'spuriousDragon',
  byzantiumBlock: 'byzantium',
  constantinopleBlock: 'constantinople',
  petersburgBlock: 'petersburg',
  istanbulBlock: 'istanbul',
  berlinBlock: 'berlin',
  londonBlock: 'london',
  shanghaiTime: 'shanghai',
  cancunTime: 'cancun',
  pragueTime: 'prague',
};

function forkOf({ genesis, context }) {
  // Go reads keys in any case, and one file relies on it.
  const config = { istanbulBlock: genesis.config.IstanbulBlock, ...genesis.config };
  const reached = (key) =>
    config[key] != null && config[key] <= BigInt(context[key.endsWith('Time') ? 'timestamp' : 'number']);
  const fork = FORKS[Object.keys(FORKS).findLast(reached)!] ?? 'chainstart';
  // go-ethereum takes Petersburg to come with Constantinople unless it has a block of its own.
  return fork === 'constantinople' && config.petersburgBlock == null ? 'petersburg' : fork;
}

async function stateOf(alloc) {
  const state = new SimpleStateManager();
  // Old receipts hold a state root, which no trace shows.
  state.getStateRoot = async () => new Uint8Array(32);
  for (const [hex, { balance = 0, nonce = 0, code, storage = {} }] of Object.entries<any>(alloc)) {
    const address = createAddressFromString(hex.startsWith('0x') ? hex : `0x${hex}`);
    await state.putAccount(address, new Account(BigInt(nonce), BigInt(balance)));
    if (code) await state.putCode(address, hexToBytes(code));
    for (const [slot, value] of Object.entries<string>(storage)) {
      await state.putStorage(address, bigIntToBytes(BigInt(slot), 32), bigIntToBytes(BigInt(value)));
    }
  }
  return state;
}

const viewOf = (state) => ({
  async view(hex) {
    const address = createAddressFromString(hex);
    const account = await state.getAccount(address);
    const code = account ? await state.getCode(address) : new Uint8Array();
    return { exists: !!account, balance: account?.balance ?? 0n, nonce: account?.nonce ?? 0n, code };
  },
  slot: async (hex, slot) =>
    bytesToBigInt(await state.getStorage(createAddressFromString(hex), bigIntToBytes(slot, 32))),
});

export const PLACE = { blockHash: '0x01', blockNumber: 1, transactionHash: '0x02', transactionPosition: 0 } as const;

export async function traceOnEthereum(test, tracer) {
  const { genesis, context } = test;
  const common = createCustomCommon({ chainId: genesis.config.chainId ?? 1 }, Mainnet, {
    hardfork: forkOf(test),
    // Blobs travel apart from their transaction, so nothing here is ever checked with KZG.
    customCrypto: { kzg: {} as any },
  });
  const merged = common.gteHardfork('paris');
  const header = {
    number: BigInt(context.number),
    timestamp: BigInt(context.timestamp),
    gasLimit: BigInt(context.gasLimit),
    coinbase: context.miner,
    difficulty: merged ? 0n : BigInt(context.difficulty),
    mixHash: genesis.mixHash,
    ...(common.gteHardfork('london') && { baseFeePerGas: BigInt(context.baseFeePerGas ?? genesis.baseFeePerGas) }),
  };
  const block = createBlock({ header }, { common, skipConsensusFormatValidation: true });
  const tx = createTxFromRLP(parseHex(test.input), { common });

  const stateManager = await stateOf(genesis.alloc);
  const meter = new Meter(DEFAULT_LIMITS, { now: () => 0, pause: async () => {} });
  const evm = new RecordingEvm(
    { common, stateManager, blockchain: new EVMMockBlockchain(), bn254: new NobleBN254() },
    meter,
  );
  const logger = tracer.name === 'structLogger' ? new OpcodeLogger(tracer.config, meter) : undefined;
  evm.listener = logger;
  const vm = await createVM({ common, stateManager, evm });
  const { totalGasSpent } = await runTx(vm, { tx, block, skipHardForkValidation: true, skipNonce: true });

  // What Ethereum's transaction rules touch outside the interpreter.
  const [before, after] = [viewOf(await stateOf(genesis.alloc)), viewOf(stateManager)];
  evm.touch(context.miner.toLowerCase());
  for (const authorization of (tx as any).authorizationList ?? []) {
    evm.touch(eoaCode7702RecoverAuthority(authorization).toString());
  }
  const callees = (frame) => [frame.to, ...frame.calls.flatMap(callees)];
  for (const address of common.isActivatedEIP(7702) ? callees(evm.root) : []) {
    const side = address === tx.to?.toString() ? before : after;
    const code = ethHex((await side.view(address)).code);
    if (code.startsWith('0xef0100')) evm.touch(`0x${code.slice(8)}`);
  }

  return formatTrace(tracer, {
    execution: { root: { ...evm.root!, gas: tx.gasLimit, gasUsed: totalGasSpent }, touched: evm.touched },
    before,
    after,
    place: PLACE,
    firstLogIndex: 0,
    isPrecompile: (address) => !!evm.getPrecompile(address),
    logger,
  });
}
