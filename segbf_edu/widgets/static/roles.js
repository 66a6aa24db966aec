// Tells screen readers what the parts of a view are. ipywidgets cannot set such attributes.

const TITLE = "Segmented beamforming";
// The containers of scores and sentences. They outlive their text, as a live region must.
const ANNOUNCED = `.segbf-caption, .segbf-verdict, .segbf-sentence, .segbf-warning.widget-html,
  .segbf-reference > :first-child, .segbf-listening > .widget-html`;
const PARTS = {
  ".segbf-stories": "Examples",
  ".segbf-opening .segbf-stories": "Steps",
  ".segbf-sidebar": "Controls",
  ".segbf-main": "Results",
  ".segbf-listening": "Sound and baselines",
};

function mark(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (element.getAttribute(name) !== String(value)) element.setAttribute(name, value);
  }
}

function addHeading(parent, tag, className, textContent) {
  if (parent.querySelector(`:scope > ${tag}`)) return;
  parent.prepend(Object.assign(document.createElement(tag), { className, textContent }));
}

// Under Voila the page is ours. A notebook's page has its own landmarks.
function describePage(view) {
  const ours = "voila" in document.body.dataset;
  const app = view.closest(".segbf-app");
  if (!app) {
    if (ours) document.getElementById("rendered_cells")?.setAttribute("role", "main");
    return;
  }
  const [bar, contents] = app.children;
  const page = view.parentElement;
  const tab = bar.querySelectorAll("li")[[...contents.children].indexOf(page)];
  if (!tab) return;
  if (ours) mark(bar, { role: "banner" });
  if (ours) mark(contents, { role: "main" });
  addHeading(bar, "h1", "segbf-title", TITLE);
  mark(tab.parentElement, { "aria-label": "Views" });
  mark(page, { role: "tabpanel", "aria-label": tab.textContent });
  addHeading(page, "h2", "segbf-unseen", tab.textContent);
}

function describeParts(view) {
  // A lesson has many views, and landmarks with the same names would be of no help there.
  const role = view.closest(".segbf-app") ? "region" : "group";
  for (const [selector, name] of Object.entries(PARTS)) {
    for (const part of view.querySelectorAll(selector)) mark(part, { role, "aria-label": name });
  }
  for (const text of view.querySelectorAll(ANNOUNCED)) mark(text, { "aria-live": "polite", "aria-atomic": true });
  for (const heading of view.querySelectorAll(".segbf-heading")) mark(heading, { role: "heading", "aria-level": 3 });
  for (const step of view.querySelectorAll(".segbf-stories button")) {
    mark(step, { "aria-current": step.classList.contains("mod-primary") });
  }
}

// Describes the view now, and its parts again as they arrive or change. Gives the observer.
function keepDescribed(view) {
  const matters = ({ target, addedNodes }) =>
    target.matches(".segbf-stories button") || [...addedNodes].some((node) => node.matches?.(".jupyter-widgets"));
  const observer = new MutationObserver((changes) => changes.some(matters) && describeParts(view));
  observer.observe(view, { subtree: true, childList: true, attributeFilter: ["class"] });
  describePage(view);
  describeParts(view);
  return observer;
}
