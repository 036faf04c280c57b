import type { XmlElement, XmlNode } from "../model/element.js";

export const BLOCK = "omm:block";
/** How deep a block's children lie: under the root and the block. */
export const BODY_DEPTH = 3;

export function isElement(node: XmlNode | undefined, name?: string): node is XmlElement {
  return typeof node === "object" && (name === undefined || node.name === name);
}

export function withChildren({ name, attributes }: XmlElement, children: XmlNode[]): XmlElement {
  return { name, ...(attributes && { attributes }), ...(children.length > 0 && { children }) };
}

/** A block's line in the ToC holds its ID, namespace, creation and titles. The rest is its body. */
export function splitBlock(block: XmlElement): { line: XmlElement; body: XmlNode[] } {
  const children = block.children ?? [];
  const line: XmlNode[] = [
    children.find((child) => isElement(child, "omm:namespace")),
    children.find((child) => isElement(child, "omm:creation")),
    ...children.filter((child) => isElement(child, "omm:title")),
  ].filter((child) => child !== undefined);
  const inLine = new Set(line);
  return { line: withChildren(block, line), body: children.filter((child) => !inLine.has(child)) };
}

export function joinBlock(line: XmlElement, body: XmlNode[]): XmlElement {
  return withChildren(line, [...(line.children ?? []), ...body]);
}

export function sameTag(a: XmlElement, b: XmlElement): boolean {
  const [ours, theirs] = [Object.entries(a.attributes ?? {}), b.attributes ?? {}];
  return a.name === b.name && ours.length === Object.keys(theirs).length && ours.every(([k, v]) => theirs[k] === v);
}

export function sameNodes(a: XmlNode[] = [], b: XmlNode[] = []): boolean {
  return a.length === b.length && a.every((node, index) => sameNode(node, b[index]));
}

export function sameNode(a: XmlNode | undefined, b: XmlNode | undefined): boolean {
  return isElement(a) && isElement(b) ? sameTag(a, b) && sameNodes(a.children, b.children) : a === b;
}
