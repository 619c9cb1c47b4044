// A button that cannot be pressed by accident.
//
// It rests for a moment after any press, so a double tap does one thing wherever the second lands. It also rests when it has just
// appeared, moved or changed its words, as when a colleague's Start turns this one into Done.

import { h, useLayoutEffect, useRef, useState } from "../core/ui.js";

/** @import { Children } from "../core/ui.js" */

/** In milliseconds. */
const REST = 600;

/** @type {Set<() => void>} */
const everyRest = new Set();

/** @param {{text: string, onPress: () => void, kind?: string, disabled?: boolean, expanded?: boolean, children?: Children}} props */
export function Action({ text, onPress, kind, disabled, expanded, children }) {
  const button = useRef(/** @type {HTMLButtonElement | null} */ (null));
  const own = useRef({ isResting: true, timer: 0, look: "" }).current;
  const [, redraw] = useState({});

  function rest() {
    own.isResting = true;
    redraw({});
    clearTimeout(own.timer);
    own.timer = setTimeout(() => {
      own.isResting = false;
      redraw({});
    }, REST);
  }

  useLayoutEffect(() => {
    everyRest.add(rest);
    return () => {
      everyRest.delete(rest);
      clearTimeout(own.timer);
    };
  }, []);

  useLayoutEffect(() => {
    const look = `${text} ${button.current?.offsetTop}`;
    if (look === own.look) return;
    own.look = look;
    rest();
  });

  function onClick() {
    if (own.isResting) return;
    for (const restOne of everyRest) restOne();
    onPress();
  }

  // Unlike `disabled`, `aria-disabled` leaves the keyboard's focus where it is.
  return h("button", { ref: button, class: kind, disabled, "aria-disabled": own.isResting, "aria-expanded": expanded, onClick }, text, children);
}
