# Expands a here-document with this many lines.
# size: 50000
script=$(mktemp)
{ echo 'wc -c <<END'; seq -f 'line %.0f of $name' "$1"; echo END; } >"$script"
name=text
. "$script"
rm "$script"
