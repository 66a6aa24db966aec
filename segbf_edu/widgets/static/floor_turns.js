// Who speaks when: a chart of everyone's turns, and the fields that edit one talker's.

function createTurnChart(parent, onChoose) {
  const root = add(parent, "div", { class: "segbf-turn-chart", role: "img", "aria-label": "Who speaks when" });
  let duration = 1;
  const share = (seconds) => `${(100 * Math.min(seconds, duration)) / duration}%`;

  function show(plan, chosen) {
    duration = plan.duration;
    root.replaceChildren();
    plan.items.forEach((item, index) => {
      if (!item.turns) return;
      const name = add(root, "span", { class: index === chosen ? "chosen" : "" }, item.name);
      const lane = add(root, "div", { class: "lane" });
      name.onclick = lane.onclick = () => onChoose(index);
      for (const [start, stop] of item.turns) {
        const width = share(Math.min(stop, duration) - Math.min(start, duration));
        add(lane, "i", { style: `left: ${share(start)}; width: ${width}; background: ${item.colour}` });
      }
    });
    const axis = add(root, "div", { class: "axis" });
    add(axis, "span", {}, "0");
    add(axis, "span", {}, `${duration} s`);
  }

  const showTime = (seconds) => root.style.setProperty("--now", share(seconds));
  return { show, showTime };
}

// `request(action, details)` applies to the talker whose turns are shown.
function createTurnFields(parent, request) {
  const list = add(parent, "div", { class: "segbf-turns" });
  const addButton = add(parent, "button", { title: "Let this talker speak once more" }, "Add turn");
  addButton.onclick = () => request("add_turn", {});

  function addField(group, name, label, turn) {
    const input = add(group, "input", { type: "number", min: 0, step: 0.5, "aria-label": label });
    input.onkeydown = (event) => event.stopPropagation(); // JupyterLab has shortcuts on digits
    input.oninput = () => input.toggleAttribute("data-typing", true);
    input.onblur = () => input.removeAttribute("data-typing");
    input.onchange = () => {
      input.removeAttribute("data-typing");
      request("set", { name, turn, to: input.value === "" ? null : Number(input.value) });
    };
  }

  function addGroup(turn) {
    const group = add(list, "span", { role: "group", "aria-label": `Turn ${turn + 1}` });
    add(group, "span", {}, turn ? "and" : "talks from");
    addField(group, "start", "Start (s)", turn);
    add(group, "span", {}, "to");
    addField(group, "stop", "Stop (s)", turn);
    add(group, "span", {}, "s");
    const remove = add(group, "button", { "aria-label": "Remove turn", title: "Remove this turn" }, "×");
    remove.onclick = () => request("remove_turn", { turn });
  }

  // Fields outlive a redraw, so that the one in use keeps the focus and what is being typed.
  function show(turns) {
    while (list.children.length > turns.length) list.lastChild.remove();
    while (list.children.length < turns.length) addGroup(list.children.length);
    turns.forEach((times, turn) => {
      const group = list.children[turn];
      group.querySelectorAll("input").forEach((input, end) => {
        if (!input.hasAttribute("data-typing")) input.value = times[end];
      });
      group.querySelector("button").hidden = turns.length === 1;
    });
  }

  // Leaving a field sends what was typed in it.
  const finishTyping = () => list.querySelector("[data-typing]")?.blur();
  return { show, finishTyping };
}
