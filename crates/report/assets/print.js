// On screen a chart draws only what is in view, and a table only its first rows. Paper gets all of both.

/** The room for a chart on a landscape page of A4 or Letter, in pixels. */
const PAPER_WIDTH = 1000;
const PAPER_HEIGHT = 600;
/** A typical bar is printed at least so wide, so that its name can be read. */
const TYPICAL_BAR_WIDTH = 56;
/** The scale gives way if a row would be cut into more strips of time than these. */
const MOST_STRIPS = 12;
/** The room before the first bar and after the last, as a share of a strip. */
const STRIP_MARGIN = 0.015;

/**
 * The times that a row draws on, or `null` if it has none of its own.
 * @param {Row} row
 * @returns {Period | null}
 */
function extentOf(row) {
  const ofBars = (row.bars ?? []).flatMap((bar) => [bar.start, bar.end, ...(bar.window || [])]);
  const times = [...ofBars, ...(row.spread ?? []), row.deadline ?? NaN].filter(Number.isFinite);
  return times.length ? [least(times), greatest(times)] : null;
}

/**
 * The time that one strip covers.
 * @param {Chart} chart
 */
function stripLength(chart) {
  const whole = chart.range[1] - chart.range[0];
  const lengths = chart.rows.flatMap((row) => row.bars.map((bar) => bar.end - bar.start)).filter((length) => length > 0).sort((one, other) => one - other);
  if (!lengths.length) return whole;
  const legible = (lengths[lengths.length >> 1] * (PAPER_WIDTH - chart.leftAt(PAPER_WIDTH))) / TYPICAL_BAR_WIDTH;
  const longestRow = greatest(chart.rows.map(extentOf).map((extent) => (extent ? extent[1] - extent[0] : 0)));
  return Math.min(whole, Math.max(legible, longestRow / MOST_STRIPS));
}

/**
 * Runs of rows that fit on a page. A run also ends where the next row would need a further strip of time.
 * @param {PlacedRow[]} rows
 * @param {number} length
 */
function pageBlocks(rows, length) {
  /** @type {{rows: PlacedRow[], height: number, from: number, to: number}[]} */
  const blocks = [];
  for (const row of rows) {
    const [from, to] = extentOf(row) ?? [Infinity, -Infinity];
    const last = blocks.at(-1);
    const staysInStrip = last && (last.to - last.from > length || Math.max(last.to, to) - Math.min(last.from, from) <= length);
    if (last && staysInStrip && AXIS + last.height + row.height <= PAPER_HEIGHT) {
      last.rows.push(row);
      Object.assign(last, { height: last.height + row.height, from: Math.min(last.from, from), to: Math.max(last.to, to) });
    } else blocks.push({ rows: [row], height: row.height, from, to });
  }
  return blocks;
}

/**
 * One strip of time of these rows. That is one picture, unless a row is higher than a page.
 * @param {Chart} chart
 * @param {PlacedRow[]} rows
 * @param {number} from
 * @param {number} length
 */
function stripPictures(chart, rows, from, length) {
  let bottom = AXIS;
  const placed = [];
  for (const row of rows) {
    placed.push({ ...row, top: bottom });
    bottom += row.height;
  }
  const pictures = [];
  const frame = { from: from - STRIP_MARGIN * length, length: (1 + 2 * STRIP_MARGIN) * length, width: PAPER_WIDTH, thinnest: 2 };
  for (let top = 0; top + AXIS < bottom; top += PAPER_HEIGHT - AXIS) {
    const svg = drawn("svg");
    chart.drawInto(svg, placed, [], { ...frame, top, height: Math.min(PAPER_HEIGHT, bottom - top) });
    pictures.push(svg);
  }
  return pictures;
}

/** @param {Chart} chart */
function chartPictures(chart) {
  const length = stripLength(chart);
  const isWhole = length >= chart.range[1] - chart.range[0];
  const pictures = [];
  for (const block of pageBlocks(chart.rows, length)) {
    const start = isWhole || block.from > block.to ? chart.range[0] : block.from;
    const strips = isWhole ? 1 : Math.max(Math.ceil((block.to - start) / length), 1);
    for (let strip = 0; strip < strips; strip++) {
      const [from, to] = [start + strip * length, start + (strip + 1) * length];
      /** @param {PlacedRow} row */
      const isInStrip = (row) => (row.bars.length ? row.bars.some((bar) => bar.start <= to && bar.end >= from) : strip === 0);
      pictures.push(...stripPictures(chart, block.rows.filter(isInStrip), from, length));
    }
  }
  return pictures;
}

function unfoldForPrint() {
  foldAfterPrint();
  for (const element of /** @type {NodeListOf<ChartElement>} */ (document.querySelectorAll(".chart"))) {
    element.append(h("div.printed", null, chartPictures(element.chart)));
  }
  for (const list of document.querySelectorAll(".long")) list.dispatchEvent(new Event("unfold"));
}

function foldAfterPrint() {
  for (const pictures of document.querySelectorAll(".printed")) pictures.remove();
  for (const list of document.querySelectorAll(".long")) list.dispatchEvent(new Event("fold"));
}
