import { checkNesting } from "../../base/limits.ts";
import { readBrackets } from "./brackets.ts";
import { type CharTest, EXTGLOB, type GroupOperator, HIDDEN_NAME, type Node, PATHNAME } from "./types.ts";

const SLASH = 0x2f;

const anyChar: CharTest = () => true;

function isGroupOperator(char: string): char is GroupOperator {
  return char === "?" || char === "*" || char === "+" || char === "@" || char === "!";
}

export function opensGroup(source: string, index: number): boolean {
  return source[index + 1] === "(" && isGroupOperator(source[index]);
}

/** Splits the group whose operator is at an index into the sources of its choices, if it ever closes. */
export function splitGroup(source: string, operator: number): { choices: string[]; end: number } | undefined {
  const choices: string[] = [];
  let start = operator + 2;
  let depth = 0;
  for (let index = start; index < source.length; index++) {
    const char = source[index];
    if (char === "\\") index++;
    else if (char === "[") index = (readBrackets(source, index, 0)?.end ?? source.length) - 1;
    else if (char === "(") depth++;
    else if (char === ")" && depth > 0) depth--;
    else if (depth === 0 && (char === "|" || char === ")")) {
      choices.push(source.slice(start, index));
      start = index + 1;
      if (char === ")") return { choices, end: start };
    }
  }
  return undefined;
}

function charNode(source: string, accepts: CharTest, flags: number): Node {
  return { kind: "char", source, accepts: flags & PATHNAME ? (code) => code !== SLASH && accepts(code) : accepts };
}

function starNode(flags: number, endsPattern: boolean): Node {
  if (!(flags & PATHNAME) || endsPattern) return { kind: "star" };
  return { kind: "group", operator: "*", choices: [[charNode("?", anyChar, flags)]] };
}

function parseSequence(source: string, flags: number, depth: number): Node[] {
  checkNesting(depth, "pattern");
  const lastClose = source.lastIndexOf("]");
  const nodes: Node[] = [];
  const addText = (text: string) => {
    const last = nodes.at(-1);
    if (last?.kind === "text") last.text += text;
    else nodes.push({ kind: "text", text });
  };
  for (let index = 0; index < source.length; ) {
    const char = source[index];
    if (flags & EXTGLOB && source[index + 1] === "(" && isGroupOperator(char)) {
      const group = splitGroup(source, index);
      if (!group) {
        // bash compares everything from an unclosed group onwards as plain text.
        addText(source.slice(index));
        break;
      }
      const choices = group.choices.map((choice) => parseSequence(choice, flags, depth + 1));
      nodes.push({ kind: "group", operator: char, choices });
      index = group.end;
      continue;
    }
    const brackets = char === "[" && index < lastClose && readBrackets(source, index, flags);
    if (brackets) {
      nodes.push(charNode(source.slice(index, brackets.end), brackets.accepts, flags));
      index = brackets.end;
      continue;
    }
    index++;
    if (char === "?") nodes.push(charNode("?", anyChar, flags));
    else if (char !== "*") addText(char === "\\" && index < source.length ? source[index++] : char);
    else if (nodes.at(-1)?.kind !== "star") nodes.push(starNode(flags, index === source.length));
  }
  return nodes;
}

/** What is left to match after each way in which a written dot can match the first character. */
function afterLeadingDot(nodes: Node[]): Node[][] {
  const ways: Node[][] = [];
  for (const [index, node] of nodes.entries()) {
    const rest = nodes.slice(index + 1);
    if (node.kind === "text" && node.text[0] === ".") ways.push([{ kind: "text", text: node.text.slice(1) }, ...rest]);
    if (node.kind !== "group" || node.operator === "!") break;
    const again: Node[] = node.operator === "*" || node.operator === "+" ? [{ ...node, operator: "*" }] : [];
    ways.push([{ kind: "group", operator: "@", choices: node.choices.flatMap(afterLeadingDot) }, ...again, ...rest]);
    if (node.operator === "@" || node.operator === "+") break;
  }
  return ways;
}

export function parsePattern(source: string, flags: number): Node[] {
  const nodes = parseSequence(source, flags, 0);
  if (!(flags & HIDDEN_NAME)) return nodes;
  return [
    { kind: "text", text: "." },
    { kind: "group", operator: "@", choices: afterLeadingDot(nodes) },
  ];
}
