// One picture of the floor: a beam pattern, the paths and talkers on it, and handles to drag.

const STAR = "0,-13 3.5,-4.6 12.4,-4 5.6,1.8 7.6,10.5 0,5.8 -7.6,10.5 -5.6,1.8 -12.4,-4 -3.5,-4.6";
const HINT = "Drag it, or use the arrow keys.";

const floats = ({ buffer, byteOffset, byteLength }) =>
  new Float32Array(buffer.slice(byteOffset, byteOffset + byteLength));

// A screen reader would announce even the same text again.
function write(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

// The level of wᴴa in each cell. Both come as pairs of real and imaginary parts.
function paintPattern(canvas, { shape: [rows, columns, mics], range: [low, high], palette }, a, w) {
  const image = new ImageData(columns, rows);
  for (let cell = 0; cell < rows * columns; cell++) {
    let [re, im] = [0, 0];
    for (let k = 0, at = 2 * mics * cell; k < 2 * mics; k += 2, at += 2) {
      re += w[k] * a[at] + w[k + 1] * a[at + 1];
      im += w[k] * a[at + 1] - w[k + 1] * a[at];
    }
    const share = (10 * Math.log10(re * re + im * im) - low) / (high - low);
    const colour = 4 * Math.round(255 * Math.min(1, Math.max(0, share)));
    for (let part = 0; part < 4; part++) image.data[4 * cell + part] = palette[colour + part];
  }
  Object.assign(canvas, { width: columns, height: rows });
  canvas.getContext("2d").putImageData(image, 0, 0);
}

function createPanel(parent, onNewHandle) {
  const root = add(parent, "div", { class: "segbf-floor-panel" });
  const head = add(root, "div", { class: "segbf-floor-head" });
  const [title, note] = [add(head, "b"), add(head, "span")];
  const stage = add(root, "div", { class: "segbf-floor-stage" });
  const canvas = add(stage, "canvas");
  // By default an svg is an image, whose buttons a screen reader would not offer.
  const svg = add(stage, "svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "group" });
  const [drawing, handles, talkers] = [0, 1, 2].map(() => add(svg, "g"));
  const result = add(root, "div", { class: "segbf-result", hidden: "", "aria-live": "polite", "aria-atomic": true });
  const whose = add(result, "i", { class: "segbf-unseen" });
  const [score, gain] = [add(result, "b"), add(result, "span")];
  const hear = add(result, "button", { class: "segbf-hear", "aria-pressed": false }, "Hear");

  // Text keeps the page's size, however much the drawing is scaled.
  const resizes = new ResizeObserver(() => {
    if (stage.clientWidth) svg.style.setProperty("--shrink", WIDTH / stage.clientWidth);
  });
  resizes.observe(stage);

  let plan, view, field, arrivals, weights, painted;
  let response = {};
  let paths = [];
  let markers = [];
  const polyline = (points) => points.map(view.toScreen).join(" ");
  const at = (point) => `translate(${view.toScreen(point)})`;

  function place(node, item, point) {
    const [x, y] = item.points[point].map((value) => value.toFixed(2));
    const name = item.kind === "interferer" ? `${item.name}, waypoint ${point + 1}` : item.name;
    set(node, { transform: at(item.points[point]), "aria-label": name, "data-x": x, "data-y": y });
    node.querySelector("title").textContent = `${name}: ${x} m, ${y} m. ${HINT}`;
  }

  function drawHandle(node, item, point) {
    node.replaceChildren();
    add(node, "title");
    add(node, "circle", { class: "grip", r: 16 });
    if (item.kind === "interferer") {
      add(node, "circle", { class: "waypoint", r: 5.5, stroke: item.colour });
    } else if (item.kind === "target") {
      add(node, "polygon", { class: "marker", points: STAR, fill: item.colour });
    } else {
      const [x, y] = view.toScreen(item.points[0]);
      add(node, "circle", { class: "stand", r: 13 });
      for (const [cx, cy] of item.mics.map(view.toScreen)) {
        add(node, "circle", { class: "mic", cx: cx - x, cy: cy - y, r: 2.2 });
      }
    }
    if (item.kind !== "interferer") add(node, "text", { class: "label", y: 14, dy: "0.95em" }, item.name);
    place(node, item, point);
  }

  function showPlan(latest) {
    [plan, view] = [latest, projection(latest.corners)];
    const { x, y, width, height } = view.box;
    const share = (value, whole) => `${(100 * value) / whole}%`;
    Object.assign(canvas.style, {
      left: share(x, WIDTH), top: share(y, HEIGHT), width: share(width, WIDTH), height: share(height, HEIGHT),
    });
    const outline = plan.corners.map(view.toScreen);
    const cut = outline.map(([px, py]) => `${share(px - x, width)} ${share(py - y, height)}`);
    canvas.style.clipPath = `polygon(${cut})`;

    drawing.replaceChildren();
    talkers.replaceChildren();
    add(drawing, "polygon", { class: "walls", points: outline.join(" ") });
    const [across, along] = view.room.map((metres) => `${Number(metres.toFixed(1))} m`);
    add(drawing, "text", { class: "size", x: x + width / 2, y: y + height + 15 }, across);
    add(drawing, "text", { class: "size", transform: `translate(${x - 7},${y + height / 2}) rotate(-90)` }, along);
    paths = plan.items.map((item) =>
      ["halo", "path"].map((kind) =>
        add(drawing, "polyline", { class: `${kind} ${item.motion}`, points: polyline(item.curve), color: item.colour })));
    markers = plan.items.map((item, index) => {
      if (!item.number && item.points.length === 1) return null;
      const node = add(talkers, "g", { class: "talker", "data-item": index });
      add(node, "circle", { class: "marker", fill: item.colour });
      add(node, "text", { class: "number", dy: "0.36em" }, item.mark);
      return { item, index, node, label: add(node, "text", { class: "label", dy: "-1.15em" }) };
    }).filter(Boolean);

    // Handles outlive a redraw, so that the one in use keeps the keyboard's focus and the pointer.
    const unused = new Map([...handles.children].map((node) => [node.dataset.key, node]));
    plan.items.forEach((item, index) => item.points.forEach((_, point) => {
      const name = `${index}.${point}`;
      let node = unused.get(name);
      if (!unused.delete(name)) {
        node = add(handles, "g", { class: "handle", tabindex: 0, role: "button", "data-key": name });
        onNewHandle(node);
      }
      drawHandle(node, item, point);
    }));
    for (const node of unused.values()) node.remove();
  }

  // While a point is dragged, its path is drawn with straight lines.
  function showMove({ item, point }) {
    place(handles.querySelector(`[data-key="${item}.${point}"]`), plan.items[item], point);
    for (const line of paths[item]) set(line, { points: polyline(plan.items[item].points) });
  }

  function showSelected(choice) {
    for (const node of handles.children) {
      node.classList.toggle("selected", node.dataset.key === `${choice?.item}.${choice?.point}`);
    }
  }

  // Talkers, labels and the pattern all show the same frame.
  function showFrame(frame, moved) {
    const sample = (values) => values?.[Math.min(frame, values.length - 1)];
    if (response.shows_time) note.textContent = `at ${(frame * plan.tick).toFixed(1)} s`;
    for (const { item, index, node, label } of markers) {
      const follows = index === moved?.item && (item.points.length === 1 || moved.carried);
      set(node, { transform: at(follows ? item.points[moved.point] : sample(item.track)) });
      const silent = !sample(item.sounding);
      node.classList.toggle("silent", silent);
      label.textContent = silent ? "silent" : (sample(response.suppression?.[item.number - 1]) ?? "");
    }
    plan.items.forEach((item, index) => {
      if (item.kind !== "target" || item.points.length > 1) return; // those have a marker
      const node = handles.querySelector(`[data-key="${index}.0"]`);
      const silent = !sample(item.sounding);
      node.classList.toggle("silent", silent);
      node.querySelector(".label").textContent = silent ? `${item.name} (silent)` : item.name;
    });
    if (frame === painted) return;
    painted = frame;
    const size = 2 * field?.shape?.[2];
    if (!weights || weights.length !== response.frames * size) return void (canvas.width = 0);
    const first = Math.min(frame, response.frames - 1) * size;
    paintPattern(canvas, field, arrivals, weights.subarray(first, first + size));
  }

  function showResponse(latest, latestField) {
    if (latestField !== field) arrivals = latestField.arrivals && floats(latestField.arrivals);
    [response, field, painted] = [latest, latestField, null];
    weights = response.weights && floats(response.weights);
    [title.textContent, note.textContent] = [response.title, response.note ?? ""];
    write(whose, `${response.title}: `);
    write(score, response.score ?? "");
    write(gain, response.gain ?? "");
    set(svg, { "aria-label": `The room from above: ${response.title}` });
    result.hidden = response.score === undefined;
    set(hear, { "data-hear": response.title, "aria-label": `Hear ${response.title}` });
  }

  function pointed({ clientX, clientY }) {
    return view.toRoom(new DOMPoint(clientX, clientY).matrixTransform(svg.getScreenCTM().inverse()));
  }

  const close = () => resizes.disconnect();
  return { svg, handles, showPlan, showMove, showSelected, showFrame, showResponse, pointed, close };
}
