/** The little of JavaScript's WebAssembly interface that is used here. `core` compiles without the DOM's types. */

export type HostFunction = (...args: never[]) => unknown;

export interface Global<Value = number | bigint> {
  value: Value;
}

export interface LinearMemory {
  readonly buffer: ArrayBuffer;
  grow(pages: number): number;
}

interface Runtime {
  validate(bytes: Uint8Array): boolean;
  compile(bytes: Uint8Array): Promise<object>;
  Instance: new (module: object, imports: object) => { readonly exports: Readonly<Record<string, unknown>> };
  /** A trap. */
  RuntimeError: new () => Error;
  /** With these two, known as JSPI, WebAssembly can wait for a promise. */
  Suspending: new (
    work: HostFunction,
  ) => object;
  promising(entry: HostFunction): (argument: number) => Promise<number>;
}

export const wasm = (globalThis as unknown as { WebAssembly: Runtime }).WebAssembly;

export const canSuspend: boolean = typeof wasm.Suspending === 'function';
