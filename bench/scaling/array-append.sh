# Appends to an array, and asks for its length each time.
# size: 200000
items=()
while ((${#items[@]} < $1)); do items+=("item ${#items[@]}"); done
echo "${items[-1]}"
