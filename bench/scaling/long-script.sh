# Runs a script with this many lines.
# size: 20000
script=$(mktemp)
seq -f 'if [ "$total" != %.0f ]; then total=$((total + 1)); fi' "$1" >"$script"
total=0
. "$script"
rm "$script"
echo "$total"
