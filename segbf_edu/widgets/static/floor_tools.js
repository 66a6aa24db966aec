// The buttons under the floor plan, and the folded editor for how and when one talker moves.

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
  const [start, stop] = [["and talks from", "Start (s)"], ["to", "Stop (s)"]].map(([text, name]) =>
    add(add(editor, "label", {}, text), "input", { type: "number", min: 0, step: 0.5, "aria-label": name }));
  add(editor, "span", {}, "s");
  for (const [name, input] of Object.entries({ motion, start, stop })) {
    input.onkeydown = (event) => event.stopPropagation(); // JupyterLab has shortcuts on digits
    input.onchange = () => {
      const to = input === motion ? input.value : input.value === "" ? null : Number(input.value);
      request("set", { item: Number(who.value), point: 0, name, to });
    };
  }

  let plan;
  function showTalker() {
    const item = plan.items[who.value];
    editor.hidden = !item;
    if (!item) return;
    [motion.value, start.value, stop.value] = [item.motion, item.start, item.stop];
    motion.disabled = item.points.length < 2;
    motion.title = motion.disabled ? "This talker stands still: add a waypoint first" : "";
  }
  who.onchange = showTalker;

  function show(latest, selected) {
    plan = latest;
    const item = plan.items[selected?.item];
    const chosen = item?.kind === "interferer" ? selected.item : who.value;
    who.replaceChildren();
    plan.items.forEach(({ kind, name }, value) => kind === "interferer" && add(who, "option", { value }, name));
    if (plan.items[chosen]?.kind === "interferer") who.value = chosen;
    buttons.undo.disabled = !plan.undoable;
    buttons.add_waypoint.disabled = !who.length;
    buttons.remove_waypoint.disabled = item?.kind !== "interferer" || item.points.length < 2;
    showTalker();
  }

  // The interferer that an edit without a selected waypoint applies to.
  const talker = () => Number(who.value);
  return { show, buttons, talker };
}
