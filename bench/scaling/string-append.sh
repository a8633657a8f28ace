# Appends to one string.
# size: 200000
text=
for ((i = 0; i < $1; i++)); do text+="line $i"$'\n'; done
echo "${#text}"
