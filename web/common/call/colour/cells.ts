// The geometry of a grid. It must match the server's to the pixel.
import type { Grid } from "../../generated/messages";

/** Pixels from `left` and `top` up to, but not including, `right` and `bottom`. */
export interface Rect {
  left: number;
  top: number;
  right: number;
  bottom: number;
}

export interface Size {
  width: number;
  height: number;
}

function evenEdge(fraction: number, sizePx: number): number {
  return 2 * Math.min(Math.max(Math.round((fraction * sizePx) / 2), 0), Math.floor(sizePx / 2));
}

/** The grid's box in an upright picture, or null when a cell would hold no pixel. */
export function gridBox(grid: Grid, { width, height }: Size): Rect | null {
  const left = evenEdge(grid.x, width);
  const top = evenEdge(grid.y, height);
  const right = evenEdge(grid.x + grid.width, width);
  const bottom = evenEdge(grid.y + grid.height, height);
  if (right - left < grid.columns || bottom - top < grid.rows) return null;
  return { left, top, right, bottom };
}

/** Row by row. */
export function gridCells({ columns, rows }: Grid, box: Rect): Rect[] {
  const x = (column: number) => box.left + Math.floor((column * (box.right - box.left)) / columns);
  const y = (row: number) => box.top + Math.floor((row * (box.bottom - box.top)) / rows);
  return Array.from({ length: columns * rows }, (_, index) => {
    const column = index % columns;
    const row = Math.floor(index / columns);
    return { left: x(column), top: y(row), right: x(column + 1), bottom: y(row + 1) };
  });
}

/** Where an upright rectangle lies in a frame that must be turned clockwise to be upright. */
export function unrotate(rect: Rect, rotationDeg: number, { width, height }: Size): Rect {
  const { left, top, right, bottom } = rect;
  switch (rotationDeg) {
    case 90:
      return { left: top, right: bottom, top: height - right, bottom: height - left };
    case 180:
      return {
        left: width - right,
        right: width - left,
        top: height - bottom,
        bottom: height - top,
      };
    case 270:
      return { left: width - bottom, right: width - top, top: left, bottom: right };
    default:
      return rect;
  }
}
