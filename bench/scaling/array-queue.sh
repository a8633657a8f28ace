# Uses an array as a queue: adds at the end, and removes from the front.
# size: 50000
queue=()
for ((i = 0; i < $1; i++)); do queue+=("$i"); done
for ((i = 0; i < $1; i++)); do unset 'queue[i]'; done
echo "${#queue[@]}"
