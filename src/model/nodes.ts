import { OmmError } from "../base/errors.js";
import { MAX_DEPTH, type XmlElement, type XmlNode } from "./element.js";

/** Leaves out the properties that are undefined, so that equal memories are deeply equal. */
export function defined<T extends object>(source: T): T {
  const result = {} as T;
  for (const key in source) if (source[key] !== undefined) result[key] = source[key];
  return result;
}

export function nonEmpty<T>(list: T[] | undefined): T[] | undefined {
  return list?.length ? list : undefined;
}

/** Builds an element in its normal form, leaving out whatever is undefined or empty. */
export function element(
  name: string,
  attributes?: Record<string, string | undefined>,
  children?: readonly (XmlNode | undefined)[],
): XmlElement {
  const result: XmlElement = { name };
  for (const key in attributes) {
    const value = attributes[key];
    if (value === undefined) continue;
    result.attributes ??= {};
    result.attributes[key] = value;
  }
  const joined = children && joinTexts(children);
  if (joined?.length) result.children = joined;
  return result;
}

export function joinTexts(nodes: readonly (XmlNode | undefined)[]): XmlNode[] {
  const joined: XmlNode[] = [];
  for (const node of nodes) {
    if (!node) continue;
    const last = joined.at(-1);
    if (typeof node === "string" && typeof last === "string") joined[joined.length - 1] = last + node;
    else joined.push(node);
  }
  return joined;
}

export function isElement(node: XmlNode): node is XmlElement {
  return typeof node !== "string";
}

export function allNamed(nodes: readonly XmlNode[] | undefined, name: string): XmlElement[] {
  return nodes?.filter((node): node is XmlElement => isElement(node) && node.name === name) ?? [];
}

export function firstNamed(nodes: readonly XmlNode[] | undefined, name: string): XmlElement | undefined {
  return nodes?.find((node): node is XmlElement => isElement(node) && node.name === name);
}

/** The text among `nodes`, without that inside elements. */
export function textOf(nodes: readonly XmlNode[] | undefined): string {
  let text = "";
  for (const node of nodes ?? []) if (!isElement(node)) text += node;
  return text;
}

/** The trimmed text of the first child with this name. */
export function childText(parent: XmlElement | undefined, name: string): string | undefined {
  const child = firstNamed(parent?.children, name);
  return child && textOf(child.children).trim();
}

/** The root is at depth 1. */
export function checkDepth(depth: number): void {
  if (depth <= MAX_DEPTH) return;
  throw new OmmError(
    "BAD_INPUT",
    `Elements nest deeper than the limit of ${MAX_DEPTH} levels.`,
    "Store such content as a text or base64 payload.",
  );
}
