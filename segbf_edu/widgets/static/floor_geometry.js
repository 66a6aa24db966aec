// What the floor plan's other scripts share: making elements, and the geometry of a room.

const WIDTH = 500;
const HEIGHT = 372;
const PADDING = 18;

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
