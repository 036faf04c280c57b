// The model as an element tree and back: all that the on-tag format knows of it. Needs neither zod nor a parser.
export { blockFromElement, memoryFromElement } from "./from-element.js";
export { blockToElement, memoryToElement } from "./to-element.js";
