const TICK = 50; // milliseconds

function render({ model, el }) {
  el.classList.add("segbf-transport");
  el.innerHTML = `
    <button class="jupyter-button widget-button segbf-button mod-primary"></button>
    <input type="range" min="0"><output></output>`;
  const [button, range, readout] = el.children;
  range.setAttribute("aria-label", model.get("label"));
  range.title = "Drag, or step with the arrow keys";
  button.title = "Run through time";

  function show() {
    range.max = model.get("end");
    range.step = model.get("step");
    range.value = model.get("value");
    readout.textContent = `${model.get("label")} ${range.value}`;
  }
  model.on("change:value change:end", show);
  show();

  function move(value) {
    model.set("value", value);
    model.save_changes();
  }
  ignoreScrolling(range);
  range.oninput = () => move(Number(range.value));
  const follow = ({ target, detail }) => target.closest(".segbf-view")?.contains(el) && move(detail);
  addEventListener("segbf-drag", follow);

  let timer = null;
  function pause() {
    clearInterval(timer);
    timer = null;
    button.textContent = "Play";
  }
  function play() {
    if (model.get("value") >= model.get("end")) move(0);
    let last = performance.now();
    button.textContent = "Pause";
    timer = setInterval(() => {
      const now = performance.now();
      const next = model.get("value") + (model.get("speed") * (now - last)) / 1000;
      last = now;
      move(Math.min(next, model.get("end")));
      if (next >= model.get("end") || !el.offsetParent) pause();
    }, TICK);
  }
  button.onclick = () => (timer === null ? play() : pause());
  pause();
  return () => {
    pause();
    removeEventListener("segbf-drag", follow);
  };
}

export default { render };
