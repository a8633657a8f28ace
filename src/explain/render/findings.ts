/** Findings for people, for editors and for code scanning. */
import { VERSION } from "../../base/version.ts";
import { type Found, SYNTAX } from "../check.ts";
import { RULES } from "../rules/index.ts";
import { decode, type Source } from "../source.ts";
import type { Finding } from "../types.ts";
import { hanging, head, printable, WIDTH, widthOf } from "./columns.ts";

export type FileFinding = { readonly file: string } & Finding;

/** A long line is shown from a little before the mistake. */
function frame(source: Source, { line, column, endLine, endColumn }: Finding, gutter: number): string[] {
  const text = decode(source.slice(source.spanOfLine(line)));
  const room = WIDTH - gutter - 3;
  let before = printable(text.slice(0, column - 1)).trimStart();
  const marked = printable(text.slice(column - 1, endLine === line ? endColumn - 1 : undefined));
  const rest = printable(text.slice(column - 1));
  if (widthOf(before + marked) > room && widthOf(before) > 24) before = `...${[...before].slice(-16).join("")}`;
  const shown = widthOf(before + rest) > room ? `${head(before + rest, room - 3)}...` : before + rest;
  const carets = "^".repeat(Math.max(Math.min(widthOf(marked), room - widthOf(before)), 1));
  return [
    `${String(line).padStart(gutter)} | ${shown}`,
    `${" ".repeat(gutter)} | ${" ".repeat(widthOf(before))}${carets}`,
  ];
}

/** Without a file, the place is given by the frame alone. */
export function renderFinding(source: Source, { finding, changes }: Found, file?: string): string {
  const { line, column, severity, rule, message, advice } = finding;
  const gutter = String(Math.max(line, ...changes.map((change) => change.line))).length + 2;
  const place = file === undefined ? "" : `${printable(file)}:${line}:${column}: `;
  const lines = [
    `${place}${severity} [${rule}]`,
    ...frame(source, finding, gutter),
    ...hanging("  ", printable(message)),
    ...hanging("  ", printable(changes.length > 0 ? advice.replace(/\.$/, ":") : advice)),
    ...changes.flatMap((change) =>
      hanging(`${String(change.line).padStart(gutter)} | `, printable(change.text.trim())),
    ),
  ];
  return `${lines.join("\n")}\n`;
}

export function renderGcc({ file, line, column, severity, message, advice, rule }: FileFinding): string {
  return `${printable(`${file}:${line}:${column}: ${severity}: ${rule === SYNTAX ? message : `${message} ${advice}`} [${rule}]`)}\n`;
}

/** SARIF would read `[text](target)` in a message as a link. */
const sarifText = (text: string): string => text.replace(/\]\(/g, "\\](");

function uriOf(file: string): string {
  return (
    (file.startsWith("/") ? "file://" : "") +
    file
      .replace(/^(?:\.\/)+/, "")
      .split("/")
      .map(encodeURIComponent)
      .join("/")
  );
}

/** `failures` are the messages about files that could not be read. */
export function renderSarif(findings: readonly FileFinding[], failures: readonly string[]): string {
  const described = [...RULES, { name: SYNTAX, severity: "error", summary: "The script does not parse" }];
  const rules = described.map(({ name, severity, summary }) => ({
    id: name,
    shortDescription: { text: summary },
    defaultConfiguration: { level: severity },
  }));
  const results = findings.map(({ file, rule, severity, message, advice, line, column, endLine, endColumn }) => ({
    ruleId: rule,
    ruleIndex: rules.findIndex(({ id }) => id === rule),
    level: severity,
    message: { text: sarifText(`${message} ${advice}`) },
    locations: [
      {
        physicalLocation: {
          artifactLocation: { uri: uriOf(file) },
          region: { startLine: line, startColumn: column, endLine, endColumn },
        },
      },
    ],
  }));
  const invocation = {
    executionSuccessful: failures.length === 0,
    toolExecutionNotifications: failures.map((text) => ({ level: "error", message: { text: sarifText(text) } })),
  };
  const run = {
    tool: { driver: { name: "fdsh", version: VERSION, rules } },
    invocations: [invocation],
    columnKind: "utf16CodeUnits",
    results,
  };
  return `${JSON.stringify({ $schema: "https://json.schemastore.org/sarif-2.1.0.json", version: "2.1.0", runs: [run] }, null, 2)}\n`;
}
