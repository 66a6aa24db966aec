// The script of a slide deck. It is placed after page.js, which makes the sliders and players.

const deck = document.querySelector(".deck");
const slides = [...deck.children];
// Each key press leads to the next stop: a slide, with some of its fragments revealed.
const stops = slides.flatMap((slide, number) => {
  const fragments = [...slide.querySelectorAll(".fragment")];
  return [null, ...fragments].map((_, revealed) => ({ slide, number, fragments, revealed }));
});
const LARGEST_FIT = 1.7; // which makes text of 16 pixels readable from the back of a room
let currentStop = 0;

// Enlarge a slide's content as far as it fits, in height and in the width of its listings.
function scaleToFit(slide) {
  const content = slide.querySelector(".content");
  const { paddingTop, paddingBottom } = getComputedStyle(slide);
  const room = slide.clientHeight - parseFloat(paddingTop) - parseFloat(paddingBottom);
  const boxes = [...content.querySelectorAll("pre, table, .display, .output")];
  let scale = LARGEST_FIT;
  for (; scale > 0.1; scale *= 0.96) {
    slide.style.setProperty("--fit", scale);
    const scrolls = boxes.some((box) => box.scrollWidth > box.clientWidth + 1);
    if (content.offsetHeight * scale <= room && (!scrolls || scale < 0.6)) break;
  }
  return scale;
}

// Use whichever layout lets the content be larger.
function fit(slide) {
  slide.classList.add("beside");
  const beside = scaleToFit(slide);
  slide.classList.remove("beside");
  if (scaleToFit(slide) >= beside) return;
  slide.classList.add("beside");
  scaleToFit(slide);
}

function silence(slide) {
  for (const button of slide.querySelectorAll(".segbf-play")) {
    if (button.textContent === "Pause") button.click();
  }
  for (const media of slide.querySelectorAll("audio, video")) media.pause();
}

function goTo(index) {
  const before = stops[currentStop].slide;
  currentStop = Math.min(Math.max(index, 0), stops.length - 1);
  const { slide, number, fragments, revealed } = stops[currentStop];
  if (slide !== before) silence(before);
  for (const other of slides) other.classList.toggle("current", other === slide);
  fragments.forEach((fragment, place) => fragment.classList.toggle("revealed", place < revealed));
  fit(slide);
  document.querySelector("#place").textContent = `${number + 1} / ${slides.length}`;
  history.replaceState(null, "", `#${number + 1}`);
}

function followAddress() {
  const number = Math.min(Number(location.hash.slice(1)), slides.length) - 1;
  goTo(stops.findIndex((stop) => stop.number === number));
}

function fillWindow() {
  const scale = Math.min(innerWidth / deck.offsetWidth, innerHeight / deck.offsetHeight);
  deck.style.setProperty("--stage", scale);
}

// By the ID of the button that also does it.
const actions = {
  previous: () => goTo(currentStop - 1),
  next: () => goTo(currentStop + 1),
  notes: () => deck.classList.toggle("with-notes"),
  "full-screen": () =>
    document.fullscreenElement ? document.exitFullscreen() : document.documentElement.requestFullscreen(),
};
// A presenter's remote control sends Page Up and Page Down, so these always turn the slide.
const always = { PageUp: actions.previous, PageDown: actions.next, n: actions.notes, f: actions["full-screen"] };
const unlessOnSlider = {
  ArrowLeft: actions.previous,
  ArrowRight: actions.next,
  Home: () => goTo(0),
  End: () => goTo(stops.length - 1),
};

for (const [id, action] of Object.entries(actions)) document.getElementById(id).onclick = action;
addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.altKey || event.metaKey) return;
  let action = always[event.key] ?? always[event.key.toLowerCase()];
  if (!event.target.matches("input, audio, video")) action ??= unlessOnSlider[event.key];
  if (event.key === " " && event.target === document.body) action = actions.next;
  if (!action) return;
  event.preventDefault();
  action();
});
deck.addEventListener("toggle", () => fit(stops[currentStop].slide), true);
addEventListener("load", () => slides.forEach(fit)); // pictures and players now have their sizes
addEventListener("resize", fillWindow);
addEventListener("hashchange", followAddress);
fillWindow();
followAddress();
