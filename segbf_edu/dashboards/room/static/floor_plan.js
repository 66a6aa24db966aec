// A floor plan whose points can be dragged. The kernel owns the scene: this asks for an edit,
// and draws whatever plan comes back.

const WIDTH = 500;
const HEIGHT = 372;
const PADDING = 18;
const KEY_STEPS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const KEY_PAUSE_MS = 350;
const HINT = "Drag it, or use the arrow keys.";

function add(parent, tag, attributes = {}, text = "") {
  const inSvg = tag === "svg" || parent instanceof SVGElement;
  const node = inSvg
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  set(node, attributes).textContent = text;
  parent.append(node);
  return node;
}

function set(node, attributes) {
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
  return node;
}

// Distance from the nearest wall: positive inside the room, negative outside.
function clearance([x, y], corners) {
  let inside = false;
  let nearest = Infinity;
  corners.forEach(([ax, ay], index) => {
    const [bx, by] = corners[(index + 1) % corners.length];
    const [dx, dy] = [bx - ax, by - ay];
    if (ay > y !== by > y && x < ax + (dx * (y - ay)) / dy) inside = !inside;
    const along = Math.min(1, Math.max(0, ((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy)));
    nearest = Math.min(nearest, Math.hypot(x - ax - along * dx, y - ay - along * dy));
  });
  return inside ? nearest : -nearest;
}

// The last point on the way from `from` to `to` that is allowed.
function stopShort(from, to, allowed) {
  let [good, bad] = [from, to];
  for (let step = 0; step < 16; step++) {
    const middle = [(good[0] + bad[0]) / 2, (good[1] + bad[1]) / 2];
    if (allowed(middle)) good = middle;
    else bad = middle;
  }
  return good;
}

function projection(corners) {
  const [xs, ys] = [0, 1].map((axis) => corners.map((corner) => corner[axis]));
  const [left, right, bottom, top] = [xs, ys].flatMap((v) => [Math.min(...v), Math.max(...v)]);
  const room = [right - left, top - bottom];
  const scale = Math.min((WIDTH - 2 * PADDING) / room[0], (HEIGHT - 2 * PADDING) / room[1]);
  const [x0, y0] = [(WIDTH - scale * room[0]) / 2, (HEIGHT - scale * room[1]) / 2];
  return {
    room,
    box: { x: x0, y: y0, width: scale * room[0], height: scale * room[1] },
    toScreen: ([x, y]) => [x0 + scale * (x - left), y0 + scale * (top - y)],
    toRoom: ({ x, y }) => [left + (x - x0) / scale, top - (y - y0) / scale],
  };
}

function paintResponse(canvas, { levels, shape: [count, rows, columns], palette }, share) {
  const first = Math.round(share * (count - 1)) * rows * columns;
  const image = new ImageData(columns, rows);
  for (let pixel = 0; pixel < rows * columns; pixel++) {
    const colour = 4 * levels.getUint8(first + pixel);
    image.data.set(palette.slice(colour, colour + 4), 4 * pixel);
  }
  Object.assign(canvas, { width: columns, height: rows });
  canvas.getContext("2d").putImageData(image, 0, 0);
}

function render({ model, el }) {
  const root = add(el, "div", { class: "segbf-floor" });
  const head = add(root, "div", { class: "segbf-floor-head" });
  const title = add(head, "b");
  add(head, "span", {}, "Drag ○, ★ or the array");
  const stage = add(root, "div", { class: "segbf-floor-stage" });
  const canvas = add(stage, "canvas");
  const svg = add(stage, "svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, "aria-label": "Floor plan" });
  const [drawing, handles, talkers] = [0, 1, 2].map(() => add(svg, "g"));
  const notice = add(stage, "div", { class: "segbf-floor-notice", role: "status" });
  const legend = add(root, "div", { class: "segbf-floor-legend" });
  const [low, bar, high] = ["span", "i", "span"].map((tag) => add(legend, tag));
  const key = add(legend, "span", { class: "segbf-floor-key" });
  const tools = add(root, "div", { class: "segbf-floor-tools" });

  let plan, view;
  let selected = null; // { item, point }, as indices into the plan
  let moving = false; // A point has been moved here, and the kernel has not been told yet.
  let awaited = null; // The request whose answer has still to come.
  let keyTimer = 0;
  let paths = [];
  let markers = [];

  const polyline = (points) => points.map(view.toScreen).join(" ");
  const at = (point) => `translate(${view.toScreen(point)})`;
  const sample = (values, share) => values[Math.round(share * (values.length - 1))];

  function request(action, details = {}) {
    awaited = Math.random().toString(36);
    model.send({ action, id: awaited, ...selected, ...details });
  }

  const buttons = [
    ["add_interferer", "Add interferer", "Bring one more talker into the room"],
    ["remove_interferer", "Remove interferer", "Take out the selected interferer, or the last"],
    ["add_waypoint", "Add waypoint", "Add a waypoint after the selected one"],
    ["remove_waypoint", "Remove waypoint", "Take out the selected waypoint (Delete)"],
  ].map(([action, label, hint]) => {
    const button = add(tools, "button", { title: hint }, label);
    button.onclick = () => {
      commit();
      request(action);
    };
    return button;
  });

  function select(choice) {
    selected = choice;
    const item = plan.items[choice?.item];
    for (const node of handles.children) {
      node.classList.toggle("selected", node.dataset.key === `${choice?.item}.${choice?.point}`);
    }
    buttons[2].disabled = item?.kind !== "interferer";
    buttons[3].disabled = buttons[2].disabled || item.points.length < 2;
  }

  function place(node, item, point) {
    const [x, y] = item.points[point].map((value) => value.toFixed(2));
    const name = item.kind === "interferer" ? `${item.name}, waypoint ${point + 1}` : item.name;
    set(node, { transform: at(item.points[point]), "aria-label": name, "data-x": x, "data-y": y });
    node.querySelector("title").textContent = `${name}: ${x} m, ${y} m. ${HINT}`;
  }

  function move(node, to) {
    if (!selected) return;
    const item = plan.items[selected.item];
    const from = item.points[selected.point];
    const margin = Math.min(item.margin, clearance(from, plan.corners));
    const allowed = (point) => clearance(point, plan.corners) >= margin;
    notice.textContent = allowed(to) ? "" : `${item.name} stopped at the wall: it must stay inside the room.`;
    item.points[selected.point] = allowed(to) ? to : stopShort(from, to, allowed);
    moving = true;
    place(node, item, selected.point);
    for (const line of paths[selected.item]) set(line, { points: polyline(item.points) });
    showTime();
  }

  function commit() {
    clearTimeout(keyTimer);
    if (!moving) return;
    moving = false;
    request("move", { to: plan.items[selected.item].points[selected.point] });
  }

  function pointed({ clientX, clientY }) {
    return view.toRoom(new DOMPoint(clientX, clientY).matrixTransform(svg.getScreenCTM().inverse()));
  }

  // Grips are wide enough for a finger and may overlap, so the nearest point is the one taken.
  let grip = null;
  handles.onpointerdown = (event) => {
    if (grip || event.button !== 0) return;
    const [x, y] = pointed(event);
    const offset = (node) => [node.dataset.x - x, node.dataset.y - y];
    const node = [...handles.children].reduce((best, other) =>
      Math.hypot(...offset(other)) <= Math.hypot(...offset(best)) ? other : best);
    choose(node);
    node.focus({ preventScroll: true });
    grip = { node, offset: offset(node), pointer: event.pointerId };
    handles.setPointerCapture(event.pointerId);
    event.preventDefault();
  };
  handles.onpointermove = (event) => {
    if (grip?.pointer !== event.pointerId) return;
    move(grip.node, pointed(event).map((value, axis) => value + grip.offset[axis]));
  };
  handles.onlostpointercapture = (event) => {
    if (event.target !== handles || grip?.pointer !== event.pointerId) return;
    grip = null;
    commit();
  };
  // Browsers do not all honour touch-action on shapes inside an SVG.
  handles.addEventListener("touchmove", (event) => event.preventDefault(), { passive: false });

  function choose(node) {
    const [item, point] = node.dataset.key.split(".").map(Number);
    commit();
    select({ item, point });
  }

  function listenTo(node) {
    node.onfocus = () => choose(node);
    node.onkeydown = (event) => {
      if (!selected) choose(node);
      if (event.key in KEY_STEPS) {
        const step = event.shiftKey ? 0.5 : 0.1;
        const here = plan.items[selected.item].points[selected.point];
        move(node, here.map((value, axis) => value + step * KEY_STEPS[event.key][axis]));
        clearTimeout(keyTimer);
        keyTimer = setTimeout(commit, KEY_PAUSE_MS);
      } else if (event.key === "Delete") buttons[3].click();
      else return;
      event.preventDefault();
      event.stopPropagation();
    };
  }

  function drawHandle(node, item, point) {
    node.replaceChildren();
    add(node, "title");
    add(node, "circle", { class: "grip", r: 16 });
    if (item.kind === "interferer") {
      add(node, "circle", { class: "waypoint", r: 5.5, stroke: item.colour });
    } else if (item.kind === "target") {
      const star = "0,-13 3.5,-4.6 12.4,-4 5.6,1.8 7.6,10.5 0,5.8 -7.6,10.5 -5.6,1.8 -12.4,-4 -3.5,-4.6";
      add(node, "polygon", { class: "marker", points: star, fill: item.colour });
    } else {
      const [x, y] = view.toScreen(item.points[0]);
      add(node, "circle", { class: "stand", r: 13 });
      for (const [cx, cy] of item.mics.map(view.toScreen)) {
        add(node, "circle", { class: "mic", cx: cx - x, cy: cy - y, r: 2.2 });
      }
    }
    if (item.kind !== "interferer") add(node, "text", { class: "label", y: 27 }, item.name);
    place(node, item, point);
  }

  function showPlan() {
    const latest = model.get("plan");
    if (latest.answers === awaited) awaited = null;
    if (moving || awaited) return;
    plan = structuredClone(latest);
    view = projection(plan.corners);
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
      ["halo", item.hops ? "path hops" : "path"].map((kind) =>
        add(drawing, "polyline", { class: kind, points: polyline(item.curve), color: item.colour })));
    markers = plan.items.filter((item) => item.number || item.points.length > 1).map((item) => {
      const node = add(talkers, "g", { class: "talker" });
      add(node, "circle", { class: "marker", r: 10, fill: item.colour });
      add(node, "text", { class: "number", y: 4.5 }, item.number || "★");
      return { item, node, label: add(node, "text", { class: "label", y: -16 }) };
    });

    // Handles outlive a redraw, so that the one in use keeps the keyboard's focus and the pointer.
    const unused = new Map([...handles.children].map((node) => [node.dataset.key, node]));
    plan.items.forEach((item, index) => item.points.forEach((_, point) => {
      const name = `${index}.${point}`;
      let node = unused.get(name);
      if (!unused.delete(name)) {
        node = add(handles, "g", { class: "handle", tabindex: 0, role: "button", "data-key": name });
        listenTo(node);
      }
      drawHandle(node, item, point);
    }));
    for (const node of unused.values()) node.remove();
    select(plan.items[selected?.item]?.points[selected.point] ? selected : null);
    if (plan.refusal || !plan.dragged) notice.textContent = plan.refusal;
    showTime();
  }

  let painted = null;
  function showTime() {
    const share = Math.min(1, model.get("cursor") / plan.duration);
    const response = model.get("response");
    markers.forEach(({ item, node, label }) => {
      const point = item.points.length > 1 ? sample(item.track, share) : item.points[0];
      set(node, { transform: at(point) });
      label.textContent = sample(response.suppression?.[item.number - 1] ?? [""], share);
    });
    const picture = response.shape && Math.round(share * (response.shape[0] - 1));
    if (response.shape && picture !== painted) paintResponse(canvas, response, share);
    painted = picture;
  }

  function showResponse() {
    const response = model.get("response");
    title.textContent = response.title ?? "Floor plan";
    [low.textContent, high.textContent, key.textContent] = response.legend ?? ["", "", ""];
    const stops = [0, 36, 73, 109, 146, 182, 219, 255].map((level) =>
      `rgb(${response.palette?.slice(4 * level, 4 * level + 3)})`);
    bar.style.background = `linear-gradient(to right, ${stops})`;
    painted = null;
    showTime();
  }

  model.on("change:cursor", showTime);
  const showOutdated = () => root.setAttribute("aria-busy", model.get("outdated"));
  model.on("change:outdated", showOutdated);
  showOutdated();
  model.on("change:plan", showPlan);
  model.on("unanswered", ({ id }) => {
    if (id === awaited) awaited = null;
    showPlan();
  });
  model.on("change:response", showResponse);
  showPlan();
  showResponse();
}

export default { render };
