// A grid of buttons, one for each C and τ. A click asks the kernel to take that setting.

function add(parent, tag, text = "") {
  const node = parent.appendChild(document.createElement(tag));
  node.textContent = text;
  return node;
}

function render({ model, el }) {
  el.classList.add("segbf-map");
  const head = add(el, "p");
  add(head, "b", "SI-SDR improvement over C and τ");
  const note = add(head, "span");
  const bar = add(head, "progress");
  const start = add(head, "button");
  const grid = add(el, "div");
  const [columns, rows] = [model.get("columns"), model.get("rows")];
  bar.setAttribute("aria-label", "Progress of the map");
  start.className = "jupyter-button widget-button segbf-button";
  start.onclick = () => model.send({ toggle: true });
  grid.style.gridTemplateColumns = `auto repeat(${columns.length}, 1fr)`;

  const cells = rows.flatMap((row, r) => {
    add(grid, "span", row);
    return columns.map((column, c) => {
      const cell = add(grid, "button");
      cell.title = `Set ${column}, ${row}`;
      cell.onclick = () => model.send({ cell: r * columns.length + c });
      return cell;
    });
  });
  for (const label of ["", ...columns]) add(grid, "span", label);

  function show() {
    const [values, running, usable] = ["cells", "running", "usable"].map((key) => model.get(key));
    const done = values.filter(Boolean).length;
    cells.forEach((cell, index) => {
      const { text = "", fill = "", ink = "", best = false } = values[index] ?? {};
      Object.assign(cell, { textContent: text, disabled: !usable });
      Object.assign(cell.style, { background: fill, color: ink, fontWeight: best ? 800 : "" });
      cell.setAttribute("aria-pressed", index === model.get("current"));
    });
    Object.assign(bar, { max: cells.length, value: done, hidden: !running });
    note.textContent = running ? `${done} of ${cells.length}` : done ? "dB. Click to set the sliders." : "";
    if (!usable) note.textContent = "This method has no C or τ.";
    start.textContent = running ? "Stop" : "Compute map";
    start.disabled = !usable || done === cells.length;
  }
  for (const key of ["cells", "running", "usable", "current"]) model.on(`change:${key}`, show);
  show();
}

export default { render };
