// The few SVG elements that figures are made of. Lengths are in points.

type Attributes = Readonly<Record<string, string | number>>;

export const INK = "#1a1a1a";
export const LINE_WIDTH = 0.7;
const HALO = { stroke: "white", "stroke-width": 1.6, "stroke-linejoin": "round", "paint-order": "stroke" };

const escape = (text: string): string =>
  // XML has no way to write most control characters, nor the last two of the basic plane.
  text.replace(/[\p{Cc}\ufffe\uffff]/gu, " ").replace(/[<>&"]/g, (c) => `&#${c.charCodeAt(0)};`);

/** `content` is markup. */
export function element(name: string, attributes: Attributes, ...content: string[]): string {
  const pairs = Object.entries(attributes).map(([key, value]) => ` ${key}="${escape(String(value))}"`);
  return `<${name}${pairs.join("")}>${content.join("")}</${name}>`;
}

export const moved = (x: number, y: number, ...content: string[]): string =>
  element("g", { transform: `translate(${x} ${y})` }, ...content);

export const stroke = (path: string, attributes: Attributes = {}): string =>
  element("path", { d: path, fill: "none", stroke: INK, "stroke-width": LINE_WIDTH, ...attributes });

export const disc = (x: number, y: number, radius: number, attributes: Attributes): string =>
  element("circle", { cx: x, cy: y, r: radius, ...attributes });

export interface TextStyle {
  size?: number;
  anchor?: "start" | "middle" | "end";
  /** Whether it reads upwards. */
  isUpright?: boolean;
  colour?: string;
  /** Whether a white edge sets it off from what lies under it. */
  hasHalo?: boolean;
}

/** One line, with the middle of its digits' height at y. */
export function text(content: string, x: number, y: number, style: TextStyle = {}): string {
  const { size = 10, anchor = "middle", isUpright = false, colour = INK, hasHalo = false } = style;
  const transform = `translate(${x} ${y}) rotate(${isUpright ? -90 : 0})`;
  const attributes = { transform, y: 0.36 * size, "font-size": size, "text-anchor": anchor, fill: colour };
  return element("text", { ...attributes, ...(hasHalo && HALO) }, escape(content));
}

/** About how wide a line is: right for digits, and a little over for words. */
export const textWidth = (content: string, size: number): number => 0.64 * size * content.length;
