import { Failure, request, UNSUPPORTED } from "./failure.ts";

interface Basics {
  memory: WebAssembly.Memory;
  _initialize(): void;
  malloc(bytes: number): number;
  free(address: number): void;
}

/** One of the player's WebAssembly modules, and its memory. */
export class Wasm<Functions> {
  readonly call: Functions & Basics;

  private constructor(instance: WebAssembly.Instance) {
    this.call = instance.exports as unknown as Functions & Basics;
    this.call._initialize();
  }

  static async load<Functions>(url: URL): Promise<Wasm<Functions>> {
    const code = await (await request(url.href)).arrayBuffer();
    const { instance } = await WebAssembly.instantiate(code, {
      env: { emscripten_notify_memory_growth() {} },
      // Only a thread that waits for another asks for the time.
      wasi_snapshot_preview1: { clock_time_get: () => 0 },
    }).catch((error) => {
      throw new Failure(
        UNSUPPORTED,
        `This browser cannot run the decoder, which needs WebAssembly with SIMD: ${error}`,
      );
    });
    return new Wasm(instance);
  }

  allocate(bytes: number): number {
    const address = this.call.malloc(Math.max(bytes, 1));
    if (address === 0) {
      throw new Failure(UNSUPPORTED, "There is not enough memory for this video");
    }
    return address;
  }

  /** Returns a view, which is valid until the next call into the module. */
  bytes(address: number, length: number): Uint8Array<ArrayBuffer> {
    return new Uint8Array(this.call.memory.buffer, address, length);
  }

  /** Copies data into new memory. */
  put(data: ArrayBufferView): number {
    const address = this.allocate(data.byteLength);
    this.bytes(address, data.byteLength).set(
      new Uint8Array(data.buffer, data.byteOffset, data.byteLength),
    );
    return address;
  }

  /** Lends copies of some data to a function. */
  lend<T>(data: ArrayBufferView[], use: (...addresses: number[]) => T): T {
    const addresses = data.map((each) => this.put(each));
    try {
      return use(...addresses);
    } finally {
      addresses.forEach(this.call.free);
    }
  }
}
