// Importing this defines the element <sluice-video>.
import { SluiceVideo } from "./page/element.ts";

export type { Picture } from "./messages.ts";
export { pictures } from "./page/pictures.ts";
export { SluiceVideo };

declare global {
  interface HTMLElementTagNameMap {
    "sluice-video": SluiceVideo;
  }
}

if (!customElements.get("sluice-video")) {
  customElements.define("sluice-video", SluiceVideo);
}
