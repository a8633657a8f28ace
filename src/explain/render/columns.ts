/** Text for a terminal of 80 columns. Users' text stays text there. */

export const WIDTH = 80;

const UNPRINTABLE = /[\p{Cc}\u200e\u200f\u2028-\u202e\u2066-\u2069\ufffe\uffff]/gu;
const WIDE =
  /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe30-\ufe6f\uff00-\uff60\uffe0-\uffe6\u{20000}-\u{3fffd}\p{Emoji_Presentation}]/u;

export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (char) => {
    const code = char.charCodeAt(0).toString(16);
    return char === "\n"
      ? "\\n"
      : char === "\t"
        ? " "
        : char === "\r"
          ? "\\r"
          : code.length > 2
            ? `\\u${code}`
            : `\\x${code.padStart(2, "0")}`;
  });
}

export function widthOf(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  return [...text].reduce((sum, char) => sum + (WIDE.test(char) ? 2 : /\p{Mn}/u.test(char) ? 0 : 1), 0);
}

export function pad(text: string, width: number, filler = " "): string {
  return text + filler.repeat(Math.max(width - widthOf(text), 0));
}

/** As much of its start as fits. */
export function head(text: string, width: number): string {
  let [taken, used] = ["", 0];
  for (const char of text) {
    used += widthOf(char);
    if (used > width) break;
    taken += char;
  }
  return taken;
}

/** Both ends are kept, since a path's last name says the most. */
export function shorten(text: string, width: number): string {
  if (widthOf(text) <= width) return text;
  const start = head(text, Math.floor((width - 3) / 2));
  const end = head([...text.slice(-width * 2)].reverse().join(""), width - 3 - widthOf(start));
  return `${start}...${[...end].reverse().join("")}`;
}

export function wrap(text: string, width: number): string[] {
  const lines: string[] = [];
  for (let rest = text; ; ) {
    const fitting = head(rest, width);
    if (fitting === rest) return [...lines, rest];
    const space = rest.lastIndexOf(" ", fitting.length);
    const end = space > fitting.length / 3 ? space : fitting.length;
    lines.push(rest.slice(0, end));
    rest = rest.slice(end).trimStart();
  }
}

/** Later lines start under the first one's text. */
export function hanging(label: string, text: string): string[] {
  const indent = widthOf(label);
  return wrap(text, WIDTH - indent).map((line, index) => (index === 0 ? label : " ".repeat(indent)) + line);
}
