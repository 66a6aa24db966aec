// One transport for several takes. Serves the Player widget and the kernel-free listen().

function element(tag, className, parent) {
  const node = document.createElement(tag);
  node.className = className;
  parent.append(node);
  return node;
}

function createPlayer(parent, { onTime = () => {}, onRest = () => {}, onSelect = () => {}, onHeard = () => {} } = {}) {
  const root = element("div", "segbf-player", parent);
  const transport = element("div", "segbf-deck", root);
  const play = element("button", "segbf-play", transport);
  const seek = element("input", "segbf-seek", transport);
  const readout = element("span", "segbf-readout", transport);
  const save = element("a", "segbf-save", transport);
  const choices = element("div", "segbf-takes", root);
  Object.assign(seek, { type: "range", min: 0, max: 0, step: 0.01, value: 0 });
  seek.setAttribute("aria-label", "Time");
  ignoreScrolling(seek);
  choices.setAttribute("role", "group");
  choices.setAttribute("aria-label", "Clip to hear");
  save.textContent = "Save WAV";
  save.title = "Download the clip that is selected";

  let takes = []; // { name, url, audio, button }
  let current = null;
  let playing = false;
  let time = 0;
  let frame = 0;
  let previewing = false; // The time was chosen to show something, and not to play from.

  function show() {
    const length = current?.audio.duration;
    if (Number.isFinite(length)) seek.max = length;
    else if (!current) seek.max = 0;
    const shown = Number.isFinite(length) ? Math.min(time, length) : time;
    if (!previewing) time = shown; // a preview may be meant for a longer clip that is still to come
    seek.value = shown;
    readout.dataset.clip = current?.name ?? "";
    play.title = current ? `The clip is: ${current.name}` : "";
    readout.textContent = `${shown.toFixed(1)} / ${Number(seek.max).toFixed(1)} s`;
    const label = playing ? "Pause" : "Play";
    if (play.textContent !== label) play.textContent = label;
    play.disabled = !current;
    onTime(shown);
    onHeard(playing ? current.name : null);
  }

  function follow() {
    if (playing && current.audio.readyState > 0) time = current.audio.currentTime;
  }

  // Its tab, in the dashboard, in JupyterLab or in the browser, is no longer the one in front.
  const left = () => document.hidden || !root.isConnected || root.closest(".lm-mod-hidden");

  function tick() {
    if (playing && left()) return stop();
    follow();
    show();
    if (playing) frame = requestAnimationFrame(tick);
  }

  function stop() {
    follow();
    playing = false;
    current?.audio.pause();
    show();
    onRest(time);
  }

  function start() {
    playing = true;
    current.audio.currentTime = time;
    // Switching takes aborts a play() that is still starting, which is no failure.
    current.audio.play().catch((error) => error.name !== "AbortError" && stop());
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(tick);
  }

  function select(name) {
    const next = takes.find((take) => take.name === name) ?? takes[0] ?? null;
    if (next?.audio !== current?.audio) {
      follow();
      current?.audio.pause();
      current = next;
      playing &&= next !== null;
      if (playing) start();
    }
    current = next;
    for (const take of takes) take.button.setAttribute("aria-pressed", take === current);
    save.hidden = !current;
    if (current) Object.assign(save, { href: current.url, download: `${current.name}.wav` });
    show();
  }

  function createTake(name, url, old) {
    const button = old?.button ?? element("button", "segbf-take", choices);
    button.textContent = button.title = name;
    button.onclick = () => {
      select(name);
      onSelect(name);
    };
    const audio = old?.url === url ? old.audio : element("audio", "", root);
    if (audio !== old?.audio) {
      Object.assign(audio, { preload: "auto", src: url, onloadedmetadata: show });
      audio.ontimeupdate = () => playing && left() && stop(); // a hidden page has no ticks
      audio.onended = () => audio === current?.audio && stop();
    }
    audio.dataset.take = name;
    return { name, url, audio, button };
  }

  function setTakes(sources, selected) {
    const before = takes;
    takes = sources.map(({ name, url }, index) => createTake(name, url, before[index]));
    select(selected);
    before.forEach((old, index) => {
      if (old.audio !== takes[index]?.audio) old.audio.remove();
      if (index >= takes.length) old.button.remove();
    });
  }

  function moveTo(seconds) {
    previewing &&= seconds === time;
    time = Math.max(0, seconds);
    if (playing) current.audio.currentTime = time;
    show();
  }

  function preview(seconds) {
    if (playing) stop();
    moveTo(seconds);
    previewing = true;
    onRest(time);
  }

  function toggle() {
    if (playing) return stop();
    if (previewing || time >= seek.max - 0.05) time = 0;
    previewing = false;
    start();
  }

  function hear(name) {
    if (!takes.some((take) => take.name === name)) return;
    if (!playing || name === current.name) {
      select(name);
      toggle();
    } else select(name);
    onSelect(name);
  }

  play.onclick = toggle;
  seek.oninput = () => moveTo(Number(seek.value));
  seek.onchange = () => onRest(time);
  select();
  return { setTakes, moveTo, show, preview, hear };
}

function upgradePlainPlayers() {
  for (const box of document.querySelectorAll(".segbf-listen:not([data-ready])")) {
    const sources = [...box.querySelectorAll("figure")].map((figure) => ({
      name: figure.querySelector("figcaption").textContent,
      url: figure.querySelector("audio").src,
    }));
    box.dataset.ready = "";
    box.replaceChildren();
    createPlayer(box).setTakes(sources);
  }
}

function render({ model, el }) {
  let followers = [];
  let leading = false;
  let heard = null;
  const report = (key) => (value) => {
    model.set(key, value);
    model.save_changes();
  };
  const player = createPlayer(el, {
    onTime(time) {
      // Set but not saved: a link between widgets would send every tick to the kernel.
      leading = true;
      for (const follower of followers) follower.set("cursor", time);
      leading = false;
    },
    onRest: report("position"),
    onSelect: report("selected"),
    onHeard(name) {
      if (name === heard) return;
      heard = name;
      for (const button of el.closest(".segbf-view")?.querySelectorAll("[data-hear]") ?? []) {
        button.setAttribute("aria-pressed", button.dataset.hear === name);
      }
    },
  });

  function hear({ target }) {
    const button = target.closest?.("[data-hear]");
    if (button?.closest(".segbf-view")?.contains(el)) player.hear(button.dataset.hear);
  }
  addEventListener("click", hear);

  let files = []; // { data, url }
  function load() {
    const before = files;
    const names = model.get("_names");
    files = names.map((_, index) => {
      const data = model.get(`_wav${index}`);
      if (before[index]?.data === data) return before[index];
      return { data, url: URL.createObjectURL(new Blob([data], { type: "audio/wav" })) };
    });
    const sources = names.map((name, index) => ({ name, url: files[index].url }));
    player.setTakes(sources, model.get("selected"));
    for (const old of before) if (!files.includes(old)) URL.revokeObjectURL(old.url);
  }

  function seek(_, time) {
    if (leading) return;
    player.moveTo(time);
    report("position")(time);
  }

  async function findFollowers() {
    const ids = model.get("followers").map((name) => name.replace("IPY_MODEL_", ""));
    const found = await Promise.all(ids.map((id) => model.widget_manager.get_model(id)));
    for (const follower of followers) follower.off("change:cursor", seek);
    followers = found;
    for (const follower of followers) follower.on("change:cursor", seek);
    player.show();
  }

  model.on("change", load);
  model.on("change:position", () => player.moveTo(model.get("position")));
  model.on("change:followers", findFollowers);
  findFollowers();
  load();
  const preview = () => player.preview(model.get("_preview")[0]);
  model.on("change:_preview", preview);
  if (model.get("_preview")[0] === model.get("position")) preview();
  else player.moveTo(model.get("position"));
  return () => {
    removeEventListener("click", hear);
    for (const follower of followers) follower.off("change:cursor", seek);
    player.setTakes([]);
    for (const { url } of files) URL.revokeObjectURL(url);
  };
}

export default { render };
