// Figures come in mm, and are shown in the page's units.

import { units } from "./lathe.js";

const INCH_MM = 25.4;

export const unitName = () => (units() === "inch" ? "in" : "mm");

export function figure(mm) {
  const text = units() === "inch" ? (mm / INCH_MM).toFixed(4) : Number(mm).toFixed(3);
  return Number(text) === 0 ? text.replace("-", "") : text;
}

export const length = (mm) => `${figure(mm)} ${unitName()}`;

/** The board writes a pitch as 1.5mm or 20tpi. */
export const spaced = (pitch) => pitch.replace(/(\d)([a-z]+)$/, "$1 $2");
