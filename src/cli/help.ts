import { SUBCOMMANDS } from "./subcommands.ts";

export const HELP = `Usage: fdsh [options] SCRIPT [ARG...]
       fdsh [options] -c CODE [NAME [ARG...]]
       fdsh [options] [-s ARG...] < SCRIPT
       fdsh COMMAND [ARG...]

Runs bash scripts on real kernel descriptors.

Commands, for use from any shell (each has a --help):
${[...SUBCOMMANDS].map(([name, { summary }]) => `  ${name.padEnd(14)}${summary}`).join("\n")}

Options (a + in place of the - turns one off):
  -c            run CODE, with NAME as $0
  -s            read the script from standard input
  -e            stop at the first command that fails
  -u            treat an unset variable as an error
  -x            print each command before it runs
  -n            check the syntax and run nothing
  -o OPTION     turn on an option of \`set\`, such as pipefail
  -O OPTION     turn on an option of \`shopt\`, such as extglob
  -l, --login   read /etc/profile and the user's profile first
  --posix       follow POSIX where bash departs from it
  --help        show this text
  --version     show the version

The other letters of bash's \`set\` work too.

Examples:
  fdsh -euo pipefail deploy.sh staging
  fdsh -c 'make 2>&1 | tee "$1"' build build.log
`;
