// Turns the wheel, drags, pinches and keys into pan(dx, dy), zoom(factor, x, y), pick(x, y)
// and reset(), in the element's own pixels.

const KEY_STEP = 80;
const CLICK_SLACK = 5;
export const ZOOM_STEP = 1.5;

export function watchGestures(element, { pan, zoom, pick, reset }) {
  const pointers = new Map();
  let travelled = 0;
  const pointOf = (event) => {
    const box = element.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  };
  const keys = {
    ArrowLeft: () => pan(KEY_STEP, 0),
    ArrowRight: () => pan(-KEY_STEP, 0),
    ArrowUp: () => pan(0, KEY_STEP),
    ArrowDown: () => pan(0, -KEY_STEP),
    "+": () => zoom(ZOOM_STEP),
    "=": () => zoom(ZOOM_STEP),
    "-": () => zoom(1 / ZOOM_STEP),
    0: reset,
  };

  element.addEventListener("keydown", (event) => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  });
  element.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
      zoom(Math.exp(-pixels / (event.ctrlKey ? 100 : 400)), ...pointOf(event));
    },
    { passive: false },
  );
  element.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    element.setPointerCapture(event.pointerId);
    travelled = pointers.size ? Infinity : 0;
    pointers.set(event.pointerId, pointOf(event));
  });
  element.addEventListener("pointermove", (event) => {
    const before = pointers.get(event.pointerId);
    if (!before) return;
    const now = pointOf(event);
    const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
    pointers.set(event.pointerId, now);
    travelled += distance(before, now);
    if (other) zoom((distance(now, other) || 1) / (distance(before, other) || 1), ...other);
    else pan(now[0] - before[0], now[1] - before[1]);
  });
  element.addEventListener("pointerup", (event) => {
    if (pointers.delete(event.pointerId) && travelled < CLICK_SLACK) pick(...pointOf(event));
  });
  element.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
}

const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
