import { describe, expect, test } from "vitest";
import { gridBox, gridCells, type Rect, unrotate } from "./cells";
import { type Colour, describePixels, isReadable, meanColour } from "./means";
import { encodePacket } from "./packet";

const GRID = { id: 7, x: 0.2, y: 0.1, width: 0.5, height: 0.61, columns: 3, rows: 2 };
const WHOLE: Rect = { left: 0, top: 0, right: 2, bottom: 2 };
const plane = (offset: number, stride: number) => ({ offset, stride });

function expectColour(actual: Colour, expected: Colour, within: number) {
  for (const index of [0, 1, 2] as const) {
    expect(Math.abs(actual[index] - expected[index])).toBeLessThan(within);
  }
}

describe("cells", () => {
  test("edges are even, and columns start where the server's do", () => {
    const box = gridBox(GRID, { width: 101, height: 50 }) as Rect;
    expect(box).toEqual({ left: 20, top: 6, right: 70, bottom: 36 });
    const starts = gridCells(GRID, box).map(({ left, top }) => `${left},${top}`);
    expect(starts).toEqual(["20,6", "36,6", "53,6", "20,21", "36,21", "53,21"]);
  });

  test("a box is cut to the picture, and refused when its cells would be empty", () => {
    const size = { width: 101, height: 50 };
    expect(gridBox({ ...GRID, x: -0.1, width: 1.5 }, size)).toMatchObject({ left: 0, right: 100 });
    expect(gridBox({ ...GRID, x: 1.2 }, size)).toBeNull();
    expect(gridBox(GRID, { width: 0, height: 0 })).toBeNull();
  });

  // The stored picture is  1 2 3
  //                        4 5 6
  test.each([
    [0, 3, [1, 2, 3, 4, 5, 6]],
    [90, 2, [4, 1, 5, 2, 6, 3]],
    [180, 3, [6, 5, 4, 3, 2, 1]],
    [270, 2, [3, 6, 2, 5, 1, 4]],
  ])("a frame to be turned by %i° is read upright", (rotation, columns, upright) => {
    const rows = 6 / columns;
    const cells = gridCells({ ...GRID, columns, rows }, { ...WHOLE, right: columns, bottom: rows });
    const stored = cells.map((cell) => unrotate(cell, rotation, { width: 3, height: 2 }));
    expect(stored.map(({ left, top }) => 1 + left + 3 * top)).toEqual(upright);
  });
});

describe("means", () => {
  // The YUV values of R, G, B = 200, 120, 80 under each standard.
  test.each([
    ["smpte170m", false, [136, 99, 166]],
    [null, null, [136, 99, 166]],
    ["bt470bg", true, [139, 95, 171]],
    ["bt709", false, [131, 102, 165]],
    ["bt2020-ncl", false, [135, 101, 165]],
  ])("matrix %s, full range %s", (matrix, fullRange, yuv) => {
    const planes = [plane(0, 1), plane(1, 1), plane(2, 1)];
    const pixels = describePixels(new Uint8Array(yuv), "I444", planes, { matrix, fullRange });
    expectColour(meanColour(pixels, { ...WHOLE, right: 1, bottom: 1 }), [200, 120, 80], 1.3);
  });

  test("I420 and NV12 agree, with padded rows and a cell that splits a chroma sample", () => {
    const luma = [90, 100, 110, 120, 0, 91, 101, 111, 121, 0];
    const i420 = new Uint8Array([...luma, 100, 110, 0, 150, 160, 0]);
    const nv12 = new Uint8Array([...luma, 100, 150, 110, 160]);
    const planar = describePixels(i420, "I420", [plane(0, 5), plane(10, 3), plane(13, 3)]);
    const woven = describePixels(nv12, "NV12", [plane(0, 5), plane(10, 4)]);
    const cell = { left: 1, top: 0, right: 4, bottom: 2 };
    expectColour(meanColour(planar, cell), planar.toRgb([110.5, 320 / 3, 470 / 3]), 1e-9);
    expect(meanColour(woven, cell)).toEqual(meanColour(planar, cell));
  });

  test("a change of one level in one pixel is kept, in either byte order", () => {
    const bytes = new Uint8Array([10, 20, 30, 0, 10, 21, 30, 0, 10, 20, 30, 0, 10, 20, 30, 0]);
    expect(meanColour(describePixels(bytes, "RGBA", [plane(0, 8)]), WHOLE)).toEqual([
      10, 20.25, 30,
    ]);
    expect(meanColour(describePixels(bytes, "BGRX", [plane(0, 8)]), WHOLE)).toEqual([
      30, 20.25, 10,
    ]);
  });

  test("deep and opaque formats are left to the canvas", () => {
    expect(["NV12", "I420P10", null].map(isReadable)).toEqual([true, false, false]);
  });
});

test("a packet has the server's layout, and clamps colours out of range", () => {
  const grid = { ...GRID, columns: 1, rows: 1 };
  const size = { width: 640, height: 480 };
  const packet = encodePacket({ grid, size, captureS: 1.5, cells: [[-3, 20.25, 300]] });
  const hex = Array.from(new Uint8Array(packet), (byte) => byte.toString(16).padStart(2, "0"));
  expect(hex.join("")).toBe("01010100070000008002e001000000000000f83f0000401400ff");
});
