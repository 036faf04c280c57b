import type { TagImage } from "../drivers/image.js";
import { NDEF_ACCESS, NDEF_KEY, trailer } from "../tag-layouts/classic.js";
import { firstBlock, trailerBlock } from "../tag-layouts/geometry.js";
import { PROTECTS_READS } from "../tag-layouts/type2.js";
import { type2Model } from "./chips/type2-model.js";

/** The same dump with nothing in it hidden by a password or key, for those who want its data and not its behaviour. */
export function unguarded(image: TagImage): TagImage {
  if (image.type !== "type2" && image.type !== "classic") return image;
  const bytes = [...image.bytes];
  if (image.type === "type2") {
    const config = type2Model(image).layout?.config;
    const at = config ? (config.page + 1) * 4 : bytes.length;
    const access = bytes[at];
    if (access) bytes[at] = access & ~PROTECTS_READS;
  } else {
    for (let sector = 0; firstBlock(sector + 1) * 16 <= bytes.length; sector++) {
      const at = trailerBlock(sector) * 16;
      const purpose = bytes[at + 9] ?? null;
      if (purpose !== null) bytes.splice(at, 16, ...trailer(NDEF_KEY, NDEF_ACCESS).with(9, purpose));
    }
  }
  return { ...image, bytes };
}
