const BLINK = 300; // milliseconds; an update quicker than this says nothing
const PATIENCE = 3000; // milliseconds of "Computing…" between asking whether that is still so
const UNDELIVERED = "The result did not reach this page. Move a control again, or reload the page.";

const clamp = (value, low, high) => Math.min(high, Math.max(low, value));
const percent = (fraction) => `${100 * fraction}%`;

// Even the same text would cost a new layout.
const write = (element, text) => element.textContent !== text && (element.textContent = text);

function add(parent, tag, className) {
  const child = parent.appendChild(document.createElement(tag));
  child.className = className;
  return child;
}

// Without a kernel, an input would leave the old results under new settings.
function disableInputs(el) {
  const inputs = "button, input, select, [role=tablist], .segbf-sidebar, .segbf-floor-stage, .segbf-track";
  const stillWorking = ":is(.segbf-player, .segbf-address, .segbf-banner) *, .segbf-hear";
  const scope = el.closest(".jp-OutputArea") ?? el.closest(".segbf-view");
  for (const input of scope?.querySelectorAll(inputs) ?? []) input.inert = !input.matches(stillWorking);
}

function render({ model, el }, watch) {
  el.classList.add("segbf-picture-host");
  const frame = add(el, "div", "segbf-picture");
  const image = add(frame, "img", "");
  const tracks = add(frame, "div", "");
  const status = add(frame, "div", "segbf-status");
  const error = add(frame, "div", "segbf-error");
  status.setAttribute("role", "status");
  error.setAttribute("role", "alert");
  image.draggable = false;

  function showSize() {
    const [width, height] = model.get("size");
    frame.style.aspectRatio = `${width} / ${height}`;
    frame.style.setProperty("--nominal-width", `${width}px`);
  }

  let received = 0;
  let shown = 0;
  async function showImage() {
    const png = model.get("png");
    if (!png?.byteLength) {
      if (received) frame.dataset.shown = frame.dataset.received = shown = ++received;
      URL.revokeObjectURL(image.src);
      return image.removeAttribute("src");
    }
    const turn = ++received;
    frame.dataset.received = received;
    const next = new Image();
    next.src = URL.createObjectURL(new Blob([png], { type: "image/png" }));
    await next.decode().catch(() => {});
    if (turn < shown) return URL.revokeObjectURL(next.src);
    const old = image.src;
    shown = turn;
    image.src = next.src;
    image.alt = model.get("alt");
    frame.dataset.shown = shown;
    dispatchEvent(new Event("segbf-shown"));
    if (old) URL.revokeObjectURL(old);
  }

  let undelivered = false;
  let slow = false;
  const timers = [];
  const stopTimers = () => timers.splice(0).forEach((timer) => clearTimeout(timer));
  function showSlow() {
    slow = true;
    showState();
  }
  function showState() {
    const lost = watch?.trouble === "lost";
    const computing = Boolean(model.get("status")) && !lost;
    undelivered &&= computing;
    slow &&= computing;
    if (!computing) stopTimers();
    else if (!timers.length) timers.push(setTimeout(showSlow, BLINK), setInterval(ask, PATIENCE));
    write(status, !slow || undelivered || watch?.trouble ? "" : model.get("status"));
    write(error, undelivered ? UNDELIVERED : model.get("error"));
    frame.setAttribute("aria-busy", !lost && Boolean((computing && !undelivered) || watch?.unanswered.size));
    frame.classList.toggle("segbf-failed", Boolean(error.textContent));
    frame.classList.toggle("segbf-clickable", model.get("clickable"));
    if (watch) watch.panel = el.closest(".jp-NotebookPanel") ?? watch.panel;
    if (lost) disableInputs(el);
  }

  function ask() {
    if (!undelivered && !watch?.unanswered.size) model.send({ working: String(Math.random()) });
  }
  // All that the kernel sent before this has arrived, and it has nothing more to send.
  model.on("change:_at_rest", () => {
    undelivered = true;
    showState();
  });

  function showCursor() {
    const [from, to] = model.get("span");
    model.get("tracks").forEach(({ limits: [low, high] }, index) => {
      const [span, cursor] = tracks.children[index]?.children ?? [];
      if (!cursor) return;
      const place = (value) => clamp((value - low) / (high - low), 0, 1);
      cursor.style.left = percent(place(model.get("cursor")));
      span.hidden = index > 0 || from === undefined;
      span.style.left = percent(place(from));
      span.style.width = percent(place(to) - place(from));
    });
  }

  function showTracks() {
    tracks.replaceChildren();
    model.get("tracks").forEach(({ box, limits }, index) => {
      const track = add(tracks, "div", "segbf-track");
      add(track, "div", "segbf-span");
      add(track, "div", "segbf-cursor");
      const [left, bottom, width, height] = box.map(percent);
      Object.assign(track.style, { left, bottom, width, height });
      listenForDrags(track, limits, index === 0 && model.get("selects"));
    });
    showCursor();
  }

  function listenForDrags(track, [low, high], selects) {
    let anchor = null;
    const at = (event) => {
      const { left, width } = track.getBoundingClientRect();
      return low + (high - low) * clamp((event.clientX - left) / width, 0, 1);
    };
    const held = holdTouches(track, (event) => track.onpointermove(event));
    track.onpointerdown = (event) => {
      anchor = at(event);
      track.setPointerCapture(event.pointerId);
      track.onpointermove(event);
    };
    track.onpointermove = (event) => {
      if (anchor === null || held()) return;
      if (!selects) {
        model.set("cursor", at(event));
        model.save_changes();
        track.dispatchEvent(new CustomEvent("segbf-drag", { bubbles: true, detail: at(event) }));
      } else if (Math.abs(at(event) - anchor) > (high - low) / 300) {
        model.set("span", [Math.min(anchor, at(event)), Math.max(anchor, at(event))]);
      }
    };
    track.onpointerup = track.onpointercancel = () => {
      anchor = null;
      model.save_changes();
    };
  }

  image.onclick = (event) => {
    if (!model.get("clickable")) return;
    const { left, bottom, width, height } = image.getBoundingClientRect();
    model.send({ x: (event.clientX - left) / width, y: (bottom - event.clientY) / height });
  };

  // Ask for a sharper image on a large or dense screen, in a few steps so that it is rare.
  const resizes = new ResizeObserver(() => {
    const needed = (frame.clientWidth * devicePixelRatio) / model.get("size")[0];
    const scale = clamp(Math.ceil(2 * (needed - 0.15)) / 2, 1, 2);
    if (frame.clientWidth && scale > model.get("scale")) {
      model.set("scale", scale);
      model.save_changes();
    }
  });
  resizes.observe(frame);

  watch?.addEventListener("change", showState);

  const watchers = [
    [showSize, ["size"]],
    [showImage, ["png"]],
    [showState, ["status", "error", "clickable"]],
    [showTracks, ["tracks", "selects"]],
    [showCursor, ["cursor", "span"]],
  ];
  for (const [show, names] of watchers) {
    for (const name of names) model.on(`change:${name}`, show);
    show();
  }
  return () => {
    resizes.disconnect();
    stopTimers();
    watch?.removeEventListener("change", showState);
    URL.revokeObjectURL(image.src);
  };
}

export default () => {
  let watch = null;
  return {
    initialize({ model }) {
      watch = watchKernel(model);
      watch?.pictures.push(model);
    },
    render: (view) => render(view, watch),
  };
};
