import { SHADERS, type ShaderName, WORKGROUP_SIZE } from './shaders.ts';

/** One dispatch, with an invocation for each of the `digests` that it writes. */
export interface Pass {
  readonly shader: ShaderName;
  readonly digests: number;
}

const DIGEST_BYTES = 32;
const ERROR_FILTERS = ['validation', 'out-of-memory', 'internal'] as const;

/** Runs shaders on one device. */
export class Device {
  readonly #device: GPUDevice;
  readonly #pipelines: ReadonlyMap<string, GPUComputePipeline>;
  #loss: string | undefined;

  private constructor(device: GPUDevice, pipelines: ReadonlyMap<string, GPUComputePipeline>) {
    this.#device = device;
    this.#pipelines = pipelines;
    void device.lost.then(({ message }) => {
      this.#loss = message;
    });
  }

  static async open(adapter: GPUAdapter): Promise<Device> {
    const device = await adapter.requestDevice();
    try {
      const compiling = Object.entries(SHADERS).map(async ([name, code]) => {
        const compute = { module: device.createShaderModule({ code }) };
        return [name, await device.createComputePipelineAsync({ layout: 'auto', compute })] as const;
      });
      return new Device(device, new Map(await Promise.all(compiling)));
    } catch (error) {
      device.destroy();
      throw error;
    }
  }

  /**
   * Each pass reads what the one before it wrote, and only the last one's output leaves the device.
   * WebGPU goes on after an error and leaves zeros, so any error or loss must reject here.
   */
  async run(passes: readonly Pass[], input: Uint8Array, spans?: Uint32Array): Promise<Uint8Array> {
    const device = this.#device;
    const buffers: GPUBuffer[] = [];
    const create = (size: number, usage: number): GPUBuffer => {
      buffers.push(device.createBuffer({ size, usage }));
      return buffers.at(-1) as GPUBuffer;
    };
    const upload = (data: Uint8Array | Uint32Array): GPUBuffer => {
      const buffer = create(data.byteLength, GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_DST);
      device.queue.writeBuffer(buffer, 0, data as Uint8Array<ArrayBuffer>);
      return buffer;
    };
    try {
      for (const filter of ERROR_FILTERS) device.pushErrorScope(filter);
      const encoder = device.createCommandEncoder();
      const extra = spans ? [upload(spans)] : [];
      let source = upload(input);
      for (const pass of passes) {
        const target = create(DIGEST_BYTES * pass.digests, GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC);
        this.#encode(encoder, pass, [source, target, ...extra]);
        source = target;
      }
      const result = create(source.size, GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST);
      encoder.copyBufferToBuffer(source, 0, result, 0, source.size);
      device.queue.submit([encoder.finish()]);
      const error = (await Promise.all(ERROR_FILTERS.map(() => device.popErrorScope()))).find(Boolean);
      if (error) throw new Error(error.message);
      await result.mapAsync(GPUMapMode.READ);
      if (this.#loss !== undefined) throw new Error(this.#loss);
      return new Uint8Array(result.getMappedRange().slice(0));
    } finally {
      for (const buffer of buffers) buffer.destroy();
    }
  }

  #encode(encoder: GPUCommandEncoder, { shader, digests }: Pass, buffers: readonly GPUBuffer[]): void {
    const pipeline = this.#pipelines.get(shader) as GPUComputePipeline;
    const entries = buffers.map((buffer, binding) => ({ binding, resource: { buffer } }));
    const pass = encoder.beginComputePass();
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, this.#device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
    pass.dispatchWorkgroups(Math.ceil(digests / WORKGROUP_SIZE));
    pass.end();
  }

  close(): void {
    this.#device.destroy();
  }
}
