// A floor plan whose points can be dragged, drawn once for each beam pattern. The kernel owns the
// scene: this asks for an edit, and draws whatever plan comes back.

const KEY_STEPS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const KEY_PAUSE_MS = 350;

function render({ model, el }) {
  const root = add(el, "div", { class: "segbf-floor" });
  const row = add(root, "div", { class: "segbf-floor-panels" });
  const panels = model.get("responses").map(() => createPanel(row, listenTo));
  const notice = add(row, "div", { class: "segbf-floor-notice", role: "status" });
  const legend = add(root, "div", { class: "segbf-floor-legend" });
  const scale = add(legend, "span", { class: "segbf-floor-scale" });
  const [low, bar, high] = ["span", "i", "span"].map((tag) => add(scale, tag));
  const key = add(legend, "span", { class: "segbf-floor-key" });
  const tools = createTools(root, editTalker, (item) => switchTo(lastPoint(item)));

  let plan;
  let talker; // The selected one, as an index into the plan. Every edit but a move applies to it.
  let selected = null; // { item, point }: a point of that talker, or an array
  let moving = false; // A point has been moved here, and the kernel has not been told yet.
  let awaited = null; // The request whose answer has still to come.
  let chosenSince = false; // Something has been selected since the last request.
  let keyTimer = 0;

  const frame = () => Math.round(model.get("cursor") / plan.tick);
  const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
  const lastPoint = (item) => ({ item, point: plan.items[item].points.length - 1 });

  // The name goes along, because an edit that is still on its way may renumber the items.
  function request(action, details = {}) {
    awaited = Math.random().toString(36);
    chosenSince = false;
    model.send({ action, id: awaited, of: plan.items[details.item]?.name, ...details });
  }

  function editTalker(action, details) {
    commit();
    request(action, { ...(selected?.item === talker ? selected : lastPoint(talker)), ...details });
  }

  function select(choice) {
    selected = choice;
    if (choice && plan.items[choice.item].kind !== "array") talker = choice.item;
    for (const panel of panels) panel.showSelected(choice);
    tools.show(plan, talker, choice?.item === talker);
  }

  // A selection follows its name into the new plan. What has just been added is selected instead.
  function keepSelection(before) {
    function renumbered(item) {
      const { name, kind } = before?.items[item] ?? {};
      const same = (other) => other?.name === name && other?.kind === kind;
      return name && same(plan.items[item]) ? item : plan.items.findIndex(same);
    }
    const [item, stays] = [renumbered(selected?.item), renumbered(talker)];
    talker = stays < 0 ? talkersOf(plan)[0] : stays;
    if (plan.added && plan.answers !== before?.answers && !chosenSince) select(plan.added);
    else select(plan.items[item]?.points[selected.point] ? { item, point: selected.point } : null);
  }

  function move(to) {
    if (!selected) return;
    const item = plan.items[selected.item];
    const from = item.points[selected.point];
    const margin = Math.min(item.margin, clearance(from, plan.corners));
    const allowed = (point) => clearance(point, plan.corners) >= margin;
    notice.textContent = allowed(to) ? "" : `${item.name} stopped at the wall: it must stay inside the room.`;
    const now = item.track?.[Math.min(frame(), item.track.length - 1)];
    moving ||= { ...selected, carried: now && distance(now, from) < 0.02 }; // it sits on this point
    item.points[selected.point] = allowed(to) ? to : stopShort(from, to, allowed);
    for (const panel of panels) panel.showMove(selected);
    showTime();
  }

  function commit() {
    clearTimeout(keyTimer);
    if (!moving) return;
    moving = false;
    request("move", { ...selected, to: plan.items[selected.item].points[selected.point] });
  }

  function choose(node) {
    const [item, point] = node.dataset.key.split(".").map(Number);
    switchTo({ item, point });
  }

  // An edit that was begun is sent first, while the talker that it was meant for is still selected.
  function switchTo(choice) {
    tools.finishTyping();
    commit();
    chosenSince = true;
    select(choice);
  }

  // Grips are wide enough for a finger and may overlap, so the nearest point is the one taken.
  let grip = null;
  for (const { svg, handles, pointed } of panels) {
    svg.onpointerdown = (event) => {
      if (grip || event.button !== 0) return;
      const marker = event.target.closest(".talker");
      if (!marker && !event.target.closest(".handle")) return;
      const [x, y] = pointed(event);
      const offset = (node) => [node.dataset.x - x, node.dataset.y - y];
      // A talker between two waypoints cannot be moved itself, so its nearest waypoint is.
      const mine = (node) => !marker || node.dataset.key.startsWith(`${marker.dataset.item}.`);
      const node = [...handles.children].filter(mine).reduce((best, other) =>
        Math.hypot(...offset(other)) <= Math.hypot(...offset(best)) ? other : best);
      choose(node);
      node.focus({ preventScroll: true });
      grip = { offset: offset(node), pointer: event.pointerId };
      svg.setPointerCapture(event.pointerId);
      event.preventDefault();
    };
    svg.onpointermove = (event) => {
      if (grip?.pointer !== event.pointerId) return;
      move(pointed(event).map((value, axis) => value + grip.offset[axis]));
    };
    svg.onlostpointercapture = (event) => {
      if (event.target !== svg || grip?.pointer !== event.pointerId) return;
      grip = null;
      commit();
    };
    // Browsers do not all honour touch-action on shapes inside an SVG.
    svg.addEventListener("touchmove", (event) => grip && event.preventDefault(), { passive: false });
    svg.ondblclick = (event) => {
      const to = pointed(event);
      const free = plan.items.every(({ points }) => points.every((point) => distance(point, to) > 0.2));
      if (free && clearance(to, plan.corners) > 0 && !tools.buttons.add_waypoint.disabled) {
        editTalker("add_waypoint", { to });
      }
    };
  }

  function listenTo(node) {
    node.onfocus = () => choose(node);
    node.onkeydown = (event) => {
      if (!selected) choose(node);
      if (event.key in KEY_STEPS) {
        const step = event.shiftKey ? 0.5 : 0.1;
        const here = plan.items[selected.item].points[selected.point];
        move(here.map((value, axis) => value + step * KEY_STEPS[event.key][axis]));
        clearTimeout(keyTimer);
        keyTimer = setTimeout(commit, KEY_PAUSE_MS);
      } else if (event.key === "Delete") tools.buttons.remove_waypoint.click();
      else return;
      event.preventDefault();
      event.stopPropagation();
    };
  }

  // In a notebook, Ctrl+Z belongs to the editor unless the focus is in this view.
  function undoByKey(event) {
    const wanted = (event.ctrlKey || event.metaKey) && !event.shiftKey && event.key.toLowerCase() === "z";
    if (!wanted || !root.offsetParent || event.target.matches("[type=number], [contenteditable=true]")) return;
    if (!("segbfApp" in document.body.dataset) && !(el.closest(".segbf-view") ?? el).contains(event.target)) return;
    event.preventDefault();
    event.stopPropagation();
    commit();
    request("undo");
  }
  addEventListener("keydown", undoByKey, true);

  function showPlan() {
    const latest = model.get("plan");
    if (latest.answers === awaited) awaited = null;
    if (moving || awaited) return;
    const before = plan;
    plan = structuredClone(latest);
    for (const panel of panels) panel.showPlan(plan);
    keepSelection(before);
    if (plan.refusal || plan.warning || !plan.dragged) notice.textContent = plan.refusal || plan.warning;
    showTime();
  }

  function showTime() {
    tools.showTime(model.get("cursor"));
    // Until the kernel has answered, its tracks are out of date.
    if (moving || !awaited) for (const panel of panels) panel.showFrame(frame(), moving);
  }

  function showResponses() {
    const field = model.get("field");
    [low.textContent, high.textContent, key.textContent] = field.legend ?? ["", "", ""];
    const stops = [0, 36, 73, 109, 146, 182, 219, 255].map((level) =>
      `rgb(${field.palette?.slice(4 * level, 4 * level + 3)})`);
    bar.style.background = `linear-gradient(to right, ${stops})`;
    panels.forEach((panel, index) => panel.showResponse(model.get("responses")[index], field));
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
  model.on("change:responses", showResponses);
  model.on("change:field", showResponses);
  showPlan();
  showResponses();
  return () => {
    removeEventListener("keydown", undoByKey, true);
    for (const panel of panels) panel.close();
  };
}

export default { render };
