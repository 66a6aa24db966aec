// The buttons under the floor plan, and the folded editor for how and when one talker moves and speaks.

const MOTIONS = { hop: "changes seats", walk: "keeps walking", once: "walks once, and stays" };
const BUTTONS = {
  add_waypoint: ["Add waypoint", "Add a point to the selected talker's path. Or double-click the floor."],
  undo: ["Undo", "Take back the last change to the room (Ctrl+Z)"],
  remove_waypoint: ["Remove waypoint", "Take out the selected waypoint (Delete)"],
  add_interferer: ["Add interferer", "Bring one more talker into the room"],
  remove_interferer: ["Remove interferer", "Take out the selected interferer, or the last"],
};

function createTools(parent, request) {
  const row = add(parent, "div", { class: "segbf-floor-tools" });
  add(row, "span", { class: "segbf-floor-hint" }, "Drag ○, ★ or the array.");
  const more = add(parent, "div", { class: "segbf-floor-tools segbf-floor-more", hidden: "" });
  const chart = createTurnChart(more, (item) => {
    who.value = item;
    showTalker();
  });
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
  const editTalker = (action, details) => request(action, { item: Number(who.value), point: 0, ...details });
  motion.onkeydown = (event) => event.stopPropagation(); // JupyterLab has shortcuts on letters
  motion.onchange = () => editTalker("set", { name: "motion", to: motion.value });
  const turns = createTurnFields(editor, editTalker);

  let plan;
  let lastSelected = null;
  const itemsOf = (kind) => [...plan.items.keys()].filter((index) => plan.items[index].kind === kind);

  function showTalker() {
    const item = plan.items[who.value];
    chart.show(plan, Number(who.value));
    turns.show(item.turns);
    motion.value = item.motion;
    motion.hidden = item.points.length < 2; // one waypoint is no path to move along
  }
  who.onchange = showTalker;

  function show(latest, selected) {
    plan = latest;
    const item = plan.items[selected?.item];
    // A newly selected waypoint brings up its talker. Otherwise the choice in the menu stays.
    const isNew = selected !== lastSelected;
    lastSelected = selected;
    const chosen = isNew && item?.kind === "interferer" ? selected.item : who.value;
    who.replaceChildren();
    for (const value of [...itemsOf("interferer"), ...itemsOf("target")]) {
      add(who, "option", { value }, plan.items[value].name);
    }
    if (plan.items[chosen]?.turns) who.value = chosen;
    buttons.undo.disabled = !plan.undoable;
    buttons.add_waypoint.disabled = !itemsOf("interferer").length;
    buttons.remove_waypoint.disabled = item?.kind !== "interferer" || item.points.length < 2;
    showTalker();
  }

  // The interferer that an edit without a selected waypoint applies to.
  const talker = () => (plan.items[who.value].kind === "target" ? itemsOf("interferer")[0] : Number(who.value));
  return { show, showTime: chart.showTime, buttons, talker };
}
