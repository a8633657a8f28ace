import type { Approver } from "../../descriptors/approval.ts";
import type { Command } from "../../syntax/tree.ts";
import type { Jobs, Process } from "./jobs.ts";

/** Everything that one command has started. */
export interface Tree {
  /** The running programs that the shells of this tree started themselves. */
  readonly children: Set<number>;
  readonly branches: Set<Tree>;
  /** Told of each signal to the whole tree. They stand for the tools, which in another shell would be processes of it. */
  readonly listeners: Set<(signal: number) => void>;
  signal(signal: number): void;
}

/** What a shell is among processes. A subshell stays in its parent's tree and under its approver, and nothing else here is copied or sent. */
export class Role {
  /** For a job that is a lone program: told of that program, which then is the job. */
  onLaunch: ((process: Process) => void) | undefined;
  /** For a job under `set -m`: the process group to join, or 0 for a new one. */
  group: number | undefined;
  seesParentJobs = true;
  /** An fdsh that it starts is to run in this process, where its commands can be seen. */
  keepsFdshHere = false;
  /** The simple command that this subshell was made for. Its DEBUG and ERR traps are the parent's to run. */
  stage: Command | undefined;
  /** It was sent here by another process. If it has a parent here, that is not the shell that it came from. */
  wasSent = false;
  /** The program that has taken this subshell's place. */
  program: Process | undefined;
  /** These two are made when they are first asked for. */
  pid: number | undefined;
  jobs: Jobs | undefined;

  /** `tree` is set where everything that is started must be found again, to be ended. */
  constructor(
    public tree?: Tree,
    public approver?: Approver,
  ) {}
}
