/** The draft report's way of writing the standard blocks, and that of libOMM and the Object Memory Server. */
export type Dialect = "draft" | "later";

export const ID_BLOCK: Record<Dialect, string> = {
  draft: "http://www.w3.org/2005/Incubator/omm/ns/idBlock",
  later: "urn:omm:block:indentifications", // libOMM spells it so.
};

export const STRUCTURE_BLOCK: Record<Dialect, string> = {
  draft: "http://www.w3.org/2005/Incubator/omm/ns/structureBlock",
  later: "urn:omm:block:structure",
};

export const KEY_VALUE_SCHEMA = "http://www.w3.org/2005/Incubator/omm/elements/1.0/attributeList.xsd";
