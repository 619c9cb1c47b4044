// Bringing a file: from a drop, through what was understood, to a plan.

import { useFetched } from "../../core/fetched.js";
import { route } from "../../core/server.js";
import { Fragment, h, prose, useEffect, useRef, useState } from "../../core/ui.js";
import { post } from "../desk.js";
import { ActionButton } from "../parts/action.js";
import { ListCard } from "../parts/lists.js";
import { Cells } from "./cells.js";
import { Columns } from "./columns.js";
import { NextStep } from "./next-step.js";
import { RemarkText } from "./remark.js";
import { Settings } from "./settings.js";

/** @import { Place, Remark, Upload } from "../../core/api.js" */
/** @import { Site } from "../../core/connection.js" */

/**
 * What the parts of this page are given.
 * @typedef {object} Bringing
 * @property {Site} site
 * @property {Upload} upload
 * @property {(action: object) => Promise<boolean>} act Posts an action on the upload, and shows any refusal. Resolves to whether it was done.
 */

/** The server's own limit. It is checked here too, so that a large file is refused before it is sent. */
const MOST_MEBIBYTES = 16;
const OWN_ZONE = Intl.DateTimeFormat().resolvedOptions().timeZone;

/** @param {{site: Site}} props */
export function FilePage({ site }) {
  const { versions, may_write: mayWrite, scale } = site.pulse;
  /** @type {Upload | null | undefined} */
  const upload = useFetched("pages/upload", versions.desk).data;
  const [refusal, setRefusal] = useState(/** @type {string | null} */ (null));
  const [[sending, setSending], picker] = [useState(""), useRef(/** @type {HTMLInputElement | null} */ (null))];
  const timezone = scale?.zone ?? OWN_ZONE;
  const act = async (/** @type {object} */ action) => {
    const failure = await post("upload", action);
    setRefusal(failure);
    return failure === null;
  };
  const bring = async (/** @type {File | undefined} */ file) => {
    if (!file || !mayWrite) return;
    if (file.size > MOST_MEBIBYTES << 20) {
      setRefusal(`\`${file.name}\` is larger than ${MOST_MEBIBYTES} MiB, which is the limit. Bring fewer weeks at a time.`);
      return;
    }
    setSending(file.name);
    setRefusal(await post(route("upload/file", { name: file.name, timezone }), file));
    setSending("");
  };
  const isOver = useDropping(bring);
  const onChange = (/** @type {{currentTarget: HTMLInputElement}} */ { currentTarget }) => bring(currentTarget.files?.[0]).then(() => (currentTarget.value = ""));
  const choose = (/** @type {string} */ text, kind = "") => h("button", { type: "button", class: kind, disabled: !mayWrite, onClick: () => picker.current?.click() }, text);
  if (upload === undefined) return null;
  return h("div.stack.bringing", { class: isOver ? "dropping" : "" },
    h("input", { type: "file", ref: picker, hidden: true, "aria-label": "File", onChange }),
    upload && h("div.page-head", null,
      h("div", null, h("h1", null, upload.name), h("p", null, "What you mend here is kept on the board. Your own file stays as it is.")),
      choose("Another file"), h(ActionButton, { text: "Discard", run: () => act({ drop: {} }), disabled: !mayWrite })),
    !upload && h(Invitation, { isFirst: site.pulse.day === null, mayWrite },
      choose("Choose a file", "primary"), h(ActionButton, { text: "Start from the example", run: () => act({ example: { timezone } }), disabled: !mayWrite })),
    sending && h("p.alert", { role: "status" }, prose(`Reading \`${sending}\`…`)),
    refusal && h("p.alert.bad", { role: "alert" }, prose(refusal)),
    upload && h(Reading, { site, upload, act, key: upload.name }));
}

/**
 * Takes a file that is dropped anywhere in the window. Returns whether one is being dragged over it.
 * @param {(file: File | undefined) => void} onDrop
 */
function useDropping(onDrop) {
  const [isOver, setOver] = useState(false);
  useEffect(() => {
    const listener = (/** @type {DragEvent} */ event) => {
      event.preventDefault();
      setOver(event.type === "dragover");
      if (event.type === "drop") onDrop(event.dataTransfer?.files[0]);
    };
    const listening = new AbortController();
    for (const name of /** @type {const} */ (["dragover", "dragleave", "drop"])) addEventListener(name, listener, { signal: listening.signal });
    return () => listening.abort();
  });
  return isOver;
}

/** @param {{isFirst: boolean, mayWrite: boolean, children?: import("../../core/ui.js").Children}} props */
function Invitation({ isFirst, mayWrite, children }) {
  return h("section.invitation", null,
    h("h1", null, isFirst ? "Will each train leave on time?" : "Bring next week's file"),
    h("p", null, isFirst
      ? "Drop in your depot's file. You see what was understood, and get a plan that survives delays."
      : "Drop it here. Its trains join the running plan in a draft, which shows what they cost before anything is live."),
    h("div.toolbar", null, children),
    h("small", null, mayWrite
      ? `Excel, OpenDocument, CSV, Microsoft Project XML, Primavera, TMS, YAML or JSON, up to ${MOST_MEBIBYTES} MiB`
      : "Bringing a file needs the token for writing."));
}

/** @param {Bringing} props */
function Reading(props) {
  const { upload } = props;
  const [chosen, choose] = useState(/** @type {Place | null} */ (null));
  const remark = (/** @type {Remark} */ own) => h(RemarkText, { ...props, remark: own, choose });
  const error = upload.error && !upload.only_merges && h("section.card.stack.failed", { "aria-label": "What is wrong" },
    h("h2", null, "This cannot be read yet"), h("p", { role: "alert" }, remark(upload.error)),
    upload.sheets.length > 0 && h("small", null, upload.is_spreadsheet ? "Mend the cell below, or say what a column means." : "Mend the line below."));
  return h(Fragment, null,
    error || h(NextStep, props),
    upload.warnings.length > 0 && h(ListCard, { title: "Assumed or left out", items: upload.warnings, entry: (own) => h("li", null, remark(own)), empty: "", first: 4 }),
    upload.sheets.length > 0 && h(Cells, { ...props, chosen }),
    upload.columns.length > 0 && h(Columns, props),
    upload.sheets.length > 0 && h(Settings, props));
}
