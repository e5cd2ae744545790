// The words of a subtitle, without its format's styling. Whatever else looks like markup stays as text.

const SRT_STYLES = /<\/?(?:[biu]|font)(?:\s[^<>]*)?>|\{\\[^{}]*\}/gi;
const WEBVTT_STYLES = /<\/?(?:[biucv]|lang|ruby|rt)(?:[.\s][^<>]*)?>|<[\d:.]+>/g;
const ENTITIES: Record<string, string> = { "&amp;": "&", "&lt;": "<", "&gt;": ">", "&nbsp;": " " };

export function isText(codec: string): boolean {
  return /^(S_TEXT\/(UTF8|ASCII|ASS|SSA|WEBVTT)|S_ASS|S_SSA|D_WEBVTT\/(SUBTITLES|CAPTIONS))$/.test(
    codec,
  );
}

export function cueText(codec: string, block: string): string {
  if (/(ASS|SSA)$/.test(codec)) {
    // Eight fields stand before the text.
    return block
      .split(",")
      .slice(8)
      .join(",")
      .replace(/\{[^{}]*\}/g, "")
      .replace(/\\n/gi, "\n")
      .replaceAll("\\h", " ");
  }
  if (codec.includes("WEBVTT")) {
    // In WebM's form, a line with the cue's name and one with its settings come first.
    const text = codec.startsWith("D_") ? block.split("\n").slice(2).join("\n") : block;
    return text
      .replace(WEBVTT_STYLES, "")
      .replace(/&\w+;/g, (entity) => ENTITIES[entity] ?? entity);
  }
  return block.replace(SRT_STYLES, "");
}
