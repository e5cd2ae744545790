import type { Picture } from "../messages.ts";
import { Wasm } from "../wasm.ts";
import { recipeOf } from "./colour.ts";

interface Paint {
  paint(
    planes: number,
    width: number,
    height: number,
    depth: number,
    recipe: number,
    rgba: number,
  ): void;
}

const WIDEST = 16_384;

/** Draws pictures on a canvas, which takes their shape. It needs no GPU. */
export class Painter {
  readonly #wasm: Wasm<Paint>;
  readonly #canvas: HTMLCanvasElement;
  readonly #unstretched = document.createElement("canvas");
  #format = "";
  #recipe = 0;
  #rgba = 0;

  private constructor(wasm: Wasm<Paint>, canvas: HTMLCanvasElement) {
    this.#wasm = wasm;
    this.#canvas = canvas;
  }

  static async load(canvas: HTMLCanvasElement): Promise<Painter> {
    return new Painter(await Wasm.load<Paint>(new URL("paint.wasm", import.meta.url)), canvas);
  }

  /** Returns whether the picture's format differs from the last one's. */
  draw({ format, planes }: Picture): boolean {
    const { width, height, depth, pixelAspect } = format;
    const { call } = this.#wasm;
    const changed = JSON.stringify(format) !== this.#format;
    if (changed) {
      this.#format = JSON.stringify(format);
      call.free(this.#recipe);
      call.free(this.#rgba);
      this.#recipe = this.#wasm.put(recipeOf(format));
      this.#rgba = this.#wasm.allocate(4 * (width * height + 3));
      Object.assign(this.#canvas, {
        width: Math.min(Math.max(Math.round(width * pixelAspect), 1), WIDEST),
        height,
      });
      Object.assign(this.#unstretched, pixelAspect === 1 ? { width: 0 } : { width, height });
    }
    this.#wasm.lend([planes], (at) =>
      call.paint(at, width, height, depth, this.#recipe, this.#rgba),
    );
    const image = new ImageData(
      new Uint8ClampedArray(call.memory.buffer, this.#rgba, 4 * width * height),
      width,
    );
    (pixelAspect === 1 ? this.#canvas : this.#unstretched)
      .getContext("2d")
      ?.putImageData(image, 0, 0);
    if (pixelAspect !== 1) {
      this.#canvas.getContext("2d")?.drawImage(this.#unstretched, 0, 0, this.#canvas.width, height);
    }
    return changed;
  }
}
