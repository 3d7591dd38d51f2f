// The points of star coordinates: projecting them, and painting them pixel by pixel, which is
// what keeps 50,000 of them smooth without WebGL.
window.StarPoints = class {
  constructor(buffer, rows, axes) {
    const wide = buffer.byteLength === 2 * rows * axes;
    const raw = wide ? new Uint16Array(buffer) : new Uint8Array(buffer);
    const half = (wide ? 65535 : 255) / 2;
    this.rows = rows;
    this.columns = Array.from({ length: axes }, (_, axis) => {
      const column = new Float32Array(rows);
      for (let row = 0; row < rows; row++) column[row] = raw[axis * rows + row] / half - 1;
      return column;
    });
    this.x = new Float32Array(rows);
    this.y = new Float32Array(rows);
    this.pulls = this.columns.map(() => [0, 0]);
    this.all = Uint32Array.from({ length: rows }, (_, row) => row);
  }

  // Position = (1/k) Σ weight · value · (cos angle, sin angle). Only changed axes are added up.
  project(weights, angles) {
    const { x, y, rows, columns } = this;
    columns.forEach((column, axis) => {
      const length = weights[axis] / columns.length;
      const turn = (angles[axis] * Math.PI) / 180;
      const pull = [length * Math.cos(turn), length * Math.sin(turn)];
      const dx = pull[0] - this.pulls[axis][0];
      const dy = pull[1] - this.pulls[axis][1];
      this.pulls[axis] = pull;
      if (!dx && !dy) return;
      for (let row = 0; row < rows; row++) {
        x[row] += dx * column[row];
        y[row] += dy * column[row];
      }
    });
  }

  middle(shown) {
    let [sumX, sumY] = [0, 0];
    for (const row of shown) {
      sumX += this.x[row];
      sumY += this.y[row];
    }
    return [sumX / shown.length, sumY / shown.length];
  }

  // Where nearly all points lie: [lowest, highest] across, and up.
  extent(shown) {
    return [this.x, this.y].map((values) => {
      const sorted = Float32Array.from(shown.subarray(0, 5000), (row) => values[row]).sort();
      const stray = Math.floor(sorted.length * 0.002);
      return [sorted[stray], sorted[sorted.length - 1 - stray]];
    });
  }

  // `camera` is {x, y, scale} in CSS pixels. Selected points are painted last, over faded ones.
  paint(canvas, shown, camera, { palette, codes, selected }) {
    const sharpness = shown.length > 10000 ? 1 : 2;
    const width = Math.round(camera.width * sharpness);
    const height = Math.round(camera.height * sharpness);
    const context = canvas.getContext("2d");
    if (this.image?.width !== width || this.image.height !== height) {
      Object.assign(canvas, { width, height });
      this.image = context.createImageData(width, height);
    }
    const pixels = new Uint32Array(this.image.data.buffer).fill(0);
    const radius = sharpness * (shown.length > 10000 ? 1 : Math.min(4, 1.4 + 45 / Math.sqrt(shown.length)));
    const reach = Math.floor(radius);
    const stamp = [];
    for (let dy = -reach; dy <= reach; dy++) {
      for (let dx = -reach; dx <= reach; dx++) if (Math.hypot(dx, dy) <= radius) stamp.push(dy * width + dx);
    }
    const scale = camera.scale * sharpness;
    const pass = (wanted, opacity) => {
      const inks = Uint32Array.from(palette, (hex) => {
        const rgb = parseInt(hex.slice(1), 16);
        return (opacity << 24) | ((rgb & 255) << 16) | (rgb & 0xff00) | (rgb >> 16);
      });
      for (let index = 0; index < shown.length; index++) {
        const row = shown[index];
        if (selected && selected[row] !== wanted) continue;
        const left = Math.round(width / 2 + (this.x[row] - camera.x) * scale);
        const top = Math.round(height / 2 - (this.y[row] - camera.y) * scale);
        if (left < reach || top < reach || left >= width - reach || top >= height - reach) continue;
        const ink = inks[codes ? codes[row] : 0];
        for (let at = 0; at < stamp.length; at++) pixels[top * width + left + stamp[at]] = ink;
      }
    };
    if (selected) pass(0, 45);
    pass(1, 225);
    context.putImageData(this.image, 0, 0);
  }
};
