// Why a train is at risk, or was late.

import { useFetched } from "../../core/fetched.js";
import { h, prose } from "../../core/ui.js";
import { percent } from "../../core/words.js";
import { meter } from "../parts/figures.js";
import { ListCard } from "../parts/lists.js";

/** @import { Explanation } from "../../core/api.js" */

/** @param {{id: string, version: string, title: string}} props */
export function Why({ id, version, title }) {
  /** @type {import("../../core/fetched.js").Fetched<Explanation>} */
  const { data, refusal } = useFetched(`explain/${encodeURIComponent(id)}`, version);
  const entry = (/** @type {Explanation["causes"][0]} */ { text, share }) =>
    h("li", null, h("div", null, prose(text), meter(share)), h("span.share", null, percent(share)));
  const waiting = refusal?.message ?? "Working it out…";
  return h(ListCard, { title, items: data?.causes ?? [], entry, empty: data ? data.text.replaceAll("`", "") : waiting, first: 4 });
}
