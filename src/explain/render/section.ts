/** What is shown for one command, as text or as a picture. All of it is printable text. */

export interface Stream {
  readonly fd: number;
  readonly name: string;
}

/** A place, with the descriptors that share it. */
export interface Wire {
  readonly streams: readonly Stream[];
  readonly direction: "in" | "out" | "both" | "none";
  readonly kind: string;
  readonly place: string;
  readonly detail?: string;
  /** The same object at both ends of a pipe. */
  readonly link?: object;
}

export interface Row {
  /** The redirection, and what it does. The first row has neither. */
  readonly written?: string;
  readonly effect?: string;
  readonly cells: readonly { readonly text: string; readonly isChanged: boolean }[];
}

export interface Section {
  readonly title: string;
  readonly notes: readonly string[];
  readonly columns: readonly string[];
  /** None for a command without redirections. */
  readonly rows: readonly Row[];
  readonly idiom?: string;
  readonly name: string;
  /** None for a group, whose commands have their own. */
  readonly wires: readonly Wire[];
}
