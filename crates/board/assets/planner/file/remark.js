// An error or a warning of the reader. Where it advises a flag of the command line, there is a button that does the same.

import { h, prose, withNames } from "../../core/ui.js";
import { placeText } from "./cells.js";

/** @import { Place, Remark } from "../../core/api.js" */
/** @import { Bringing } from "./file.js" */

/** As a shell takes it, with `'\''` for an apostrophe. */
const COLUMN_FLAG = /(?:add )?--column '((?:[^']|'\\'')*)=([^'=]*)'/;
const START_FLAG = "add --start DATE";

/** @param {Bringing & {remark: Remark, choose: (place: Place) => void}} props */
export function RemarkText({ site, upload, act, remark: { text, place }, choose }) {
  // Each flag leaves its heading and its meaning between two pieces of the text.
  const [first, ...rest] = text.replace(START_FLAG, "set the start under Time below").split(COLUMN_FLAG);
  const parts = [prose(first)];
  for (let at = 0; at < rest.length; at += 3) {
    const [heading, meaning] = [rest[at].replaceAll("'\\''", "'"), rest[at + 1]];
    const onClick = () => act({ column: { heading, meaning } });
    const offer = meaning === "ignore" ? `ignore ${heading}` : `read ${heading} as ${meaning}`;
    parts.push([h("button.link", { type: "button", disabled: !site.pulse.may_write, onClick }, offer)], withNames(rest[at + 2]));
  }
  return h("span", null, place && [h("button.link", { type: "button", onClick: () => choose({ ...place }) }, placeText(place, upload.is_spreadsheet)), ": "], parts);
}
