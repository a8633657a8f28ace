/** Sections as plain text. It is all ASCII, so that it survives any locale and any log. */
import { hanging, pad, shorten, WIDTH, widthOf, wrap } from "./columns.ts";
import type { Section, Wire } from "./section.ts";

const LONGEST_LABEL = 20;
const WIDEST_CELL = 26;

const TERMINAL_NOTE = '"terminal" is whatever the script inherits as stdin, stdout or stderr.';

function stepLines({ rows }: Section): string[] {
  const steps = rows
    .slice(1)
    .map(({ written = "", effect = "" }, index) => ({ label: `  ${index + 1}. ${written}`, effect }));
  const column =
    Math.max(...steps.map(({ label }) => widthOf(label)).filter((width) => width <= LONGEST_LABEL + 5), 8) + 2;
  return steps.flatMap(({ label, effect }) =>
    widthOf(label) < column - 1
      ? hanging(pad(label, column), effect)
      : [shorten(label, WIDTH), ...hanging(" ".repeat(column), effect)],
  );
}

/** Columns that do not fit go into a further table below. */
function tableLines({ rows, columns }: Section): string[] {
  const labels = ["", ...rows.map((_, index) => (index === 0 ? "at first" : `after ${index}`))].map((label) =>
    pad(`  ${label}`, 12),
  );
  const blocks: string[][] = [];
  for (const [index, heading] of columns.entries()) {
    const cells = [
      ` ${heading}`,
      ...rows.map(({ cells }) => (cells[index].isChanged ? "*" : " ") + shorten(cells[index].text, WIDEST_CELL)),
    ];
    const width = Math.max(...cells.map(widthOf));
    if (blocks.length === 0 || widthOf(blocks[blocks.length - 1][0]) + width > WIDTH) blocks.push([...labels]);
    const block = blocks[blocks.length - 1];
    for (const [row, cell] of cells.entries()) block[row] += pad(cell, width + 1);
  }
  return blocks.flatMap((block) => ["", ...block]);
}

function wireLines({ streams, direction, place, detail }: Wire, nameWidth: number, room: number): string[] {
  const isIn = direction === "in" || direction === "both";
  const tip = direction === "none" ? "x" : direction === "in" ? "-" : ">";
  const text = wrap(detail ? `${place} (${detail})` : place, room);
  return Array.from({ length: Math.max(streams.length, text.length) }, (_, index) => {
    const stream = streams[index];
    const joint = streams.length === 1 ? "-" : index === streams.length - 1 ? "'" : "+";
    const wire = stream
      ? `${isIn ? "<" : "-"}-- ${pad(`${stream.name} `, nameWidth + 1, "-")}-${joint}${index === 0 ? `-${tip}` : ""}`
      : "";
    return pad(wire, nameWidth + 10) + (text[index] ?? "");
  });
}

export function diagramLines({ name, wires }: Pick<Section, "name" | "wires">): string[] {
  const nameWidth = Math.max(...wires.flatMap(({ streams }) => streams.map((stream) => stream.name.length)), 6);
  const inside = widthOf(name) + 2;
  const lines = wires.flatMap((wire) => wireLines(wire, nameWidth, WIDTH - inside - nameWidth - 14));
  const edge = `  +${"-".repeat(inside)}+`;
  const middle = Math.min((lines.length - 1) >> 1, 1);
  return [
    edge,
    ...lines.map((line, index) => `  |${pad(index === middle ? ` ${name}` : "", inside)}|${line}`.trimEnd()),
    edge,
  ];
}

function sectionLines(section: Section, earlier: Section | undefined): string[] {
  const { title, notes, rows, idiom, wires } = section;
  const places = ({ wires }: Section): string => JSON.stringify(wires.map(({ link: _, ...wire }) => wire));
  const isRepeat = rows.length === 0 && earlier !== undefined && places(earlier) === places(section);
  const lines = [...wrap(title, WIDTH), ...notes.flatMap((note) => hanging("  ", note))];
  if (isRepeat) return [...lines, "  Its streams are the same as those of the command above."];
  if (rows.length > 0) lines.push("", ...stepLines(section), ...tableLines(section));
  if (wires.length > 0) lines.push("", ...diagramLines(section));
  return idiom ? [...lines, "", ...hanging("  Idiom: ", `${idiom}.`)] : lines;
}

export function renderText(sections: readonly Section[]): string {
  if (sections.length === 0) return "There is no command here that has streams.\n";
  const blocks = sections.map((section, index) =>
    sectionLines(section, sections[index - 1])
      .map((line) => line.trimEnd())
      .join("\n"),
  );
  const legend = [
    ...(sections.some(({ rows }) => rows.length > 0) ? ["* marks what a step has changed."] : []),
    ...(blocks.some((block) => block.includes("terminal")) ? [TERMINAL_NOTE] : []),
  ];
  return `${[...blocks, legend.join("\n")].join("\n\n").trimEnd()}\n`;
}
