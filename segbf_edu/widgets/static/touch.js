// A finger that lands on a control may be about to scroll the page, so it changes nothing until
// it has moved sideways or has been lifted where it landed.

const SLOP = 16; // pixels; a browser has begun any scroll by then

// Returns a function that says whether input is being held back. `meant(event)` ends the wait.
function holdTouches(element, meant) {
  let first = null;
  let held = false;
  const on = (type, action) => element.addEventListener(type, action, { passive: true });
  function decide(event) {
    if (!first) return;
    const across = Math.abs(event.clientX - first.clientX);
    const down = Math.abs(event.clientY - first.clientY);
    if (event.type === "pointerup" ? down > SLOP : across <= Math.max(SLOP, down)) return;
    [first, held] = [null, false];
    meant(event);
  }
  on("pointerdown", (event) => {
    held = event.pointerType !== "mouse";
    first = held ? event : null;
  });
  on("pointermove", decide);
  on("pointerup", decide);
  on("pointercancel", () => (first = null)); // it scrolls, and a slider may still follow it
  for (const type of ["touchend", "touchcancel", "keydown"]) on(type, () => (held = false));
  return () => held;
}

// For an <input type="range">. Call it before the slider is given any other listener.
function ignoreScrolling(slider) {
  let before = null;
  let wanted = null;
  let replayed = false;
  const fire = (type) => slider.dispatchEvent(new Event(type));
  const held = holdTouches(slider, () => {
    if (wanted === null) return;
    slider.value = wanted;
    replayed = true;
    fire("input");
  });
  slider.addEventListener("pointerdown", () => {
    [before, wanted, replayed] = [slider.value, null, false];
  });
  slider.addEventListener("pointerup", () => replayed && fire("change"));
  slider.addEventListener("input", (event) => {
    if (!held()) return;
    event.stopImmediatePropagation();
    [wanted, slider.value] = [slider.value, before];
  });
}

