import { strToU8, zipSync } from "fflate";

const escaped = (text) => text.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/"/g, "&quot;");
const RELATION = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

/**
 * An xlsx file, laid out as Excel does it. A cell is a string, a number, `{ value, format }` with a format's code or
 * built-in number, or `{ xml, type }` for anything else.
 */
export function workbook(sheets, { hidden = [] as string[], from1904 = false, merged = [] as string[] } = {}) {
  const strings: string[] = [];
  const formats: (string | number)[] = [0];
  const cellXml = (cell, at) => {
    if (cell === undefined) return "";
    if (typeof cell === "string") return `<c r="${at}" t="s"><v>${strings.push(cell) - 1}</v></c>`;
    if (typeof cell === "number") return `<c r="${at}"><v>${cell}</v></c>`;
    if (cell.xml) return `<c r="${at}" t="${cell.type ?? "n"}">${cell.xml}</c>`;
    if (!formats.includes(cell.format)) formats.push(cell.format);
    const type = typeof cell.value === "string" ? "str" : "n";
    return `<c r="${at}" t="${type}" s="${formats.indexOf(cell.format)}"><v>${cell.value}</v></c>`;
  };
  const rowXml = (cells, index) =>
    `<row r="${index + 1}">${cells.map((cell, i) => cellXml(cell, String.fromCharCode(65 + i) + (index + 1))).join("")}</row>`;
  const names = Object.keys(sheets);
  const each = (list, xml) => list.map(xml).join("");
  const parts = Object.fromEntries(
    names.map((name, i) => [
      `xl/worksheets/sheet${i}.xml`,
      `<worksheet><sheetData>${each(sheets[name], rowXml)}</sheetData><mergeCells>${each(merged, (ref) => `<mergeCell ref="${ref}"/>`)}</mergeCells></worksheet>`,
    ]),
  );
  const sheetXml = (name, i) => `<sheet name="${name}" r:id="r${i}"${hidden.includes(name) ? ' state="hidden"' : ""}/>`;
  const relationXml = (_, i) =>
    `<Relationship Id="r${i}" Type="${RELATION}/worksheet" Target="worksheets/sheet${i}.xml"/>`;
  const formatXml = (code, i) => (code.length ? `<numFmt numFmtId="${164 + i}" formatCode="${escaped(code)}"/>` : "");
  const styleXml = (code, i) => `<xf numFmtId="${code.length ? 164 + i : code}"/>`;
  Object.assign(parts, {
    "_rels/.rels": `<Relationships><Relationship Id="r" Type="${RELATION}/officeDocument" Target="xl/workbook.xml"/></Relationships>`,
    "xl/workbook.xml": `<workbook><workbookPr date1904="${from1904}"/><sheets>${each(names, sheetXml)}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${each(names, relationXml)}</Relationships>`,
    "xl/sharedStrings.xml": `<sst>${each(strings, (text) => `<si><t>${escaped(text)}</t></si>`)}</sst>`,
    "xl/styles.xml": `<styleSheet><numFmts>${each(formats, formatXml)}</numFmts><cellStyleXfs><xf numFmtId="9"/></cellStyleXfs><cellXfs>${each(formats, styleXml)}</cellXfs></styleSheet>`,
  });
  return zipSync(Object.fromEntries(Object.entries(parts).map(([path, xml]) => [path, strToU8(xml)])));
}
