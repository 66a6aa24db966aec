// The buttons under the floor plan, and the folded editor for how and when one talker moves and speaks.

const MOTIONS = { hop: "changes seats", walk: "keeps walking", once: "walks once, and stays" };
const BUTTONS = {
  add_waypoint: ["Add waypoint", "Add a point to the selected talker's path. Or double-click the floor."],
  undo: ["Undo", "Take back the last change to the room (Ctrl+Z)"],
  remove_waypoint: ["Remove waypoint", "Take out the selected waypoint (Delete)"],
  add_interferer: ["Add interferer", "Bring one more talker into the room"],
  remove_interferer: ["Remove interferer", "Take out the talker who is selected"],
};

// `request(action, details)` applies to the selected talker, and `onChoose(item)` selects another.
function createTools(parent, request, onChoose) {
  const row = add(parent, "div", { class: "segbf-floor-tools" });
  add(row, "span", { class: "segbf-floor-hint" }, "Drag ○, ★ or the array.");
  const more = add(parent, "div", { class: "segbf-floor-tools segbf-floor-more", hidden: "" });
  const chart = createTurnChart(more, onChoose);
  const editor = add(more, "div", { class: "segbf-floor-editor" });
  const buttons = {};
  Object.entries(BUTTONS).forEach(([action, [label, title]], index) => {
    buttons[action] = add(index < 2 ? row : more, "button", { title }, label);
    buttons[action].onclick = () => request(action);
  });
  const toggle = add(row, "button", { "aria-expanded": false }, "Talkers");
  toggle.onclick = () => set(toggle, { "aria-expanded": !more.toggleAttribute("hidden") });

  const who = add(editor, "select", { "aria-label": "Talker" });
  const motion = add(editor, "select", { "aria-label": "Motion" });
  for (const [value, text] of Object.entries(MOTIONS)) add(motion, "option", { value }, text);
  who.onchange = () => onChoose(Number(who.value));
  motion.onkeydown = (event) => event.stopPropagation(); // JupyterLab has shortcuts on letters
  motion.onchange = () => request("set", { name: "motion", to: motion.value });
  const turns = createTurnFields(editor, request);

  function show(plan, talker, hasWaypoint) {
    const item = plan.items[talker];
    who.replaceChildren();
    for (const value of talkersOf(plan)) add(who, "option", { value }, plan.items[value].name);
    who.value = talker;
    chart.show(plan, talker);
    turns.show(item.turns);
    motion.value = item.motion;
    motion.hidden = item.points.length < 2; // one waypoint is no path to move along
    const interferes = item.kind === "interferer";
    buttons.undo.disabled = !plan.undoable;
    buttons.add_waypoint.disabled = !plan.items.some(({ kind }) => kind === "interferer");
    buttons.remove_waypoint.disabled = !interferes || !hasWaypoint || item.points.length < 2;
    buttons.remove_interferer.disabled = !interferes;
  }

  return { show, showTime: chart.showTime, finishTyping: turns.finishTyping, buttons };
}

// As indices into the plan: the interferers, and then the target.
function talkersOf({ items }) {
  return ["interferer", "target"].flatMap((kind) => [...items.keys()].filter((index) => items[index].kind === kind));
}
