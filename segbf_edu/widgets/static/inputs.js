// Native sliders and menus. inputs.py explains how moves and values travel.

const SLIDER_KEYS = /^(Arrow|Page|Home|End)/;
const numberIn = (text) => parseFloat(text.replace("−", "-").replace(",", "."));

function add(parent, tag, className = "") {
  return Object.assign(parent.appendChild(document.createElement(tag)), { className });
}

// How each kind maps its value to the places of its handles, to text, and back.
function numbers(model) {
  const [min, max, step] = ["min", "max", "step"].map((name) => model.get(name));
  const decimals = String(step).split(".")[1]?.length ?? 0;
  const pair = model.get("_kind") === "range";
  return {
    ends: { min, max, step },
    places: [model.get("value")].flat(),
    text(place) {
      const fixed = place.toFixed(decimals);
      return Number(fixed) === place ? fixed : String(Number(place.toPrecision(4)));
    },
    value: (places) => (pair ? places : places[0]),
    typed: (text) => (pair ? text.split(/\s*[–-]\s*|\s+/) : [text]).map(numberIn),
  };
}

function options(model) {
  const labels = model.get("_options_labels");
  return {
    ends: { min: 0, max: labels.length - 1, step: 1 },
    places: [model.get("index")],
    text: (place) => labels[place],
    value: ([place]) => labels[place],
    typed(text) {
      if (labels.includes(text)) return [labels.indexOf(text)];
      const gaps = labels.map((label) => Math.abs(numberIn(label) - numberIn(text)));
      const least = Math.min(...gaps.filter(Number.isFinite));
      return [Number.isFinite(least) ? gaps.indexOf(least) : NaN];
    },
  };
}

function menu(model, el, move) {
  const select = add(el, "select");
  select.onchange = () => move(select.value);
  function show() {
    const labels = model.get("_options_labels");
    if (String(labels) !== String([...select.options].map(({ value }) => value))) {
      select.replaceChildren(...labels.map((label) => new Option(label, label)));
    }
    select.selectedIndex = model.get("index");
  }
  return { fields: { "": select }, show };
}

function slider(model, el, move) {
  const scale = () => (model.get("_kind") === "steps" ? options : numbers)(model);
  const rails = add(el, "div", "segbf-rails");
  const suffixes = model.get("_kind") === "range" ? [", from", ", to"] : [""];
  const handles = suffixes.map(() => Object.assign(add(rails, "input"), { type: "range" }));
  const readout = add(el, "div", "widget-readout");
  readout.setAttribute("aria-hidden", true); // the slider announces the same
  Object.assign(readout, { tabIndex: -1, spellcheck: false, title: "Click to type a value" });
  let shown = "";
  let typing = false;

  function announce(places) {
    const texts = places.map(scale().text);
    handles.forEach((handle, index) => handle.setAttribute("aria-valuetext", texts[index]));
    shown = texts.join(" – ");
    if (!typing && readout.textContent !== shown) readout.textContent = shown;
  }
  const positions = () => handles.map((handle) => handle.valueAsNumber);
  function send() {
    announce(positions());
    move(scale().value(positions()));
  }
  for (const handle of handles) {
    ignoreScrolling(handle);
    handle.oninput = () => {
      const crossed = handles[0].valueAsNumber > handles.at(-1).valueAsNumber;
      if (crossed) for (const other of handles) other.value = handle.value;
      if (model.get("_on_release")) announce(positions());
      else send();
    };
    if (model.get("_on_release")) handle.onchange = send;
    // JupyterLab would take these to move between cells.
    handle.onkeydown = (event) => {
      if (SLIDER_KEYS.test(event.key)) event.stopPropagation();
    };
  }

  readout.oninput = () => (typing = true);
  readout.onkeydown = (event) => {
    event.stopPropagation();
    if (event.key === "Escape") typing = false;
    if (event.key !== "Enter" && event.key !== "Escape") return;
    event.preventDefault();
    handles[0].focus();
  };
  readout.onblur = () => {
    const places = typing ? scale().typed(readout.textContent.trim()) : [];
    typing = false;
    readout.textContent = shown;
    if (places.length !== handles.length || !places.every(Number.isFinite)) return;
    places.sort((a, b) => a - b).forEach((place, index) => (handles[index].value = place));
    send();
  };

  function show() {
    const { ends, places, text } = scale();
    handles.forEach((handle, index) => Object.assign(handle, ends, { value: places[index] }));
    announce(places);
    readout.contentEditable = !model.get("disabled");
    // Room for the longest text, or the rail would change its length under the pointer.
    const texts = model.get("_options_labels") ?? [ends.min, ends.max].map(text);
    const longest = Math.max(...texts.map(({ length }) => length));
    readout.style.width = `${Math.max(6, handles.length * (longest + 2) - 2)}ch`;
  }
  return { fields: Object.fromEntries(suffixes.map((suffix, i) => [suffix, handles[i]])), show };
}

function render({ model, el }) {
  el.classList.add("segbf-input", `segbf-${model.get("_kind")}`);
  const label = add(el, "label", "widget-label");
  const name = `segbf-${Math.random().toString(36).slice(2)}`;
  let moves = 0;
  let awaited = null;

  function move(to) {
    awaited = `${name}-${++moves}`;
    model.send({ id: awaited, to });
  }
  const { fields, show } = (model.get("_kind") === "menu" ? menu : slider)(model, el, move);
  label.htmlFor = Object.values(fields)[0].id = name;

  function update() {
    if (label.textContent !== model.get("description")) label.textContent = model.get("description");
    label.title = model.get("help");
    for (const [suffix, field] of Object.entries(fields)) {
      field.setAttribute("aria-label", model.get("description") + suffix);
      field.setAttribute("aria-description", model.get("help"));
      field.disabled = model.get("disabled");
    }
    el.toggleAttribute("data-disabled", model.get("disabled"));
    if (model.get("_seen") === awaited) awaited = null;
    if (awaited === null) show();
  }
  model.on("change", update);
  model.on("unanswered", ({ id }) => {
    if (id === awaited) awaited = null;
    update();
  });
  update();
}

export default { render };
