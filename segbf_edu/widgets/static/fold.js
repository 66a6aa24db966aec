// Fits a view to its own width and to the height of whatever scrolls it. views.css does the rest.

const PHONE = 640;
const SHORT = 600; // a narrow window of less height is zoomed in, or too small to show everything
const LEAST_HEIGHT = 220;

function render({ model, el }) {
  el.classList.add("segbf-fold");
  const button = el.appendChild(document.createElement("button"));
  button.className = "jupyter-button widget-button segbf-button";
  button.textContent = "More";
  button.setAttribute("aria-label", "More controls");
  button.setAttribute("aria-expanded", false);
  el.toggleAttribute("data-folds", model.get("folds"));
  button.onclick = () => {
    button.setAttribute("aria-expanded", el.closest(".segbf-view").toggleAttribute("data-open"));
    fit();
  };

  let describer = null;
  function fit() {
    const view = el.closest(".segbf-view");
    if (!view?.clientWidth) return;
    const notebook = view.closest(".jp-WindowedPanel-outer");
    const phone = view.clientWidth < PHONE;
    const narrow = view.clientWidth < model.get("wide");
    const short = narrow && innerHeight < Math.min(SHORT, innerWidth); // not an upright phone
    describer ??= keepDescribed(view);
    view.toggleAttribute("data-narrow", narrow);
    view.toggleAttribute("data-short", short);
    view.toggleAttribute("data-phone", phone);
    if (phone !== model.get("phone")) {
      model.set("phone", phone);
      model.save_changes();
    }
    const top = (element) => element.getBoundingClientRect().top;
    const screen = (notebook ?? document.documentElement).clientHeight;
    const bottom = top(view.closest(".segbf-app") ?? view) + screen - 6;
    view.style.setProperty("--segbf-height", `${bottom - top(view)}px`);

    const pair = view.querySelector(".segbf-pair");
    const picture = pair?.querySelector(".segbf-picture");
    if (picture?.clientWidth) {
      const [width, height] = picture.style.aspectRatio.split("/").map(Number);
      const room = bottom - top(pair);
      // What lies below gives way before the picture's labels become hard to read.
      const reserve = phone ? 0 : model.get("reserve");
      const wanted = Math.max(room - reserve, Math.min(room, 0.8 * height));
      const share = phone ? 1 : (pair.firstChild.style.flexGrow || 100) / 100;
      const widest = (Math.max(wanted, LEAST_HEIGHT) * width) / height / share;
      view.style.setProperty("--segbf-pair", short ? "100%" : `${Math.floor(widest)}px`);
      view.style.setProperty("--segbf-pair-top", `${top(pair) - top(view)}px`);
    }
    for (const part of [view, notebook, picture, pair?.previousSibling]) {
      if (part && !watched.has(part)) watched.add(part) && resizes.observe(part);
    }
  }

  // Fitting changes sizes, which an observer's own callback must not do.
  const soon = () => requestAnimationFrame(fit);
  const watched = new WeakSet();
  const resizes = new ResizeObserver(soon);
  resizes.observe(el);
  addEventListener("resize", soon);
  return () => {
    resizes.disconnect();
    describer?.disconnect();
    removeEventListener("resize", soon);
  };
}

export default { render };
