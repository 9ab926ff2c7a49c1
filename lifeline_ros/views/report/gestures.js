// Moving and zooming the map, with a mouse or with fingers. `changed` draws it anew.
function zoomMap(factor, x = 0, y = 0) {
  const scale = Math.min(Math.max(view.scale * factor, 1e-5), 50), shift = 1 / view.scale - 1 / scale;
  view.east += x * shift;
  view.north -= y * shift;
  view.scale = scale;
}

function watchGestures(map, changed) {
  const pointers = new Map();
  const fromCentre = (event) => {
    const box = map.getBoundingClientRect();
    return [event.clientX - box.left - box.width / 2, event.clientY - box.top - box.height / 2];
  };
  // The middle of the first two fingers, and the distance between them.
  const grip = () => {
    const [a, b = a] = pointers.values();
    return [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2, Math.hypot(a[0] - b[0], a[1] - b[1])];
  };
  map.onpointerdown = (event) => {
    map.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, fromCentre(event));
  };
  map.onpointerup = map.onpointercancel = (event) => pointers.delete(event.pointerId);
  map.onpointermove = (event) => {
    if (!pointers.has(event.pointerId)) return;
    const [x0, y0, apart0] = grip();
    pointers.set(event.pointerId, fromCentre(event));
    const [x, y, apart] = grip();
    view.east -= (x - x0) / view.scale;
    view.north += (y - y0) / view.scale;
    if (apart0 && apart) zoomMap(apart / apart0, x, y);
    changed();
  };
  map.onwheel = (event) => {
    event.preventDefault();
    zoomMap(event.deltaY < 0 ? 1.25 : 0.8, ...fromCentre(event));
    changed();
  };
}
