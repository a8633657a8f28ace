import { forEachChild, type SyntaxNode } from "unbash";

/** Visits unbash's commands and redirections, and stays out of words, which are read elsewhere. */
export function walkCommands(node: SyntaxNode, visit: (node: SyntaxNode) => void): void {
  visit(node);
  switch (node.type) {
    case "Command":
      node.redirects.forEach(visit);
      return;
    case "ArithmeticFor":
      walkCommands(node.body, visit);
      return;
    case "Word":
    case "Redirect":
    case "HereDoc":
    case "HereString":
    case "TestCommand":
    case "ArithmeticCommand":
      return;
    default:
      forEachChild(node, (child) => walkCommands(child, visit));
  }
}
