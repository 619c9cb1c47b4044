// Cuts a chart's texts to the room that they have, by their measured widths.

/** These repeat the sizes in shared.css, since a text is cut before it is an element. */
const PLAIN_FONT = "11.5px";
const BOLD_FONT = "600 11.5px";
const NAME_FONT = "600 13px";
/** A cut text of fewer letters says nothing. */
const FEWEST_LETTERS = 2;
/** The widths are forgotten at this many, as a board stays open for weeks. */
const MOST_WIDTHS = 50_000;

const textContext = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));
const fontFamily = getComputedStyle(document.body).fontFamily;
/** @type {Map<string, number>} */
const textWidths = new Map();

/**
 * @param {string} text
 * @param {string} font
 */
function widthOf(text, font) {
  const key = `${font}:${text}`;
  let width = textWidths.get(key);
  if (width === undefined) {
    if (textWidths.size >= MOST_WIDTHS) textWidths.clear();
    textContext.font = `${font} ${fontFamily}`;
    width = textContext.measureText(text).width;
    textWidths.set(key, width);
  }
  return width;
}

/**
 * @param {string} text
 * @param {number} room
 * @param {string} font
 * @param {(letters: string[], count: number) => string} cut Makes the text that keeps so many letters.
 */
function longestCut(text, room, font, cut) {
  if (widthOf(text, font) <= room) return text;
  const letters = [...text];
  const tooMany = bisect([...letters.keys()], (count) => widthOf(cut(letters, count), font) > room);
  return tooMany > FEWEST_LETTERS ? cut(letters, tooMany - 1) : "";
}

/**
 * As much of a text's beginning as fits.
 * @param {string} text
 * @param {number} room
 */
function fitted(text, room) {
  return longestCut(text, room, PLAIN_FONT, (letters, count) => `${letters.slice(0, count).join("")}…`);
}

/**
 * As much of both ends as fits, since long names of jobs often differ only in a number at the end.
 * @param {string} text
 * @param {number} room
 * @param {string} font
 */
function fittedEnds(text, room, font) {
  return longestCut(text, room, font, (letters, count) => {
    const head = count >> 1;
    return `${letters.slice(0, head).join("")}…${letters.slice(letters.length - (count - head)).join("")}`;
  });
}

/** @param {Row[]} rows */
function widestName(rows) {
  return greatest(rows.map((row) => widthOf(row.label, NAME_FONT)), 0);
}
