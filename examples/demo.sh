#!/usr/bin/env fdsh
# shellcheck shell=bash
# A tour of stream handling. It is plain bash, and works in a folder of its own.
set -u
scratch=$(mktemp -d) && cd "$scratch" || exit
trap 'rm -r "$scratch"' EXIT

title() { printf '\n== %s\n' "$1"; }
label() { while IFS= read -r line; do printf '%s %s\n' "$1" "$line"; done; }

# Like most programs, this writes results to stdout and complaints to stderr.
build() {
  echo 'compiled main.c'
  echo 'util.c: missing semicolon' >&2
  echo 'compiled net.c'
  return 3
}

title 'Send each stream to its own file'
build >out.log 2>err.log
grep . out.log err.log

title 'Pipe stderr alone: redirections apply from left to right'
build 2>&1 >/dev/null | tr '[:lower:]' '[:upper:]'

title 'Keep stderr in a variable while stdout passes through'
{ errors=$(build 2>&1 >&3); } 3>&1
echo "status $?, because of \"$errors\""

title 'Label and log both streams, and keep the status'
build |& label '[build]' | tee build.log
echo "status ${PIPESTATUS[0]}, $(wc -l <build.log) lines logged"

title 'Compare two outputs with no temporary file'
diff <(build 2>/dev/null) <(build 2>&1)

title 'End an endless writer by closing its pipe'
while :; do echo again; done | head -n 2
echo "the loop ended by SIG$(kill -l "${PIPESTATUS[0]}")"
