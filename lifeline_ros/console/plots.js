// Fills the layers of the figures in figures.py with the rows of drawing.py, and frames them.
const SMALLEST_SPAN = 360;

class Plot {
  async embed(item, id, colours) {
    [this.view] = await Bokeh.embed.embed_item(item, id);
    this.plot = this.view.model;
    this.colours = colours;
    return this;
  }

  get size() { return [Math.max(this.plot.inner_width, 1), Math.max(this.plot.inner_height, 1)]; }

  get box() {
    const { x_range: x, y_range: y } = this.plot;
    return [x.start, y.start, x.end, y.end];
  }

  set box([west, south, east, north]) {
    this.plot.x_range.setv({ start: west, end: east });
    this.plot.y_range.setv({ start: south, end: north });
  }

  fill(layer, rows) {
    const source = this.plot.document.get_model_by_name(layer);
    const cell = (row, key) => (["colour", "fill", "edge"].includes(key) ? this.colours[row[key]] : row[key]);
    source.data = Object.fromEntries(source.columns().map((key) => [key, rows.map((row) => cell(row, key))]));
  }

  // The rows whose words cover no earlier row's, nor anything in `taken`.
  legible(rows, taken) {
    const [west, south, east, north] = this.box, [width, height] = this.size;
    const pixel = (row) => [(row.x - west) / (east - west) * width, (north - row.y) / (north - south) * height];
    return rows.filter((row) => {
      const [x, y] = pixel(row), box = [x, y + (row.offset ?? 0), 3.6 * row.text.length + 5];
      if (taken.some(([u, v, half]) => Math.abs(u - x) < half + box[2] && Math.abs(v - box[1]) < 15)) return false;
      return taken.push(box);
    });
  }

  // Whatever is amiss is named first.
  label(marks, notes) {
    const amiss = (row) => row.text.endsWith("?") || ["bad", "doubt"].includes(row.colour);
    const first = (rows) => rows.filter((row) => row.text).sort((a, b) => amiss(b) - amiss(a) || b.size - a.size);
    const taken = [], urgent = this.legible(notes.filter(amiss), taken);
    this.fill("names", this.legible(first(marks), taken));
    this.legible(marks.map(({ x, y }) => ({ x, y, text: " " })), taken);
    return [...urgent, ...this.legible(notes.filter((row) => !amiss(row)), taken)];
  }
}

function bounds(points) {
  const xs = points.map((point) => point.x), ys = points.map((point) => point.y);
  return [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)];
}

export class Profile extends Plot {
  show({ ground, lines, marks }) {
    const [, low, far, high] = bounds([...ground, ...marks]), span = Math.max(high - low, 50);
    const wide = Math.max(far, 100), rim = 24 / this.size[0] * wide;
    this.box = [-rim, low - 0.15 * span, wide + rim, low + 1.6 * span];
    for (const [layer, rows] of Object.entries({ ground, lines, marks })) this.fill(layer, rows);
    this.label(marks, []);
  }
}

export class Chart extends Plot {
  following = true;

  listen({ backdrop, onClick }) {
    this.hasBackdrop = backdrop;
    this.plot.on_event("tap", onClick);
    for (const type of ["panstart", "wheel", "pinchstart"]) this.plot.on_event(type, () => { this.following = false; });
    return this;
  }

  // One scale on both axes, whatever the window's shape.
  frame(x, y, metresPerPixel) {
    const [across, up] = this.size.map((pixels) => pixels * Math.min(Math.max(metresPerPixel, 0.05), 200) / 2);
    this.box = [x - across, y - up, x + across, y + up];
  }

  zoom(factor) {
    const [west, south, east, north] = this.box;
    this.frame((west + east) / 2, (south + north) / 2, factor * (east - west) / this.size[0]);
  }

  // A picture that is always moving is hard to read, so it keeps its frame while that still suits.
  fit(points) {
    const [west, south, east, north] = bounds(points), [width, height] = this.size, box = this.box;
    const wanted = Math.max((east - west) / (width - 130), (north - south) / (height - 100),
      SMALLEST_SPAN / Math.max(width, height));
    const scale = (box[2] - box[0]) / width, rim = 30 * scale;
    const inside = west > box[0] + rim && south > box[1] + rim && east < box[2] - rim && north < box[3] - rim;
    if (!inside || scale > 1.4 * wanted) this.frame((west + east) / 2, (south + north) / 2, wanted);
  }

  showAll() {
    this.following = false;
    const corners = this.layers.lines.flatMap(({ xs, ys }) => xs.map((x, i) => ({ x, y: ys[i] })));
    this.fit([...corners, ...this.layers.marks]);
  }

  show(layers = this.layers) {
    this.layers = layers;
    const [west, south, east, north] = this.box, [width, height] = this.size;
    if (Math.abs((east - west) / (north - south) * height / width - 1) > 0.01) this.zoom(1);
    if (this.following) this.fit(layers.marks);
    for (const layer of ["pads", "lines", "marks"]) this.fill(layer, layers[layer]);
    this.fill("notes", this.label(layers.marks, layers.notes));
    if (this.hasBackdrop) this.fetchBackdrop();
  }

  // One at a time. The old picture stays, in its own place, until the new one is here.
  fetchBackdrop() {
    const [west, south, east, north] = this.box.map(Math.round), pixels = Math.max(...this.size);
    const url = `backdrop?${new URLSearchParams({ west, south, east, north, pixels })}`;
    if (this.loading || url === this.shown) return;
    this.loading = Object.assign(new Image(), {
      onload: () => {
        this.fill("backdrop", [{ url, x: west, y: north, w: east - west, h: north - south }]);
        [this.loading, this.shown] = [null, url];
      },
      onerror: () => { this.loading = null; },
      src: url,
    });
  }
}
