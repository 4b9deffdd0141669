import { crc32, deflateRawSync } from "node:zlib";

const words = (...values) => Buffer.from(new Uint32Array(values).buffer);
const halves = (...values) => Buffer.from(new Uint16Array(values).buffer);

/** A zip archive. With `claimed`, each part states that size in place of its own. */
export function zip(parts, claimed?) {
  const [bodies, directory] = [[], []];
  let offset = 0;
  for (const [path, text] of Object.entries(parts)) {
    const [name, raw] = [path, text].map((it) => Buffer.from(it));
    const packed = deflateRawSync(raw);
    const sizes = words(crc32(raw), packed.length, claimed ?? raw.length);
    const common = [halves(20, 0, 8, 0, 33), sizes, halves(name.length, 0)];
    bodies.push(Buffer.concat([words(0x04034b50), ...common, name, packed]));
    directory.push(
      words(0x02014b50),
      halves(20),
      ...common,
      halves(0, 0, 0),
      words(0, offset),
      name,
    );
    offset += bodies.at(-1).length;
  }
  const [list, count] = [Buffer.concat(directory), bodies.length];
  const end = [
    words(0x06054b50),
    halves(0, 0, count, count),
    words(list.length, offset),
    halves(0),
  ];
  return Buffer.concat([...bodies, list, ...end]);
}

const SCHEMA = "http://schemas.openxmlformats.org";
const MAIN = `xmlns="${SCHEMA}/spreadsheetml/2006/main"`;
const RELATION = `${SCHEMA}/officeDocument/2006/relationships`;
const each = (list, write) => list.map(write).join("");
const links = (targets) =>
  `<Relationships xmlns="${SCHEMA}/package/2006/relationships">${each(targets, ([type, target], k) => `<Relationship Id="rId${k + 1}" Type="${RELATION}/${type}" Target="${target}"/>`)}</Relationships>`;

/** The parts of a workbook. A cell is a number, text, null, or `{ v, f, t, s }` as the format has them. */
export function workbook(sheets, { date1904 = 0 } = {}) {
  const strings = [];
  const cellXml = (cell, at) => {
    if (cell === null) return "";
    if (typeof cell === "string") return cellXml({ t: "s", v: strings.push(cell) - 1 }, at);
    const { v, f, t = "n", s = 0 } = typeof cell === "number" ? { v: cell } : cell;
    return `<c r="${at}" t="${t}" s="${s}">${f ? `<f>${f}</f>` : ""}${v === undefined ? "" : `<v>${v}</v>`}</c>`;
  };
  const rowXml = (row, i) =>
    `<row r="${i + 1}">${each(row, (cell, j) => cellXml(cell, "ABCDEFGH"[j] + (i + 1)))}</row>`;
  const pages = sheets.map(({ rows, merges = [] }, k) => [
    `xl/worksheets/sheet${k + 1}.xml`,
    `<worksheet ${MAIN}><sheetData>${each(rows, rowXml)}</sheetData><mergeCells>${each(merges, (ref) => `<mergeCell ref="${ref}"/>`)}</mergeCells></worksheet>`,
  ]);
  // The styles are: general, a short date, a date and time, and a number with the word "days".
  const formats = each(
    [0, 14, 164, 165],
    (id) => `<xf numFmtId="${id}" fontId="0" fillId="0" borderId="0" applyNumberFormat="1"/>`,
  );
  return {
    "_rels/.rels": links([["officeDocument", "xl/workbook.xml"]]),
    "xl/_rels/workbook.xml.rels": links([
      ...pages.map(([path]) => ["worksheet", path.slice(3)]),
      ["styles", "styles.xml"],
      ["sharedStrings", "sharedStrings.xml"],
    ]),
    "xl/workbook.xml": `<workbook ${MAIN} xmlns:r="${RELATION}"><workbookPr date1904="${date1904}"/><sheets>${each(sheets, ({ name = "Sheet1", state = "visible" }, k) => `<sheet name="${name}" state="${state}" sheetId="${k + 1}" r:id="rId${k + 1}"/>`)}</sheets></workbook>`,
    "xl/styles.xml": `<styleSheet ${MAIN}><numFmts><numFmt numFmtId="164" formatCode="dd/mm/yyyy\\ hh:mm"/><numFmt numFmtId="165" formatCode="[Red]0 &quot;days&quot;"/></numFmts><fonts><font/></fonts><fills><fill><patternFill patternType="none"/></fill></fills><borders><border/></borders><cellXfs>${formats}</cellXfs></styleSheet>`,
    "xl/sharedStrings.xml": `<sst ${MAIN}>${each(strings, (text) => `<si><t>${text.replaceAll("<", "&lt;")}</t></si>`)}</sst>`,
    ...Object.fromEntries(pages),
  };
}
